import { BLOCK_CYCLES, DRAIN_CHECK_CYCLES, REPORTED_BLOCK_CYCLES, SINK_DELAY_CYCLES } from '../abi/limits';
import { CoreSetting, LinkSetting, Until } from '../abi/settings';
import { Arena } from '../base/arena';
import { NEVER } from '../base/clock';
import { events } from '../base/journal';
import { Settings } from '../base/settings';
import { Disturbances } from '../faults/disturbances';
import { spills } from '../faults/spills';
import { excuses } from '../ports/excuses';
import { assembler } from '../receive/assembler';
import { checker } from '../receive/checker';
import { Deliveries } from '../receive/deliveries';
import { Expiry } from '../receive/expiry';
import { Reader } from '../receive/reader';
import { ReceiveQueues } from '../receive/receive-queues';
import { sinkPorts } from '../receive/sink-ports';
import { generator } from '../traffic/generator';
import { Scheduler } from '../traffic/scheduler';
import { sendQueues } from '../traffic/send-queues';
import { sourcePorts } from '../traffic/source-ports';
import { CREDIT_WORDS } from '../wire/control-word';
import { Forwarder } from './forwarder';
import { Hop } from './hop';
import { Injector } from './injector';
import { Lookahead } from './lookahead';
import { Recoveries } from './recoveries';

/** With fewer cycles left than this, taking bursts straight off the bus would not repay setting it up. */
const SHORTEST_CUT_THROUGH = 256;

/**
 * A whole link. Time passes in windows: each stage runs through a window on its own, in the order of the data,
 * and a window ends before anything in it could come back over the status bus.
 */
@unmanaged
export class Pair {
  now: i64;
  /** As found when a window was last planned. */
  private flagsHoldUntil: i64;
  private nextPollAt: i64;
  private pollCycles: i64;
  private longestWindow: i64;
  /** The hop that the scheduler writes to, and the one that the reader reads. They differ in a loopback. */
  first: Hop;
  last: Hop;
  scheduler: Scheduler;
  queues: ReceiveQueues;
  injector: Injector;
  private forwarder: Forwarder | null;
  private reader: Reader;
  private lookahead: Lookahead;
  private recoveries: Recoveries;

  static create(link: Settings, source: Settings, sink: Settings): Pair {
    const pair = Arena.make<Pair>();
    const burstLen = source.int(CoreSetting.BurstLen);
    const disturbances = Disturbances.create(burstLen * CREDIT_WORDS);
    const loopback = link.flag(LinkSetting.Loopback);
    const first = Hop.create(source, sink, disturbances);
    const last = loopback ? Hop.create(source, sink, disturbances) : first;
    const scheduler = Scheduler.create(link, burstLen, first.source, first.status);
    assembler.configure(true);
    spills.configure(disturbances, link.int(LinkSetting.MaxBurst1));
    checker.configure(disturbances, first.lines.changedWords, loopback);
    excuses.configure(disturbances, first.status.damage, first.status.lookahead);
    if (loopback) {
      const forwarder = Forwarder.create(first.sink.fifo, last.source, last.sink.fifo);
      pair.forwarder = forwarder;
      assembler.origins = forwarder.origins;
    }
    if (link.flag(LinkSetting.KeepPackets)) assembler.deliveries = Deliveries.create();
    if (link.flag(LinkSetting.LogEvents)) events.enable();
    first.lines.tracing = link.flag(LinkSetting.TraceWords);

    pair.longestWindow = assembler.deliveries || events.entries ? REPORTED_BLOCK_CYCLES : BLOCK_CYCLES;
    pair.first = first;
    pair.last = last;
    pair.scheduler = scheduler;
    pair.pollCycles = link.cycles(LinkSetting.PollCycles);
    pair.queues = ReceiveQueues.create(link);
    pair.reader = Reader.create(last.sink, pair.queues);
    pair.lookahead = Lookahead.create(
      first,
      last,
      pair.queues,
      disturbances,
      sendQueues.channels,
      burstLen,
      sink,
    );
    pair.recoveries = Recoveries.create(disturbances);
    pair.injector = Injector.create(
      first,
      scheduler,
      pair.queues,
      disturbances,
      Expiry.create(first.sink.fifo, first.lines, disturbances),
      loopback ? null : pair.reader,
    );
    return pair;
  }

