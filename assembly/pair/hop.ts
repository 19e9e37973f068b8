import { CoreSetting } from '../abi/settings';
import { Arena } from '../base/arena';
import { NEVER } from '../base/clock';
import { Settings } from '../base/settings';
import { DataLines } from '../faults/data-lines';
import { Disturbances } from '../faults/disturbances';
import { spills } from '../faults/spills';
import { Sink } from '../sink/sink';
import { Source } from '../source/source';
import { StatusBus } from '../status/status-bus';
import { Block } from '../wire/block';
import { TRAINING_WORDS } from '../wire/control-word';

/** A Source and a Sink with the two buses between them. */
@unmanaged
export class Hop {
  source: Source;
  sink: Sink;
  block: Block;
  lines: DataLines;
  status: StatusBus;
  /** The Source is in frame as of the present; its receiver may have run ahead. */
  sourceInFrame: bool;
  /** The Sink lost frame while it was almost full, and has not gained it since. */
  private isSpilling: bool;

  static create(source: Settings, sink: Settings, disturbances: Disturbances): Hop {
    const hop = Arena.make<Hop>();
    hop.block = Block.create();
    hop.source = Source.create(source, hop.block);
    hop.source.framer.disturbances = disturbances;
    hop.sink = Sink.create(sink);
    hop.lines = DataLines.create(
      source.int(CoreSetting.InvertMask),
      sink.int(CoreSetting.InvertMask),
      disturbances,
    );
    hop.status = StatusBus.create(source, sink);
    hop.sink.control(true, true, true);
    return hop;
  }

  @inline get inFrame(): bool {
    return this.sourceInFrame && this.sink.inFrame;
  }

  /** Nothing is on the bus or in a FIFO, but for a piece that the Source's writer has not closed. */
  get isEmpty(): bool {
    const fifo = this.sink.fifo;
    return this.source.framer.isEmpty && !fifo.ring.hasClosed && fifo.piece === null;
  }

  /** The cycle at which `followAligner` is due. */
  get alignerStepAt(): i64 {
    const phy = this.lines.phy;
    return phy ? phy.aligner.stepEndsAt : NEVER;
  }

  /** Raises the Sink's Reset_n. The user logic then requests alignment. */
  startSink(now: i64): void {
    const phy = this.lines.phy;
    if (phy) {
      phy.setRequest(true, now);
      phy.setRequest(false, now);
    }
    this.followAligner(now);
  }

  /** Moves the Sink from RESET to HUNT once it is aligned. It is out of frame in both, so no flag changes. */
  followAligner(now: i64): void {
    const phy = this.lines.phy;
    if (phy) phy.catchUp(now);
    this.sink.control(true, true, phy ? phy.isAligned : true);
  }

  /** Lets the Source act on what its receiver has found. */
  followReceiver(): void {
    this.sourceInFrame = this.status.receiver.inFrame;
    this.source.framer.trainer.setOutOfFrame(!this.sourceInFrame);
    this.status.acknowledge();
  }

  /** Lets the status sender see the Sink's flags. */
  @inline followSink(): void {
    const mode = this.sink.senderMode;
    if (mode !== this.status.sender.mode) this.status.setSenderMode(mode, this.sink.now);
  }

  /** Call when the Sink has gained or lost frame. */
  followSpill(at: i64): void {
    const isSpilling = !this.sink.inFrame && this.sink.fifo.almostFull;
    if (isSpilling === this.isSpilling) return;
    this.isSpilling = isSpilling;
    if (isSpilling) spills.beginOutOfFrame(at);
    else spills.endOutOfFrame(at);
  }

  /** Ends the Source's stretch and puts its words on the lines. */
  @inline transmit(start: i64, end: i64): void {
    this.source.finish();
    this.lines.carry(this.block, start, end);
  }

  /** Whether the buses have been repeating themselves, with no payload, since `since` and for long enough. */
  isCoasting(since: i64, now: i64): bool {
    const framer = this.source.framer;
    const quietSince = max(max(since, framer.payloadEndAt), this.lines.damagedAt);
    return (
      now - quietSince > 2 * (framer.trainer.idlePeriod + TRAINING_WORDS) &&
      this.status.isSteady &&
      this.inFrame &&
      this.isEmpty &&
      !this.sink.fifo.almostFull &&
      this.source.segmenter.piece === null &&
      !this.source.almostFull
    );
  }

  skip(periods: i64): void {
    this.source.framer.skip(periods);
    this.sink.now = this.source.framer.now;
  }
}
