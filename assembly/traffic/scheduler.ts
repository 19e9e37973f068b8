import { Counter } from '../abi/counters';
import { CREDIT_BYTES } from '../abi/limits';
import { Flag } from '../abi/reports';
import { LinkSetting } from '../abi/settings';
import { Arena } from '../base/arena';
import { NEVER } from '../base/clock';
import { counters } from '../base/journal';
import { Settings } from '../base/settings';
import { inlet } from '../source/inlet';
import { Source } from '../source/source';
import { StatusChanges } from '../status/changes';
import { StatusBus } from '../status/status-bus';
import { arbiter } from './arbiter';
import { credits } from './credits';
import { generator } from './generator';
import { Packet } from './packet';
import { SendQueue, sendQueues } from './send-queues';

/** The user logic in front of a Source: interleaves channels by burst, within their credit. */
@unmanaged
export class Scheduler {
  /** The next user clock edge to act at. */
  private edge: i64;
  /** Before this cycle the stretch goes on, and nothing but its own picks changes what it can pick. */
  private newsAt: i64;
  /** Faults waiting for the end of a packet. */
  abortsOwed: i32;
  private dip4ErrorsOwed: i32;
  /** DIP-4 errors asked for and not dropped by a reset, to set against those that the framer has sent. */
  dip4ErrorsForced: i32;
  private source: Source;
  private changes: StatusChanges;
  private burstBytes: i32;
  /** Credit below this is not worth a burst, unless it ends the packet. */
  private quantum: i32;
  // The chunk under way.
  private channel: i32;
  private packet: Packet;
  private data: usize;
  private bytesLeft: i32;
  private flags: i32;

  static create(link: Settings, burstLen: i32, source: Source, status: StatusBus): Scheduler {
    const scheduler = Arena.make<Scheduler>();
    const channels = link.int(LinkSetting.Channels);
    const maxBurst2 = link.int(LinkSetting.MaxBurst2);
    scheduler.source = source;
    source.waitsInWrites = true;
    scheduler.changes = status.changes;
    sendQueues.configure(channels, link.int(LinkSetting.SendQueueBytes));
    generator.configure(link);
    credits.configure(
      channels,
      status.receiver.calendar,
      status.clockShift,
      link.int(LinkSetting.MaxBurst1),
      maxBurst2,
    );
    arbiter.configure(link);
    scheduler.burstBytes = burstLen * CREDIT_BYTES;
    scheduler.quantum = min(burstLen, maxBurst2);
    return scheduler;
  }

  @inline get isIdle(): bool {
    return sendQueues.backlogged === 0 && this.bytesLeft === 0;
  }

  /** It has written all that it may, and only a new status or packet can change that. */
  get isAtRest(): bool {
    const hasPaused = this.bytesLeft === 0 && !this.source.isWriting;
    return hasPaused && arbiter.next < 0 && min(arbiter.nextGrantAt, this.changes.nextAt) === NEVER;
  }

  /** No packet leaves its send queue before this cycle, unless the Source is reset. 0 if there is no telling. */
  get nextPickAt(): i64 {
    const source = this.source;
    if (this.bytesLeft === 0 || source.almostFull) return 0;
    return source.clock.cycleOf(this.edge + (this.bytesLeft >> source.beatShift));
  }

  forceDip4Error(): void {
    this.dip4ErrorsOwed++;
    this.dip4ErrorsForced++;
  }

  /** The Source has gained or lost frame in cycle `now`. */
  restartCredits(now: i64): void {
    this.changes.clear();
    credits.restart(now);
    arbiter.wakeAll();
  }

  /** Writes into the Source's open stretch, which ends at cycle `end`. */
  run(end: i64): void {
    const source = this.source;
    const endEdge = source.endEdge;
    let edge = this.edge;
    while (edge < endEdge) {
      if (this.bytesLeft === 0) edge = this.pickChunks(edge, end);
      if (edge >= endEdge) break;
      edge = source.readyEdge(edge);
      if (edge >= endEdge) break;
      const packet = this.packet;
      const taken = source.write(
        edge,
        this.channel,
        this.flags,
        packet,
        this.data,
        packet.key,
        this.bytesLeft,
      );
      this.data += taken;
      this.bytesLeft -= taken;
      this.flags &= ~Flag.Sop;
      edge = source.nextEdge;
    }
    this.edge = edge;
    this.takeNews(end - 1);
  }

