import { Counter } from '../abi/counters';
import { FaultKind, FaultSetting } from '../abi/settings';
import { Arena } from '../base/arena';
import { NEVER } from '../base/clock';
import { counters } from '../base/journal';
import { Settings } from '../base/settings';
import { Disturbances } from '../faults/disturbances';
import { excuses } from '../ports/excuses';
import { Expiry } from '../receive/expiry';
import { Reader } from '../receive/reader';
import { ReceiveQueues } from '../receive/receive-queues';
import { Scheduler } from '../traffic/scheduler';
import { Hop } from './hop';

/** Starts faults on a link's first hop, and ends those that last a while. */
@unmanaged
export class Injector {
  /** The first cycle at which a reset, a stall or a step of alignment ends, or the packets lost to a fault are written off. */
  nextReleaseAt: i64;
  private sourceResetUntil: i64;
  private sinkResetUntil: i64;
  private hop: Hop;
  private scheduler: Scheduler;
  private queues: ReceiveQueues;
  private disturbances: Disturbances;
  private expiry: Expiry;
  /** Null if something else reads the hop's Sink. */
  private reader: Reader | null;

  static create(
    hop: Hop,
    scheduler: Scheduler,
    queues: ReceiveQueues,
    log: Disturbances,
    expiry: Expiry,
    reader: Reader | null,
  ): Injector {
    const injector = Arena.make<Injector>();
    injector.hop = hop;
    injector.scheduler = scheduler;
    injector.queues = queues;
    injector.disturbances = log;
    injector.expiry = expiry;
    injector.reader = reader;
    injector.nextReleaseAt = NEVER;
    return injector;
  }

  /** False for a line fault whose bus has too many in force. */
  accepts(fault: Settings): bool {
    if (fault.int(FaultSetting.Kind) > FaultKind.Words) return true;
    return !(fault.flag(FaultSetting.OnStatusBus) ? this.hop.status.faults : this.hop.lines.faults).isFull;
  }

  inject(fault: Settings, now: i64): void {
    const status = this.hop.status;
    const until = min(now + fault.cycles(FaultSetting.Cycles), NEVER);
    this.release(now);
    switch (fault.int(FaultSetting.Kind)) {
      case FaultKind.Abort:
        this.scheduler.abortsOwed++;
        break;
      case FaultKind.Dip4:
        this.scheduler.forceDip4Error();
        break;
      case FaultKind.Dip2:
        status.wake(now);
        status.sender.dip2ErrorRequested = !this.hop.sink.inReset;
        break;
      case FaultKind.Stall:
        this.queues.stall(fault.int(FaultSetting.Channel), until, now);
        break;
      case FaultKind.SourceReset:
        this.resetSource(until, now);
        break;
      case FaultKind.SinkReset:
        this.resetSink(until, now);
        break;
      default:
        this.addLineFault(fault, until, now);
    }
    excuses.note(fault, until);
    if (!fault.flag(FaultSetting.Unrecorded)) counters.add(Counter.FaultsInjected, 1);
    this.expiry.plan(now);
    this.plan();
  }

  /** Ends every fault in force. */
  endAll(now: i64): void {
    const status = this.hop.status;
    this.hop.lines.faults.endAll(now);
    status.faults.endAll(status.edgeAt(now));
    this.queues.endStalls(now);
    excuses.endAll(now);
    this.sourceResetUntil = min(this.sourceResetUntil, now);
    this.sinkResetUntil = min(this.sinkResetUntil, now);
    this.release(now);
  }

  /** Ends the resets and stalls whose time is up. */
  release(now: i64): void {
    const hop = this.hop;
    if (hop.source.inReset && now >= this.sourceResetUntil) {
      hop.status.releaseReceiver(now);
      hop.source.inReset = false;
    }
    if (hop.sink.inReset && now >= this.sinkResetUntil) hop.startSink(now);
    if (now >= hop.alignerStepAt) hop.followAligner(now);
    if (now >= this.queues.nextReleaseAt) this.queues.review(now);
    if (now >= this.expiry.dueAt) this.expiry.run(now);
    this.plan();
  }

  private plan(): void {
    const source = this.hop.source.inReset ? this.sourceResetUntil : NEVER;
    const sink = this.hop.sink.inReset ? this.sinkResetUntil : this.hop.alignerStepAt;
    this.nextReleaseAt = min(min(source, sink), min(this.queues.nextReleaseAt, this.expiry.dueAt));
  }

  private addLineFault(fault: Settings, until: i64, now: i64): void {
    const status = this.hop.status;
    if (fault.flag(FaultSetting.OnStatusBus))
      status.faults.add(fault, status.edgeAt(now), status.edgeAt(until));
    else this.hop.lines.faults.add(fault, now, until);
  }

  private resetSource(until: i64, now: i64): void {
    const hop = this.hop;
    this.sourceResetUntil = max(this.sourceResetUntil, until);
    hop.status.wake(now);
    hop.status.receiver.setEnabled(false, now);
    hop.followReceiver();
    hop.source.reset();
    hop.source.inReset = true;
    // The burst that it cuts off ends in a control word with the wrong parity.
    hop.lines.damagedAt = now;
    this.scheduler.restartCredits(now);
    this.scheduler.giveUp(now);
    this.disturbances.note(now, now);
  }

  private resetSink(until: i64, now: i64): void {
    const hop = this.hop;
    const fifo = hop.sink.fifo;
    const reader = this.reader;
    this.sinkResetUntil = max(this.sinkResetUntil, until);
    this.disturbances.begin(fifo.ring.hasClosed || fifo.piece ? fifo.oldest.busAt : now);
    hop.status.resetSender(now);
    hop.sink.control(false, true, true);
    const phy = hop.lines.phy;
    if (phy) phy.reset();
    hop.followSink();
    if (reader) reader.restart(now);
  }
}
