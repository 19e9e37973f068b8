// Why a link fails, in terms of the settings to change.
import { CREDIT_BYTES } from '../../assembly/abi/limits.js';
import { Status } from '../../assembly/abi/reports.js';
import type { CoreConfig, LinkConfig } from '../kernel/config.js';
import { frameSymbols } from '../kernel/config.js';
import type { Pair } from '../kernel/pair.js';
import { burstFillsSink, highestSourceNegate } from '../scenario/resolve/margins.js';
import { counted } from '../text/format.js';
import { whyNotAligned } from './alignment.js';
import { whyPortWaits } from './port-diagnosis.js';

const hex = (mask: number): string => `0x${mask.toString(16).toUpperCase()}`;

function outOfFrameReason({ source, sink, faults }: LinkConfig, pair: Pair): string {
  if (source.invertMask !== sink.invertMask) {
    return `the inversion masks differ: source.invertMask is ${hex(source.invertMask)} and sink.invertMask is ${hex(sink.invertMask)}`;
  }
  const unaligned = pair.phy && whyNotAligned(pair.phy);
  if (unaligned) return unaligned;
  if (frameSymbols(source) !== frameSymbols(sink)) {
    const [expected, sent] = [source, sink].map((core) => `${core.calendar.length} x ${core.calendarM}`);
    return `the calendars do not match: the Sink sends frames of ${sent} statuses and the Source expects ${expected}`;
  }
  const cause = faults.length > 0 ? ' under the injected faults' : '';
  return pair.probe().sinkInFrame
    ? `the Source finds no ${counted(source.numDip2Matches, 'good status frame')} in a row${cause}`
    : `the Sink finds no ${counted(sink.numTrainSequences, 'clean training pattern')} in a row${cause}`;
}

export function whyNoSync(config: LinkConfig, pair: Pair): string {
  return `the link cannot sync, as ${outOfFrameReason(config, pair)}`;
}

function stuckReason(config: LinkConfig, pair: Pair): string {
  const { source, sink, scheduler } = config;
  const levels = pair.levels();
  const { sourceAlmostFull, sinkAlmostFull } = pair.probe();
  if (sinkAlmostFull && levels.receiveQueues === 0) {
    return `the Sink FIFO stays almost full with ${counted(levels.sinkFifo, 'location')} in use; lower sink.afThresNegate or source.burstLen, or set sink.readMode to partialBurst`;
  }
  if (!pair.inFrame && !sinkAlmostFull) return outOfFrameReason(config, pair);
  const waitingPort = whyPortWaits(config, pair);
  if (waitingPort) return waitingPort;
  if (levels.receiveQueues > 0) return 'a stalled channel does not drain its receive queue';
  if (sourceAlmostFull) {
    return `the Source FIFO is deadlocked: TREADY stays low while ${counted(levels.sourceFifo, 'location')} wait for the rest of their burst; lower source.afThresAssert and source.afThresNegate to ${highestSourceNegate(config)} or less, or shorten source.burstLen`;
  }
  const unlisted = Array.from({ length: config.channels }, (_, channel) => channel).filter(
    (channel) => !source.calendar.includes(channel),
  );
  if (levels.sendQueues > 0 && unlisted.length > 0) {
    return `the Source's calendar lacks channel ${unlisted[0]}${unlisted.length > 1 ? ` and ${unlisted.length - 1} more` : ''}, so no credit ever comes for its packets`;
  }
  if (pair.ports.flowControl(0).sourceStatus === Status.Framing) {
    return 'noise has locked the Source to the wrong place in the status frame, where DIP-2 matches too, so it takes a framing symbol for a status and gets no credit. A higher source.numDip2Matches makes that rarer';
  }
  if (levels.sourceFifo > 0) {
    return `an unfinished burst of ${counted(levels.sourceFifo, 'credit')} is stuck in the Source, which gets no credit for the rest; raise source.maxBurst2 (${scheduler.maxBurst2}) to source.burstLen (${source.burstLen}), or use burst mode 0`;
  }
  if (source.calendar.join() !== sink.calendar.join())
    return 'the calendars differ, so credit goes to the wrong channels';
  return `${counted(levels.sendQueues, 'byte')} wait in the send queues and ${counted(levels.sinkFifo, 'location')} in the Sink FIFO`;
}

