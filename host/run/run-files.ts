// The options of a run that name files, and the rules among them.
import { InputError } from '../errors.js';
import type { FileUses } from '../formats/separate-files.js';
import { benchVectorPaths } from '../formats/trace/bench-vectors.js';
import type { ChannelRule } from './capture-routes.js';
import type { WindowOptions } from './waveform.js';

export interface RecordOptions extends WindowOptions {
  /** Writes the words of pair 0, from cycle 0, as a wire trace. */
  wire?: string;
  /** Writes a window of the cycles of pair 0 as a VCD file. */
  vcd?: string;
  /** Writes the words and packets of pair 0 for an HDL test bench, as three files with this prefix. */
  vectors?: string;
  /** Writes the packets that leave the Sinks as a capture; pcapng if the name ends so. */
  outPcap?: string;
}

export interface CaptureSource {
  /** Sends the packets of this capture in place of the scenario's traffic. */
  pcap?: string;
  /** 1 keeps the recorded timing, and 10 is ten times as fast. By default packets go as fast as the link takes them. */
  replaySpeed?: number;
  /** How many times the capture is sent; 1 by default. Infinity needs a duration or a count of packets. */
  loop?: number;
  /** What decides a packet's pair and channel; `flow` by default. */
  channelBy?: ChannelRule;
}

export type RunFiles = RecordOptions & CaptureSource;

const DEPENDENT_OPTIONS = [
  ['replaySpeed', 'pcap'],
  ['loop', 'pcap'],
  ['channelBy', 'pcap'],
  ['vcdFrom', 'vcd'],
  ['vcdTo', 'vcd'],
] as const;

const flagOf = (option: string): string => `--${option.replace(/[A-Z]/g, '-$&').toLowerCase()}`;

/** The files that a run would read and write. An option that lacks its file is refused. */
export function filesOfRun(options: RunFiles): { inputs: FileUses; outputs: FileUses } {
  for (const [option, needed] of DEPENDENT_OPTIONS) {
    if (options[option] !== undefined && options[needed] === undefined) {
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
