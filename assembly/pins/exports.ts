import { events } from '../base/journal';
import { Settings } from '../base/settings';
import { Phy } from '../phy/phy';
import { StatusReceiver } from '../status/receiver';
import { Decoder } from './decoder';
import { SinkCore } from './sink-core';
import { SourceCore } from './source-core';

export function logEvents(): void {
  events.enable();
}

export function sourceCreate(settings: Settings): SourceCore {
  return SourceCore.create(settings);
}

export function sourcePins(core: SourceCore): usize {
  return changetype<usize>(core.pins);
}

export function sourceStep(core: SourceCore): i32 {
  core.sense();
  return core.step();
}

export function sourceClockAxi(core: SourceCore): void {
  core.sense();
  core.axi.clock();
  core.sense();
}

export function sinkCreate(settings: Settings, phy: Phy | null): SinkCore {
  return SinkCore.create(settings, phy);
}

export function sinkPins(core: SinkCore): usize {
  return changetype<usize>(core.pins);
}

export function sinkStep(core: SinkCore): i32 {
  core.sense();
  return core.step();
}

export function sinkClockAxi(core: SinkCore): void {
  core.sense();
  core.axi.clock();
  core.sense();
}

export function sinkState(core: SinkCore): i32 {
  return core.sink.sync.state;
}

export function decoderCreate(settings: Settings): Decoder {
  return Decoder.create(settings);
}

export function decoderWords(decoder: Decoder): usize {
  return changetype<usize>(decoder.words);
}

export function decoderTake(decoder: Decoder, count: i32): void {
  decoder.take(count);
}

export function decoderLeave(decoder: Decoder): void {
  decoder.leave();
}

export function decoderFitsOppositeRotation(decoder: Decoder): bool {
  return decoder.fitsOppositeRotation;
}

export function receiverCreate(settings: Settings): StatusReceiver {
  return StatusReceiver.create(settings);
}

export function receiverTake(receiver: StatusReceiver, symbol: u32, now: f64): void {
  receiver.take(symbol, i64(now));
}