export function whyNoProgress(config: LinkConfig, pair: Pair): string {
  return `the link makes no progress, as ${stuckReason(config, pair)}`;
}

/** The first receive queue that could have blocked the reader, and the key that sizes it. */
function fullQueue(config: LinkConfig, pair: Pair): { channel: number; key: string } | undefined {
  const { source, queues, ports = [], faults } = config;
  for (let channel = 0; channel < config.channels; channel++) {
    const port = ports.filter((each) => each.side === 'sink').find((each) => each.channel === channel);
    const isStalled = faults.some(({ fault }) => fault.kind === 'stall' && fault.channel === channel);
    const peak = pair.channelCounters(channel).queuePeak;
    if (
      (port || queues.drain || isStalled) &&
      peak + source.burstLen * CREDIT_BYTES > (port ?? queues).capacity
    )
      return { channel, key: port ? "its port's queueBytes" : 'sink.queueBytes' };
  }
  return undefined;
}

/** Why the Sink FIFO filled up, and what to change. */
function whyAlmostFull(config: LinkConfig, pair: Pair): string {
  const { source, sink } = config;
  if (source.calendar.join() !== sink.calendar.join())
    return 'the two calendars differ, so credit goes to the wrong channels';
  const holdsBursts = `it holds each burst of up to ${counted(source.burstLen, 'credit')} until its end. Set sink.readMode to partialBurst, or lower source.burstLen or sink.afThresAssert`;
  const full = fullQueue(config, pair);
  if (full) {
    return `the receive queue of channel ${full.channel} was full, as the room above its high watermark was too small for the data under way. Raise ${full.key} or source.afThresAssert, or lower source.maxBurst1`;
  }
  if (burstFillsSink(config)) return holdsBursts;
  const beatRate = ({ width, userClock }: CoreConfig): number => (width * userClock.edges) / userClock.cycles;
  // A short packet takes a whole beat at either width.
  if (beatRate(sink) < beatRate(source) || beatRate({ ...sink, width: source.width }) < beatRate(source))
    return "the Sink's user side reads more slowly than the Source's user side writes. Raise sink.userClock or sink.width";
  return sink.readMode === 'fullBurst'
    ? holdsBursts
    : 'the Source sends from its own FIFO faster than the user side reads. Raise link.userClock or source.afThresAssert, or lower sink.afThresAssert';
}

function describeSpills(config: LinkConfig, pair: Pair): string {
  const reason = whyAlmostFull(config, pair);
  const mode = config.sink.fifoAFMode;
  if (mode === 0) {
    return `With sink.fifoAFMode 0 the Sink goes out of frame when its FIFO is almost full, and loses what is under way; mode 1 would report satisfied instead. The FIFO filled because ${reason}`;
  }
  const ignored =
    mode === 1
      ? ''
      : `. With sink.fifoAFMode ${mode} the Sink does not say that it is almost full; mode 1 does`;
  return `The Sink FIFO overflowed because ${reason}${ignored}`;
}

/** `countsSpills` is false if faults explain what a full Sink FIFO threw away. */
export function describeHarm(config: LinkConfig, pair: Pair, channel: number, countsSpills: boolean): string {
  const { otherHarm, spilledPackets, spilledFragments } = pair.findings();
  const packets = otherHarm + (countsSpills ? spilledPackets : 0);
  const victims = packets > 0 ? counted(packets, 'packet') : counted(spilledFragments, 'fragment');
  const harm = `no injected fault explains the harm to ${victims}, first on channel ${channel}`;
  return countsSpills && spilledPackets + spilledFragments > 0
    ? `${harm}. ${describeSpills(config, pair)}`
    : harm;
}
