import { Counter } from '../abi/counters';
import { SENDER_DELAY_CLOCKS, SINK_DELAY_CYCLES } from '../abi/limits';
import { Edge, Pin } from '../abi/pins';
import { Flag, Status } from '../abi/reports';
import { CoreSetting } from '../abi/settings';
import { Arena } from '../base/arena';
import { counters } from '../base/journal';
import { Settings } from '../base/settings';
import { Table } from '../base/table';
import { Phy } from '../phy/phy';
import { Sink } from '../sink/sink';
import { SinkState } from '../sink/sync';
import { WordSink } from '../sink/word-sink';
import { Calendar } from '../status/calendar';
import { StatusSender } from '../status/sender';
import { CTL_BIT, IDLE_WORD, TRAINING_WORDS } from '../wire/control-word';
import { AxiPort } from './axi-port';
import { DelayLine } from './delay-line';
import { Pins } from './pins';
import { Registers } from './registers';

/** A period of RDClkDiv_User, for which SnkBusErrStat is held. */
const CORE_CLOCK_CYCLES = 4;
const ERROR_RING = 128;
const VIOLATION_KINDS = 6;

/** A Sink with its pins, a cycle at a time. */
@unmanaged
export class SinkCore {
  pins: Pins;
  axi: AxiPort;
  sink: Sink;
  /** Null with ideal alignment. */
  private phy: Phy | null;
  private sender: StatusSender;
  private delay: DelayLine;
  private input: WordSink;
  private word: Table<u32>;
  /** SnkBusErrStat for the cycles to come. */
  private busErrors: Table<u8>;
  private violationsSeen: Table<i64>;

  static create(settings: Settings, phy: Phy | null): SinkCore {
    const core = Arena.make<SinkCore>();
    const pins = Pins.create();
    core.pins = pins;
    core.phy = phy;
    core.input = WordSink.create(settings);
    core.sink = core.input.sink;
    core.sender = StatusSender.create(Calendar.create(settings));
    core.axi = AxiPort.create(pins, Registers.create(settings, false, core.sender.memory));
    core.delay = Arena.make<DelayLine>();
    core.word = Table.make<u32>(1);
    core.busErrors = Table.make<u8>(ERROR_RING);
    core.violationsSeen = Table.make<i64>(VIOLATION_KINDS);
    const idle = (IDLE_WORD | CTL_BIT) ^ settings.int(CoreSetting.InvertMask);
    pins.put(Pin.Dat, idle & ~CTL_BIT);
    pins.drive(Pin.Ctl, (idle & CTL_BIT) !== 0);
    pins.put(Pin.Stat, Status.Framing);
    pins.drive(Pin.ClocksReady, true);
    pins.drive(Pin.IdelayReady, true);
    pins.drive(Pin.TReady, true);
    pins.drive(Pin.AlmostFullN, true);
    pins.drive(Pin.OverflowN, true);
    return core;
  }

  /** Follows the control pins, and what has been written to the registers. */
  sense(): void {
    const pins = this.pins;
    const sink = this.sink;
    const registers = this.axi.registers;
    const running = pins.high(Pin.ResetN);
    this.axi.sense();
    if (registers.parametersChanged) {
      sink.configure(registers.takeParameters());
      registers.calendarChanged = true;
    }
    if (registers.calendarChanged) this.sender.calendar.configure(registers.takeCalendar());
    const phy = this.phy;
    const ready = pins.high(Pin.ClocksReady) && pins.high(Pin.IdelayReady);
    if (phy && !(running && ready)) phy.reset();
    // A FIFO in reset must not keep the burst that lost alignment would close.
    sink.holdFifoInReset(!pins.high(Pin.FifoResetN));
    sink.control(running, pins.high(Pin.Enable), ready && (phy ? phy.isAligned : true));
    if (sink.sync.state === SinkState.Reset) {
      this.delay.clear();
      pins.put(Pin.Stat, Status.Framing);
    }
    if (!running || pins.high(Pin.Dip2ErrRequest)) this.sender.dip2ErrorRequested = running;
  }

