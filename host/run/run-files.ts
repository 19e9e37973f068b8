// The options of a run that name files, and the rules among them.
import { InputError } from '../errors.js';
import type { FileUses } from '../formats/separate-files.js';
import { benchVectorPaths } from '../formats/trace/bench-vectors.js';
import type { RecordOptions } from '../recording/recorder.js';
import type { CaptureSource } from '../replay/options.js';
import type { Flags } from './page.js';

export type RunFiles = RecordOptions & CaptureSource;

const DEPENDENT_OPTIONS = [
  ['replaySpeed', 'pcap'],
  ['loop', 'pcap'],
  ['channelBy', 'pcap'],
  ['wireLength', 'pcap'],
  ['vcdFrom', 'vcd'],
  ['vcdTo', 'vcd'],
] as const;

const flagOf = (option: string): string => `--${option.replace(/[A-Z]/g, '-$&').toLowerCase()}`;

/** The flags that shape a run and are no part of its scenario. */
export function captureFlags({ pcap, replaySpeed, loop, channelBy, wireLength }: RunFiles): Flags {
  return {
    '--pcap': pcap,
    '--replay-speed': replaySpeed === Infinity ? 'full' : replaySpeed,
    '--loop': loop === Infinity ? 'forever' : loop,
    '--channel-by': channelBy,
    '--wire-length': wireLength,
  };
}

/** The files that a run would read and write. An option that lacks its file is refused. */
export function filesOfRun(options: RunFiles): { inputs: FileUses; outputs: FileUses } {
  for (const [option, needed] of DEPENDENT_OPTIONS) {
    if ((options[option] ?? false) !== false && options[needed] === undefined) {
      throw new InputError(`${flagOf(option)} needs ${flagOf(needed)}`);
    }
  }
  const { pcap, outPcap, wire, vcd, vectors } = options;
  const vectorFiles = vectors === undefined ? undefined : benchVectorPaths(vectors);
  return {
    inputs: { '--pcap': pcap },
    outputs: { '--out-pcap': outPcap, '--wire': wire, '--vcd': vcd, '--vectors': vectorFiles },
  };
}
