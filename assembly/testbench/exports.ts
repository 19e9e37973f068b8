// The design under test, and the parts of the cores that the test bench uses as the device at the far end.
import { PieceField } from '../abi/testbench';
import { events } from '../base/journal';
import { Settings } from '../base/settings';
import { Phy } from '../phy/phy';
import { WordSink } from '../sink/word-sink';
import { Calendar } from '../status/calendar';
import { StatusReceiver } from '../status/receiver';
import { SenderMode, StatusSender } from '../status/sender';
import { Dip4 } from '../wire/parity';
import { Design } from './design';

export function designCreate(source: Settings, sink: Settings, phy: Phy | null): Design {
  events.enable();
  return Design.create(source, sink, phy);
}

export function designTick(design: Design, rDat: u32, tStat: u32, inputs: u32): u32 {
  return design.tick(rDat, tStat, inputs);
}

export function designPins(design: Design): u32 {
  return design.pins;
}

export function stimulusAddData(sum: u32, word: u32): u32 {
  return Dip4.addData(sum, i32x4.replace_lane(i32x4.splat(0), 0, word), 1);
}

export function stimulusDip4(sum: u32, control: u32): u32 {
  return Dip4.code(sum, control);
}

export function stimulusCreateStatus(settings: Settings): StatusSender {
  return StatusSender.create(Calendar.create(settings));
}

export function stimulusSetStatus(sender: StatusSender, channel: i32, status: u8): void {
  sender.memory.put(channel, status);
}

export function stimulusNextStatus(sender: StatusSender, inFrame: bool, spoilDip2: bool): u32 {
  sender.mode = inFrame ? SenderMode.Status : SenderMode.Framing;
  if (spoilDip2) sender.dip2ErrorRequested = true;
  return sender.next();
}

export function monitorCreateData(settings: Settings): WordSink {
  return WordSink.create(settings);
}

/** Returns whether a piece has closed. It must be read and released before the next word. */
export function monitorTakeWord(monitor: WordSink, word: u32, enabled: bool, aligned: bool): bool {
  monitor.sink.control(true, enabled, aligned);
  monitor.take(word);
  return monitor.sink.fifo.ring.hasClosed;
}

/** Spends a cycle in reset, in place of taking a word. */
export function monitorReset(monitor: WordSink): void {
  monitor.sink.control(false, true, true);
  monitor.take(0);
}

export function monitorPiece(monitor: WordSink, field: PieceField): f64 {
  const piece = monitor.sink.fifo.oldest;
  if (field === PieceField.Channel) return f64(piece.channel);
  if (field === PieceField.Flags) return f64(piece.flags);
  if (field === PieceField.Bytes) return f64(piece.bytes);
  return field === PieceField.Address ? f64(piece.data) : f64(piece.busAt);
}

export function monitorReleasePiece(monitor: WordSink): void {
  const fifo = monitor.sink.fifo;
  fifo.readWholly(fifo.beatsOf(fifo.oldest));
}

export function monitorCreateStatus(settings: Settings): StatusReceiver {
  return StatusReceiver.create(settings);
}

/** Returns the channel that the symbol is the status of, or less than 0. */
export function monitorTakeStatus(receiver: StatusReceiver, symbol: u32, enabled: bool, now: f64): i32 {
  receiver.setEnabled(enabled, i64(now));
  return receiver.take(symbol, i64(now));
}