  @inline get inFrame(): bool {
    return this.first.inFrame && this.last.inFrame;
  }

  /** No packet is waiting or under way. A loopback's second Source may keep one whose EOP was lost. */
  get isEmpty(): bool {
    const first = this.first;
    return (
      this.scheduler.isIdle && first.source.segmenter.piece === null && first.isEmpty && this.last.isEmpty
    );
  }

  get isDrained(): bool {
    if (!generator.isOver(this.now) || sourcePorts.nextArrivalAt !== NEVER || !this.isEmpty) return false;
    sinkPorts.catchUp(this.now);
    return this.queues.emptyAt <= this.now;
  }

  /** Runs to `target`. It returns earlier when `until` is met, and then true, or when the host has reports to read. */
  advance(target: i64, until: Until): bool {
    while (this.now < target) {
      const start = this.now;
      if (this.isMet(until)) break;
      this.beginCycle();
      if (!this.skipIdleTime(target, until))
        this.step(this.windowEnd(target, until), until === Until.Target ? target : 0);
      if (this.now > start && this.first.lines.tracing) break;
      if (this.now > start && !this.isFrameChanging && this.hasReports) break;
    }
    sinkPorts.catchUp(this.now);
    return this.isMet(until);
  }

  inject(fault: Settings): void {
    this.injector.inject(fault, this.now);
    this.recoveries.observe(this.inFrame, this.now);
  }

  /** Nothing that the host can observe happens in a cycle before this one. */
  get nextEventAt(): i64 {
    const now = this.now;
    const portsAt = min(sourcePorts.nextArrivalAt, sinkPorts.dueAt);
    const planned = min(min(this.lookahead.quietUntil(now), this.injector.nextReleaseAt), portsAt);
    if (!this.inFrame || this.last.sink.fifo.almostFull || this.isSpoilingParity) return now;
    if (this.isEmpty && !(this.forwarder && this.last.source.isWriting))
      return min(planned, generator.nextArrivalAt);
    const pieceAt = this.last.sink.fifo.ring.hasClosed ? this.reader.nextPieceAt : now + SINK_DELAY_CYCLES;
    const fullAt = this.lookahead.notFullUntil(now);
    return this.forwarder ? now : min(min(planned, pieceAt), fullAt);
  }

  /** For a link that back-pressure has brought to a stop: nothing moves in it before this cycle. Otherwise `now`. */
  get restsUntil(): i64 {
    const now = this.now;
    const hop = this.first;
    const isBusEmpty = hop.source.framer.isEmpty && hop.sink.fifo.piece === null;
    if (this.forwarder || !isBusEmpty || !this.inFrame || !hop.status.isSteady) return now;
    if (!this.scheduler.isAtRest || !this.reader.isAtRest) return now;
    // Within two polls the statuses, and the almost-full flag, have followed the last change of a level.
    if (now - this.queues.restsFrom <= 2 * this.pollCycles) return now;
    const arrivalAt = min(generator.nextArrivalAt, sourcePorts.nextArrivalAt);
    return min(min(this.lookahead.faultlessUntil(now), this.injector.nextReleaseAt), arrivalAt);
  }

  @inline private isMet(until: Until): bool {
    if (until === Until.InFrame) return this.inFrame;
    return until === Until.Drained && this.now % DRAIN_CHECK_CYCLES === 0 && this.isDrained;
  }

  @inline private get hasReports(): bool {
    const deliveries = assembler.deliveries;
    return events.wantsReading || (deliveries !== null && deliveries.wantsReading);
  }

