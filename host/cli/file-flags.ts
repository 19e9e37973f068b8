// The flags of `run` that read and write captures and traces.
import { type Command, InvalidArgumentError } from 'commander';
import { collect } from './scenario-flags.js';

const SPEED_NAMES = new Map(Object.entries({ full: Infinity, recorded: 1 }));

function replaySpeed(text: string): number {
  const word = text.trim().toLowerCase();
  const speed = SPEED_NAMES.get(word) ?? Number(word.replace(/\s*x$/, ''));
  if (speed > 0) return speed;
  throw new InvalidArgumentError('Give full, recorded, or a factor above 0, as in 0.5 or 1000x.');
}

function loopCount(text: string): number {
  if (/^\s*forever\s*$/i.test(text)) return Infinity;
  if (/^\s*0*[1-9]\d*\s*$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number from 1, or forever.');
}

export function addFileFlags(command: Command): Command {
  return command
    .optionsGroup('Captures:')
    .option('--pcap <file>', 'send the packets of a capture; - is standard input; may be repeated', collect)
    .option(
      '--replay-speed <speed>',
      'full, recorded, or a multiple of the recorded speed such as 1000x (default: the pace of --load, or else full)',
      replaySpeed,
    )
    .option('--loop <n>', 'how many times to send the capture, or forever (default: 1)', loopCount)
    .option(
      '--channel-by <rule>',
      'spread packets over channels by flow, vlan, interface or turn (default: flow)',
    )
    .option('--wire-length', 'pad packets that were captured only in part to their original length')
    .option('--out-pcap <file>', 'write the packets that arrive; a name ending in .pcapng gives pcapng')
    .optionsGroup('Traces of pair 0:')
    .option('--wire <file>', 'write the bus words, from cycle 0')
    .option('--vcd <file>', "write both buses, their clocks and the cores' flags as a waveform")
    .option('--vcd-from <time>', 'start of the waveform, as a cycle or a time such as 2ms (default: 0)')
    .option('--vcd-to <time>', 'end of the waveform (default: a million cycles later)')
    .option('--vectors <prefix>', 'write stimulus and expected results for an HDL test bench')
    .optionsGroup('Options:');
}