  /**
   * Picks chunks, and writes those that go in as whole bursts. Returns the edge at which the stretch ends, or at which
   * it has picked a chunk that needs more care.
   */
  private pickChunks(edge: i64, end: i64): i64 {
    inlet.open(this.source, edge);
    if (this.abortsOwed | this.dip4ErrorsOwed) inlet.shut();
    this.planNews(end);
    for (;;) {
      const now = inlet.now;
      if (now >= this.newsAt) {
        if (now >= end) break;
        this.takeNews(now);
        this.planNews(end);
      }
      const channel = arbiter.next;
      if (channel < 0) {
        const reason = sendQueues.backlogged > 0 ? Counter.EdgesWithoutCredit : Counter.EdgesWithoutData;
        counters.add(reason, inlet.idleUntil(this.newsAt));
        continue;
      }
      const account = credits.of(channel);
      const credit = credits.collect(channel, now);
      const queue = sendQueues.at(channel);
      const picked = queue.picked;
      const bytesLeft = queue.headSize - picked;
      let bytes = min(bytesLeft, this.burstBytes);
      let cost = (bytes + CREDIT_BYTES - 1) >> 4;
      if (credit < cost) {
        if (credit < this.quantum) {
          account.credit = credit;
          arbiter.rest(channel, account.grantAt);
          this.newsAt = min(this.newsAt, arbiter.nextGrantAt);
          continue;
        }
        // A chunk that its credit cuts short leaves its piece open.
        bytes = credit * CREDIT_BYTES;
        cost = credit;
        inlet.shut();
      }

      account.credit = credit - cost;
      arbiter.takeTurn(channel);
      const packet = changetype<Packet>(queue.head);
      packet.sentAt = min(packet.sentAt, now);
      if (!inlet.fits(cost)) {
        this.beginChunk(queue, bytes);
        break;
      }
      const flags = select(0, Flag.Sop, picked) | select(Flag.Eop, 0, bytes === bytesLeft);
      queue.picked = picked + bytes;
      inlet.write(channel, flags, packet, packet.data + picked, packet.key, bytes);
      if (flags & Flag.Eop) this.retire(channel, packet, now);
    }
    return inlet.close();
  }

  private beginChunk(queue: SendQueue, bytes: i32): void {
    const packet = changetype<Packet>(queue.head);
    const offset = queue.picked;
    queue.picked = offset + bytes;
    this.channel = packet.channel;
    this.packet = packet;
    this.data = packet.data + offset;
    this.bytesLeft = bytes;
    this.flags = offset === 0 ? Flag.Sop : 0;
    if (offset + bytes < packet.size) return;
    this.flags |= this.abortsOwed | this.dip4ErrorsOwed ? this.forcedEnding(packet) : Flag.Eop;
    this.retire(packet.channel, packet, inlet.now);
  }

  /** Passes idle time. */
  skipTo(now: i64): void {
    this.source.clock.follow(now);
    const edge = this.source.clock.firstEdge(now);
    counters.add(Counter.EdgesWithoutData, edge - this.edge);
    this.edge = edge;
  }

  /** The Source has been reset, and with it every packet begun. */
  giveUp(now: i64): void {
    this.bytesLeft = 0;
    this.dip4ErrorsForced = this.source.framer.dip4ErrorsSent + this.dip4ErrorsOwed;
    this.edge = this.source.clock.firstEdge(now);
    for (let channel = 0; channel < sendQueues.channels; channel++) {
      const queue = sendQueues.at(channel);
      if (queue.picked > 0) this.retire(channel, changetype<Packet>(queue.head), now);
      let packet = queue.oldest;
      while (packet && packet !== queue.head) {
        packet.endAt = min(packet.endAt, now);
        packet = packet.next;
      }
    }
  }

  @inline private planNews(end: i64): void {
    this.newsAt = min(min(generator.nextArrivalAt, this.changes.nextAt), min(arbiter.nextGrantAt, end));
  }

  @inline private takeNews(now: i64): void {
    if (generator.nextArrivalAt <= now) generator.admit(now);
    if (this.changes.nextAt <= now) this.takeStatusChanges(now);
    if (arbiter.nextGrantAt <= now) arbiter.wakeAll();
  }

  private takeStatusChanges(now: i64): void {
    arbiter.wakeAll();
    while (this.changes.nextAt <= now) {
      const change = this.changes.shift();
      credits.changeStatus(change.channel, change.status, change.at);
      if (sendQueues.at(change.channel).head) arbiter.nominate(change.channel);
    }
  }

  /** The last chunk of the queue's first packet has been picked, or the packet is given up. */
  @inline private retire(channel: i32, packet: Packet, now: i64): void {
    const feeder = sendQueues.at(channel).feeder;
    if (!feeder) sendQueues.pop(channel, packet);
    else if (!generator.replace(channel, feeder, packet, now)) generator.refill(feeder, packet, now);
  }

  private forcedEnding(packet: Packet): i32 {
    packet.forced = true;
    if (this.abortsOwed > 0) {
      this.abortsOwed--;
      return Flag.Eop | Flag.Abort;
    }
    this.dip4ErrorsOwed--;
    return Flag.Eop | Flag.Dip4Err;
  }
}