  /** A forced DIP-4 error has yet to reach the Sink. */
  @inline private get isSpoilingParity(): bool {
    return this.scheduler.dip4ErrorsForced !== this.first.source.framer.dip4ErrorsSent;
  }

  /** Whether a poll could write anything new. */
  @inline private get needsPolls(): bool {
    if (!this.queues.flowFreely) return true;
    const far = this.last.status;
    return this.forwarder !== null && !(far.isSteady && Forwarder.agree(far, this.first.status));
  }

  @inline private beginCycle(): void {
    const now = this.now;
    if (now >= this.injector.nextReleaseAt) this.injector.release(now);
    if (now < this.nextPollAt || !this.needsPolls) return;
    const late = now === this.nextPollAt ? 0 : now % this.pollCycles;
    this.nextPollAt = now - late + this.pollCycles;
    if (late > 0) return;
    this.queues.poll(this.last.status, now);
    const forwarder = this.forwarder;
    if (forwarder) forwarder.passStatus(this.last.status, this.first.status, now);
  }

  @inline private windowEnd(target: i64, until: Until): i64 {
    const now = this.now;
    const status = this.first.status;
    let end = min(min(target, now + this.longestWindow), this.injector.nextReleaseAt);
    // A fault makes its whole window go word by word, so it gets one of its own.
    const hitAt = this.first.lines.faults.nextHit;
    if (hitAt > now + status.lookahead) end = min(end, hitAt);
    if (this.needsPolls) end = min(end, this.nextPollAt);
    if (until === Until.Drained) end = min(end, (now | (DRAIN_CHECK_CYCLES - 1)) + 1);
    // Just after a short reset a Sink can be the last to gain frame, and does so in any cycle.
    if (until === Until.InFrame && this.first.sourceInFrame && this.last.sourceInFrame) return now + 1;
    if (until === Until.InFrame || (this.forwarder && !this.inFrame)) {
      // Frame is gained at a status edge; looking after each one finds the very cycle.
      end = min(end, (status.edgeAt(now) << status.clockShift) + 1);
    }
    this.flagsHoldUntil = this.isSpoilingParity ? now : this.lookahead.flagsHoldUntil(now);
    return min(end, this.flagsHoldUntil + status.lookahead);
  }

  /** Runs one window, at most to `limit`. Unless the host has reports to read, it does not look before `unseenUntil`. */
  @inline private step(limit: i64, unseenUntil: i64): void {
    const start = this.now;
    const first = this.first;
    const last = this.last;
    const forwarder = this.forwarder;
    let end = this.advanceStatus(limit);
    if (end === start) {
      this.followReceivers();
      end = this.advanceStatus(start + 1);
    }

    first.source.open(end);
    this.scheduler.run(end);
    first.transmit(start, end);
    if (forwarder) {
      // The second Source's status is polled, so nothing reads its changes.
      last.status.changes.clear();
      last.source.open(end);
      while (first.sink.now < end) {
        const from = first.sink.now;
        this.receive(first, end);
        forwarder.forward(from, first.sink.now);
      }
      last.transmit(start, end);
    }
    last.sink.mayLag = end < unseenUntil && this.mayLagAt(end);
    this.receiveAndRead(end);
    if (forwarder) this.recoveries.replay(first.sink, end, first.sourceInFrame && last.inFrame);
    this.now = end;
  }

  /** Takes the last hop's Sink and the reader to `end` in turns. */
  @inline private receiveAndRead(end: i64): void {
    const hop = this.last;
    const sink = hop.sink;
    const mayCutThrough = this.reader.isUnhindered && !sink.fifo.partialBursts;
    const aheadUntil = mayCutThrough ? min(end, this.flagsHoldUntil) : 0;
    sink.pausesBefore = aheadUntil - SHORTEST_CUT_THROUGH;
    while (sink.now < end && !hop.block.isCarriedOver) {
      this.receive(hop, end);
      if (sink.isPaused) this.reader.readAhead(hop.block, aheadUntil);
      this.reader.run(hop.block.isCarriedOver ? end : max(sink.now, this.now));
    }
  }