  /** Returns the clocks that had an edge. */
  step(): i32 {
    const pins = this.pins;
    const sink = this.sink;
    const settings = this.axi.registers.settings;
    const now = sink.now;
    const statusCycles = settings.int(CoreSetting.StatusCycles);
    const phase = i32(now % statusCycles);
    let edges = 0;
    if (phase === 0) {
      edges |= Edge.Status;
      this.axi.settle();
      this.sender.mode = sink.senderMode;
      pins.put(Pin.Stat, this.delay.shift(this.sender.next(), SENDER_DELAY_CLOCKS));
    }
    pins.drive(Pin.StatusClock, phase < statusCycles / 2 !== settings.flag(CoreSetting.RsClkPhase));

    const lines = pins.value(Pin.Dat) | (pins.value(Pin.Ctl) * CTL_BIT);
    this.word.put(0, lines ^ settings.int(CoreSetting.InvertMask));
    const phy = this.phy;
    if (phy) phy.carry(this.word, now, now + 1);
    this.input.take(this.word.at(0));
    this.showFlags(now);

    sink.clock.follow(now);
    if (sink.clock.firstEdge(now) < sink.clock.firstEdge(now + 1)) {
      edges |= Edge.User;
      this.offerBeat(now);
    }
    return edges;
  }

  private showFlags(now: i64): void {
    const pins = this.pins;
    const sink = this.sink;
    const active = sink.sync.state !== SinkState.Reset;
    for (let kind = 0; kind < VIOLATION_KINDS; kind++) {
      const count = counters.at(Counter.SopSpacing + kind);
      if (count === this.violationsSeen.at(kind)) continue;
      this.violationsSeen.put(kind, count);
      for (let held = 0; held < CORE_CLOCK_CYCLES; held++) {
        const index = i32(now + SINK_DELAY_CYCLES + held) & (ERROR_RING - 1);
        this.busErrors.put(index, u8(i32(this.busErrors.at(index)) | (1 << kind)));
      }
    }
    if (!active) this.busErrors.fill(ERROR_RING, 0);
    const errors = this.busErrors.at(i32(now) & (ERROR_RING - 1));
    this.busErrors.put(i32(now) & (ERROR_RING - 1), 0);
    pins.put(Pin.BusErrStat, errors);
    pins.drive(Pin.BusErr, errors !== 0);
    pins.drive(Pin.TrainValid, active && now - sink.sync.patternEndedAt < TRAINING_WORDS);
    pins.drive(Pin.OutOfFrame, !sink.inFrame);
    pins.drive(Pin.AlmostFullN, !sink.fifo.almostFull);
    pins.drive(Pin.OverflowN, !sink.isDropping);
  }

  private offerBeat(now: i64): void {
    const pins = this.pins;
    const fifo = this.sink.fifo;
    const valid = fifo.hasBeat(now);
    const flags = valid ? fifo.beatFlags : 0;
    pins.drive(Pin.TValid, valid);
    pins.drive(Pin.Sop, (flags & Flag.Sop) !== 0);
    pins.drive(Pin.TLast, (flags & Flag.Eop) !== 0);
    pins.drive(Pin.Err, (flags & Flag.Abort) !== 0);
    pins.drive(Pin.Dip4Err, (flags & Flag.Dip4Err) !== 0);
    pins.drive(Pin.PayloadDip4, (flags & Flag.PayloadDip4) !== 0);
    pins.drive(Pin.BurstErr, (flags & Flag.BurstErr) !== 0);
    pins.drive(Pin.PayloadErr, (flags & Flag.PayloadErr) !== 0);
    if (!valid) return;
    pins.put(Pin.TId, fifo.oldest.channel);
    pins.put(Pin.TKeep, (1 << fifo.beatBytes) - 1);
    fifo.copyBeat(pins.tdata);
    if (pins.high(Pin.TReady)) fifo.takeBeat();
  }
}
