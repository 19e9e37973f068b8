// The pair as the host sees it. Times cross as doubles, which hold every cycle count exactly.
import { ChannelCounter, Counter } from '../abi/counters';
import { Finding, Reading } from '../abi/reports';
import { Until } from '../abi/settings';
import { Pool } from '../base/arena';
import { NEVER } from '../base/clock';
import { counters } from '../base/journal';
import { Settings } from '../base/settings';
import { spills } from '../faults/spills';
import { Phy } from '../phy/phy';
import { assembler } from '../receive/assembler';
import { checker } from '../receive/checker';
import { Latencies, latencies } from '../receive/latencies';
import { sinkPorts } from '../receive/sink-ports';
import { generator } from '../traffic/generator';
import { Packet } from '../traffic/packet';
import { sendQueues } from '../traffic/send-queues';
import { sourcePorts } from '../traffic/source-ports';
import { Packing } from '../wire/packing';
import { Pair } from './pair';

function toCycles(value: f64): i64 {
  return i64(min(value, f64(NEVER)));
}

function toDouble(cycles: i64): f64 {
  return cycles >= NEVER >> 1 ? Infinity : f64(cycles);
}

export function pairCreate(link: Settings, source: Settings, sink: Settings): Pair {
  return Pair.create(link, source, sink);
}

/** Puts lanes before the first Sink. Call it before the first cycle. */
export function pairAttachPhy(pair: Pair, phy: Phy): void {
  pair.first.lines.phy = phy;
  pair.first.startSink(0);
  pair.injector.release(0);
}

export function pairAddStream(stream: Settings): void {
  generator.addStream(stream);
}

export function pairAdvance(pair: Pair, target: f64, until: Until): bool {
  return pair.advance(i64(target), until);
}

export function pairNow(pair: Pair): f64 {
  return f64(pair.now);
}

export function pairStartTraffic(pair: Pair, cycles: f64, packets: f64): void {
  generator.start(pair.now, toCycles(cycles), toCycles(packets));
}

export function pairStopTraffic(pair: Pair): void {
  generator.stop(pair.now);
}

export function pairHasRoom(channel: i32, size: i32): bool {
  return generator.hasRoom(channel, size);
}

export function pairQueuedBytes(channel: i32): i32 {
  return sendQueues.at(channel).chargedBytes;
}

/** Queues a packet and returns where the host must put its bytes; 0 if the queue is full. */
export function pairSend(pair: Pair, channel: i32, size: i32, tag: f64): usize {
  if (!generator.hasRoom(channel, size)) return 0;
  const packet = Packet.take().describe(channel, Pool.take(size), 0, size, pair.now);
  packet.ownsData = true;
  packet.tag = tag;
  generator.send(packet);
  return packet.data;
}

/** `pairSend` for bytes that are in the kernel's memory already. */
export function pairSendFrom(pair: Pair, channel: i32, size: i32, tag: f64, from: usize): bool {
  const data = pairSend(pair, channel, size, tag);
  // Pool blocks are whole groups, so the copy stays inside.
  if (data) Packing.copy(data, from, 0, size);
  return data !== 0;
}

export function pairPause(pair: Pair, channel: i32, paused: bool): void {
  pair.queues.pause(channel, paused, pair.now);
}

export function pairAccepts(pair: Pair, fault: Settings): bool {
  return pair.injector.accepts(fault);
}

export function pairInject(pair: Pair, fault: Settings): void {
  pair.inject(fault);
}

export function pairEndFaults(pair: Pair): void {
  pair.injector.endAll(pair.now);
}

export function pairSettle(pair: Pair): void {
  assembler.flush(pair.now);
  sinkPorts.flush(pair.now);
  checker.writeOff(pair.now);
}

export function pairSetTracing(pair: Pair, on: bool): void {
  pair.first.lines.tracing = on;
}

export function pairTrace(pair: Pair): usize {
  return changetype<usize>(pair.first.lines.pins);
}

export function pairCounter(pair: Pair, counter: Counter): f64 {
  const budget = pair.first.source.framer.budget;
  if (counter !== Counter.DataCycles)
    return f64(counter <= Counter.PadBytes ? budget.at(counter) : counters.at(counter));
  let cycles = pair.now;
  for (let use = Counter.ControlCycles; use <= Counter.ResetCycles; use++) cycles -= budget.at(use);
  return f64(cycles);
}

export function pairChannelCounter(pair: Pair, channel: i32, counter: ChannelCounter): f64 {
  if (counter === ChannelCounter.QueuePeak) return pair.queues.peakBytes(channel);
  return f64(sendQueues.at(channel).counters.at(counter));
}

export function pairFinding(finding: Finding): f64 {
  if (finding === Finding.Spills) return f64(spills.count);
  if (finding === Finding.UncoveredSpills) return f64(spills.uncovered);
  return toDouble(checker.blame.findings.at(finding));
}

export function pairLatencyCount(channel: i32, bin: i32): f64 {
  return f64(latencies.count(channel, bin));
}

export function latencyBinOf(cycles: f64): i32 {
  return Latencies.binOf(i64(cycles));
}

export function latencyBinStart(bin: i32): f64 {
  return f64(Latencies.lowestIn(bin));
}

function queuedBytes(pair: Pair, fullestOnly: bool): f64 {
  let result: f64 = 0;
  for (let channel = 0; channel < sendQueues.channels; channel++) {
    const bytes = pair.queues.bytesIn(channel, pair.now);
    result = fullestOnly ? max(result, bytes) : result + bytes;
  }
  return result;
}

function finishedAt(pair: Pair): i64 {
  const stopAt = generator.stopAt;
  return max(pair.queues.emptyAt, stopAt <= pair.now && generator.packetsLeft > 0 ? stopAt : 0);
}

export function pairRead(pair: Pair, reading: Reading): f64 {
  const hop = pair.first;
  switch (reading) {
    case Reading.InFrame:
      return f64(pair.inFrame);
    case Reading.Drained:
      return f64(pair.isDrained);
    case Reading.FinishedAt:
      return toDouble(finishedAt(pair));
    case Reading.NextEventAt:
      return toDouble(pair.nextEventAt);
    case Reading.RestsUntil:
      return toDouble(pair.restsUntil);
    case Reading.NextPickAt:
      return toDouble(min(pair.scheduler.nextPickAt, sourcePorts.nextArrivalAt));
    case Reading.PayloadEndAt:
      return f64(hop.source.framer.payloadEndAt);
    case Reading.DigestHigh:
      return f64(u32(assembler.digest >> 32));
    case Reading.DigestLow:
      return f64(u32(assembler.digest));
    case Reading.Status:
      return f64(hop.status.symbolBefore(pair.now));
    case Reading.SourceInFrame:
      return f64(hop.sourceInFrame);
    case Reading.SinkInFrame:
      return f64(hop.sink.inFrame);
    case Reading.SourceAlmostFull:
      return f64(hop.source.almostFull);
    case Reading.SinkAlmostFull:
      return f64(hop.sink.fifo.almostFull);
    case Reading.SourceFifo:
      return f64(hop.source.level);
    case Reading.SinkFifo:
      return f64(hop.sink.fifo.ring.level);
    case Reading.SendQueues:
      return f64(sendQueues.totalBytes);
    default:
      return queuedBytes(pair, reading === Reading.FullestReceiveQueue);
  }
}
