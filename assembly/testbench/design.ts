import { MAX_CHANNELS, SENDER_DELAY_CLOCKS } from '../abi/limits';
import { Status } from '../abi/reports';
import { CoreSetting } from '../abi/settings';
import { DesignInput, DesignPin } from '../abi/testbench';
import { Arena } from '../base/arena';
import { Settings } from '../base/settings';
import { Table } from '../base/table';
import { Forwarder } from '../pair/forwarder';
import { Phy } from '../phy/phy';
import { DelayLine } from '../pins/delay-line';
import { SinkState } from '../sink/sync';
import { WordSink } from '../sink/word-sink';
import { Source } from '../source/source';
import { Calendar } from '../status/calendar';
import { StatusReceiver } from '../status/receiver';
import { StatusSender } from '../status/sender';
import { Block } from '../wire/block';

/** The loopback design at its pins, a cycle at a time: a Sink feeds a Source, and status is passed back. */
@unmanaged
export class Design {
  private input: WordSink;
  private source: Source;
  private forwarder: Forwarder;
  private sender: StatusSender;
  private receiver: StatusReceiver;
  private phy: Phy | null;
  private word: Table<u32>;
  private statusCycles: i32;
  private sinkMask: u32;
  private sourceMask: u32;
  private toRStat: DelayLine;
  private fromTStat: DelayLine;
  private rStat: u32;
  /** Whether the Sink was in frame for each symbol on its way to RStat, with the newest lowest. */
  private framesHeld: u32;

  static create(source: Settings, sink: Settings, phy: Phy | null): Design {
    const design = Arena.make<Design>();
    design.input = WordSink.create(sink);
    design.source = Source.create(source, Block.create());
    // No checker asks where the packets came from, so any FIFO will do as the far one.
    design.forwarder = Forwarder.create(design.input.sink.fifo, design.source, design.input.sink.fifo);
    design.sender = StatusSender.create(Calendar.create(sink));
    design.receiver = StatusReceiver.create(source);
    design.phy = phy;
    design.word = Table.make<u32>(1);
    design.statusCycles = sink.int(CoreSetting.StatusCycles);
    design.sinkMask = sink.int(CoreSetting.InvertMask);
    design.sourceMask = source.int(CoreSetting.InvertMask);
    design.toRStat = Arena.make<DelayLine>();
    design.fromTStat = Arena.make<DelayLine>();
    design.rStat = Status.Framing;
    return design;
  }

  get pins(): u32 {
    const sink = this.input.sink;
    return (
      this.rStat |
      (sink.inFrame ? DesignPin.SnkInFrame : 0) |
      (this.receiver.inFrame ? DesignPin.SrcInFrame : 0) |
      (sink.fifo.almostFull ? DesignPin.SnkAlmostFull : 0) |
      ((this.framesHeld >> SENDER_DELAY_CLOCKS) & 1 ? DesignPin.RStatValid : 0)
    );
  }

  /** Returns TDat, with TCtl in bit 16. */
  tick(rDat: u32, tStat: u32, inputs: u32): u32 {
    const source = this.source;
    const framer = source.framer;
    const now = framer.now;
    const phy = this.phy;
    const sink = this.input.sink;
    const running = (inputs & DesignInput.ResetN) !== 0;
    const receiving = running && (inputs & DesignInput.SrcEn) !== 0;
    if (inputs & DesignInput.SnkDip2ErrRequest) this.sender.dip2ErrorRequested = true;
    source.inReset = !running;
    if (!running) this.reset();
    this.word.put(0, rDat ^ this.sinkMask);
    if (phy) phy.carry(this.word, now, now + 1);
    sink.control(running, (inputs & DesignInput.SnkEn) !== 0, phy ? phy.isAligned : true);
    this.receiver.setEnabled(receiving, now);
    if (now % this.statusCycles === 0) this.moveStatus(tStat, now);
    if (!receiving) this.fromTStat.clear();
    if (sink.sync.state === SinkState.Reset) {
      this.toRStat.clear();
      this.rStat = Status.Framing;
      this.framesHeld = 0;
    }
    framer.idleRequest = (inputs & DesignInput.IdleRequest) !== 0;
    framer.trainer.setRequest((inputs & DesignInput.TrainingRequest) !== 0);
    framer.trainer.setOutOfFrame(!this.receiver.inFrame);

    source.open(now + 1);
    this.input.take(this.word.at(0));
    this.forwarder.forward(now, now + 1);
    source.finish();
    framer.block.expand(this.word);
    return this.word.at(0) ^ this.sourceMask;
  }

  private reset(): void {
    const phy = this.phy;
    if (phy) phy.reset();
    this.source.reset();
    this.forwarder.reset();
    this.sender.dip2ErrorRequested = false;
  }

  private moveStatus(tStat: u32, now: i64): void {
    const sink = this.input.sink;
    const receiver = this.receiver;
    memory.copy(changetype<usize>(this.sender.memory), changetype<usize>(receiver.memory), MAX_CHANNELS);
    this.sender.mode = sink.senderMode;
    this.rStat = this.toRStat.shift(this.sender.next(), SENDER_DELAY_CLOCKS);
    this.framesHeld = (this.framesHeld << 1) | u32(sink.inFrame);
    receiver.take(this.fromTStat.shift(tStat, receiver.delayClocks), now);
  }
}