  /** Whether nothing could tell that the Sink has yet to take the burst which this window's end cuts. */
  @inline private mayLagAt(end: i64): bool {
    const hop = this.last;
    const isWatched = this.longestWindow < BLOCK_CYCLES || hop.lines.tracing;
    if (isWatched || this.forwarder || hop.sink.fifo.partialBursts) return false;
    const quietUntil = min(this.flagsHoldUntil, this.injector.nextReleaseAt);
    return end < quietUntil && end + BLOCK_CYCLES <= hop.lines.cleanUntil(end);
  }

  /** Runs the status receivers to `limit`, or to the cycle in which one gains or loses frame. */
  @inline private advanceStatus(limit: i64): i64 {
    const end = this.first.status.advance(this.now, limit);
    return this.forwarder ? min(end, this.last.status.advance(this.now, max(end, this.now + 1))) : end;
  }

  private receive(hop: Hop, end: i64): void {
    const sink = hop.sink;
    const wasInFrame = sink.inFrame;
    sink.receive(hop.block, end);
    hop.followSink();
    if (sink.inFrame === wasInFrame) return;
    const at = sink.now - 1;
    const recoveries = this.recoveries;
    hop.followSpill(at);
    if (hop === this.first) recoveries.observeSink(sink, at);
    if (hop === this.last) {
      const sourcesInFrame = this.first.sourceInFrame && hop.sourceInFrame;
      const firstInFrame = recoveries.replay(this.first.sink, at, sourcesInFrame && wasInFrame);
      recoveries.observe(sourcesInFrame && firstInFrame && sink.inFrame, at);
    } else recoveries.defer(at);
  }

  /** A Source gains or loses frame in the cycle about to run. Its event is logged already. */
  @inline private get isFrameChanging(): bool {
    return min(this.first.status.frameChangeAt, this.last.status.frameChangeAt) === this.now;
  }

  private followReceivers(): void {
    const now = this.now;
    if (this.first.status.frameChangeAt === now) {
      this.first.followReceiver();
      this.scheduler.restartCredits(now);
      this.recoveries.observe(this.inFrame, now);
    }
    if (this.last.status.frameChangeAt === now) this.last.followReceiver();
    this.recoveries.observe(this.inFrame, now);
  }

  /** Passes whole training periods of a link with nothing to do, in constant time. */
  @inline private skipIdleTime(target: i64, until: Until): bool {
    return (
      this.scheduler.isIdle &&
      this.queues.reportedEmpty &&
      !this.first.lines.tracing &&
      this.coast(target, until)
    );
  }

  private coast(target: i64, until: Until): bool {
    const now = this.now;
    const first = this.first;
    if (
      !first.isCoasting(this.recoveries.changedAt, now) ||
      !this.last.isCoasting(this.recoveries.changedAt, now)
    )
      return false;
    // A loopback passes status on at polls, so one must have come since the far side last changed.
    if (this.forwarder && !Forwarder.agree(this.last.status, first.status)) return false;
    let end = min(min(target, generator.nextArrivalAt), this.injector.nextReleaseAt);
    end = min(end, min(first.lines.cleanUntil(now), first.status.nextFaultAt));
    if (until === Until.Drained) end = generator.isOver(now) ? now : min(end, generator.stopAt);
    const periods = (end - now) / first.source.framer.trainer.idlePeriod;
    if (periods <= 0) return false;
    first.skip(periods);
    if (this.forwarder) this.last.skip(periods);
    this.now = first.sink.now;
    this.scheduler.skipTo(this.now);
    this.reader.restart(this.now);
    return true;
  }
}
