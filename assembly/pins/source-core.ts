import { Counter } from '../abi/counters';
import { Edge, Pin } from '../abi/pins';
import { Flag, Status } from '../abi/reports';
import { CoreSetting } from '../abi/settings';
import { Arena } from '../base/arena';
import { counters } from '../base/journal';
import { Settings } from '../base/settings';
import { Table } from '../base/table';
import { Source } from '../source/source';
import { StatusReceiver } from '../status/receiver';
import { Block } from '../wire/block';
import { CTL_BIT, IDLE_WORD } from '../wire/control-word';
import { AxiPort } from './axi-port';
import { DelayLine } from './delay-line';
import { Pins } from './pins';
import { Registers } from './registers';

/** A Source with its pins, a cycle at a time. */
@unmanaged
export class SourceCore {
  now: i64;
  pins: Pins;
  axi: AxiPort;
  source: Source;
  private receiver: StatusReceiver;
  private delay: DelayLine;
  private settings: Settings;
  private word: Table<u32>;
  private receiving: bool;

  static create(settings: Settings): SourceCore {
    const core = Arena.make<SourceCore>();
    core.settings = settings;
    core.pins = Pins.create();
    core.source = Source.create(settings, Block.create());
    core.receiver = StatusReceiver.create(settings);
    core.axi = AxiPort.create(core.pins, Registers.create(settings, true, core.receiver.memory));
    core.delay = Arena.make<DelayLine>();
    core.word = Table.make<u32>(1);
    core.receiving = true;
    core.pins.put(Pin.Stat, Status.Framing);
    core.pins.put(Pin.Dat, IDLE_WORD);
    core.pins.drive(Pin.Ctl, true);
    return core;
  }

  /** Follows the control pins, and what has been written to the registers. */
  sense(): void {
    const pins = this.pins;
    const source = this.source;
    const registers = this.axi.registers;
    const running = pins.high(Pin.ResetN);
    this.axi.sense();
    const receiving = running && pins.high(Pin.Enable);
    if (receiving !== this.receiving) this.receiver.setEnabled(receiving, this.now);
    this.receiving = receiving;
    if (!receiving) this.delay.clear();
    source.inReset = !running;
    if (!running) source.reset();
    else if (!pins.high(Pin.FifoResetN)) source.resetFifo();
    if (registers.calendarChanged) this.receiver.calendar.configure(registers.takeCalendar());
    // An AXI reset changes the parameters of a running core, and a burst can end only between two credits.
    if (registers.parametersChanged && source.segmenter.isBetweenCredits) {
      if (source.segmenter.piece) source.segmenter.interrupt(this.now);
      source.configure(registers.takeParameters());
      this.receiver.configure(registers.settings);
    }
    source.framer.idleRequest = pins.high(Pin.IdleRequest);
    source.framer.trainer.setRequest(pins.high(Pin.TrainingRequest));
  }

  /** Returns the clocks that had an edge. */
  step(): i32 {
    const pins = this.pins;
    const source = this.source;
    const now = this.now++;
    const statusCycles = this.settings.int(CoreSetting.StatusCycles);
    let edges = 0;
    if (now % statusCycles === 0) {
      edges |= Edge.Status;
      this.axi.settle();
      this.takeStatus(now);
    }
    const inFrame = this.receiver.inFrame || (pins.high(Pin.OofOverride) && !source.inReset);
    source.framer.trainer.setOutOfFrame(!inFrame);
    pins.drive(Pin.OutOfFrame, !inFrame);

    source.open(now + 1);
    const edge = source.clock.firstEdge(now);
    if (edge < source.endEdge) {
      edges |= Edge.User;
      this.takeBeat(edge);
    }
    source.finish();
    source.framer.block.expand(this.word);
    const lines = this.word.at(0) ^ this.settings.int(CoreSetting.InvertMask);
    pins.put(Pin.Dat, lines & ~CTL_BIT);
    pins.drive(Pin.Ctl, (lines & CTL_BIT) !== 0);
    return edges;
  }

  private takeStatus(now: i64): void {
    const pins = this.pins;
    const dip2Errors = counters.at(Counter.Dip2Errors);
    const frameErrors = counters.at(Counter.FrameErrors);
    const symbol = this.delay.shift(
      this.receiving ? pins.value(Pin.Stat) : Status.Framing,
      this.receiver.delayClocks,
    );
    const channel = this.receiver.take(symbol, now);
    pins.drive(Pin.Dip2Err, counters.at(Counter.Dip2Errors) > dip2Errors);
    pins.drive(Pin.StatFrameErr, counters.at(Counter.FrameErrors) > frameErrors);
    pins.drive(Pin.StatusValid, channel >= 0);
    if (channel >= 0) pins.put(Pin.StatusId, channel);
    if (this.settings.flag(CoreSetting.Transparent)) pins.put(Pin.StatusUser, symbol);
  }

  private takeBeat(edge: i64): void {
    const pins = this.pins;
    const source = this.source;
    const patternErrors = counters.at(Counter.PatternErrors);
    const ready = !source.inReset && pins.high(Pin.FifoResetN) && source.readyEdge(edge) === edge;
    pins.drive(Pin.TReady, ready);
    if (ready && pins.high(Pin.TValid)) {
      const signals =
        pins.value(Pin.Sop) * Flag.Sop + pins.value(Pin.TLast) * Flag.Eop + pins.value(Pin.Err) * Flag.Abort;
      source.writeBeat(edge, pins.value(Pin.TId), signals, null, pins.tdata, pins.value(Pin.TKeep));
    }
    pins.drive(Pin.PatternErr, this.receiving && counters.at(Counter.PatternErrors) > patternErrors);
  }
}
