// A pair's ports and queues, as the host sees them.
import { FlowReading, PortCounter, PortSetting, PortSide, PortState } from '../abi/ports';
import { NEVER } from '../base/clock';
import { Settings } from '../base/settings';
import { Port } from '../ports/port';
import { assembler } from '../receive/assembler';
import { SinkPort } from '../receive/sink-port';
import { sinkPorts } from '../receive/sink-ports';
import { credits } from '../traffic/credits';
import { sendQueues } from '../traffic/send-queues';
import { SourcePort, sourcePorts } from '../traffic/source-ports';
import { Pair } from './pair';

/** Call it before the first cycle. */
export function pairAddPort(pair: Pair, settings: Settings): void {
  if (settings.int(PortSetting.Side) === PortSide.Source) sourcePorts.add(settings);
  else pair.queues.attach(sinkPorts.add(settings, sendQueues.channels, assembler.deliveries), settings);
}

export function portCounter(pair: Pair, side: PortSide, channel: i32, counter: PortCounter): f64 {
  if (side === PortSide.Source) return f64(changetype<Port>(sourcePorts.of(channel)).counters.at(counter));
  if (counter === PortCounter.QueuePeak) return pair.queues.peakBytes(channel);
  return f64(changetype<Port>(sinkPorts.of(channel)).counters.at(counter));
}

export function portState(side: PortSide, channel: i32): PortState {
  return side === PortSide.Source
    ? changetype<SourcePort>(sourcePorts.of(channel)).state
    : changetype<SinkPort>(sinkPorts.of(channel)).state;
}

export function portsCarryPackets(): bool {
  return sourcePorts.nextArrivalAt !== NEVER;
}

/** Of any channel, with a port or without. */
export function pairQueueLevel(pair: Pair, side: PortSide, channel: i32): f64 {
  if (side === PortSide.Source) return f64(sendQueues.at(channel).chargedBytes);
  return pair.queues.bytesIn(channel, pair.now);
}

export function pairFlowControl(pair: Pair, channel: i32, reading: FlowReading): i32 {
  if (reading === FlowReading.Credit) return credits.peek(channel, pair.now - 1);
  const isAtSink = reading === FlowReading.SinkStatus;
  return (isAtSink ? pair.last.status.sender.memory : pair.first.status.receiver.memory).at(channel);
}
