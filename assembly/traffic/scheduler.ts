import { Counter } from '../abi/counters';
import { CREDIT_BYTES } from '../abi/limits';
import { Flag } from '../abi/reports';
import { LinkSetting } from '../abi/settings';
import { Arena } from '../base/arena';
import { NEVER } from '../base/clock';
import { counters } from '../base/journal';
import { Settings } from '../base/settings';
import { Table } from '../base/table';
import { Source } from '../source/source';
import { StatusChanges } from '../status/changes';
import { StatusBus } from '../status/status-bus';
import { credits } from './credits';
import { generator } from './generator';
import { Packet } from './packet';
import { SendQueue, sendQueues } from './send-queues';

/** The user logic in front of a Source: interleaves channels by burst, within their credit. */
@unmanaged
export class Scheduler {
  /** The next user clock edge to act at. */
  private edge: i64;
  /** After a search that found nothing: the first grant that a waiting channel will get. */
  private nextGrantAt: i64;
  /** Faults waiting for the end of a packet. */
  abortsOwed: i32;
  private dip4ErrorsOwed: i32;
  /** DIP-4 errors asked for and not dropped by a reset, to set against those that the framer has sent. */
  dip4ErrorsForced: i32;
  private source: Source;
  private changes: StatusChanges;
  private weights: Table<u8>;
  private burstLen: i32;
  /** Credit below this is not worth a burst, unless it ends the packet. */
  private quantum: i32;
  /** The channel picked last, and the further turns that its weight allows. */
  private channel: i32;
  private turnsLeft: i32;
  private unweighted: bool;
  // The chunk under way.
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
      status.receiver.calendar,
      status.clockShift,
      link.int(LinkSetting.MaxBurst1),
      maxBurst2,
    );
    scheduler.burstLen = burstLen;
    scheduler.quantum = min(burstLen, maxBurst2);
    scheduler.channel = channels - 1;
    scheduler.weights = Table.make<u8>(channels);
    for (let i = 0; i < channels; i++)
      scheduler.weights.put(i, u8(link.int(LinkSetting.ChannelPairs + 2 * i)));
    scheduler.unweighted = true;
    for (let i = 0; i < channels; i++) if (scheduler.weights.at(i) > 1) scheduler.unweighted = false;
    return scheduler;
  }

  @inline get isIdle(): bool {
    return sendQueues.backlogged === 0 && this.bytesLeft === 0;
  }

  /** It has written all that it may, and only a new status or packet can change that. */
  get isAtRest(): bool {
    const hasPaused = this.bytesLeft === 0 && !this.source.isWriting;
    return hasPaused && sendQueues.candidateAfter(0) < 0 && this.changes.nextAt === NEVER;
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
  }

  /** Writes into the Source's open stretch, which ends at cycle `end`. */
  run(end: i64): void {
    const source = this.source;
    const endEdge = source.endEdge;
    let edge = this.edge;
    while (edge < endEdge) {
      if (this.bytesLeft === 0) {
        if (this.unweighted && source.takesBursts(edge)) {
          do edge = this.writeWholeBursts(edge);
          while (source.looksFurther());
        }
        if (edge >= endEdge) break;
        const now = source.clock.cycleOf(edge);
        this.takeNews(now);
        if (!this.pick(now)) {
          edge = this.wait(edge, end);
          continue;
        }
      }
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
   * The busy link: each next channel has credit for a whole burst, which the FIFO takes without a stall.
   * The loop makes no call, since V8 would keep its values on the stack for one.
   */
  private writeWholeBursts(firstEdge: i64): i64 {
    if (this.abortsOwed | this.dip4ErrorsOwed) return firstEdge;
    const source = this.source;
    const newsAt = min(generator.nextArrivalAt, this.changes.nextAt);
    let edge = firstEdge;
    for (;;) {
      const now = source.clock.cycleOf(edge);
      if (now >= newsAt) break;
      const channel = sendQueues.candidateAfter(this.channel);
      if (channel < 0) break;
      const queue = sendQueues.at(channel);
      const packet = changetype<Packet>(queue.head);
      const picked = queue.picked;
      const bytesLeft = queue.headSize - picked;
      const bytes = min(bytesLeft, this.burstLen * CREDIT_BYTES);
      const cost = (bytes + CREDIT_BYTES - 1) >> 4;
      if (!source.surelyFits(edge, now, cost)) break;
      const account = credits.of(channel, now);
      const credit = account.credit - cost;
      if (credit < 0) break;

      account.credit = credit;
      this.channel = channel;
      packet.sentAt = min(packet.sentAt, now);
      queue.picked = picked + bytes;
      const flags = (i32(picked === 0) * Flag.Sop) | (i32(bytes === bytesLeft) * Flag.Eop);
      edge = source.writeBurst(edge, channel, flags, packet, packet.data + picked, packet.key, bytes);
      if (bytes !== bytesLeft) continue;
      const feeder = queue.feeder;
      if (!feeder) sendQueues.pop(packet);
      else if (!generator.replace(queue, feeder, packet, now)) {
        this.retire(queue, packet, now);
        break;
      }
    }
    return edge;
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
      if (queue.picked > 0) this.retire(queue, changetype<Packet>(queue.head), now);
      let packet = queue.oldest;
      while (packet && packet !== queue.head) {
        packet.endAt = min(packet.endAt, now);
        packet = packet.next;
      }
    }
  }

  @inline private takeNews(now: i64): void {
    if (generator.nextArrivalAt <= now) generator.admit(now);
    if (this.changes.nextAt <= now) this.takeStatusChanges(now);
  }

  private takeStatusChanges(now: i64): void {
    while (this.changes.nextAt <= now) {
      const change = this.changes.shift();
      credits.changeStatus(change.channel, change.status, change.at);
      if (sendQueues.at(change.channel).head) sendQueues.nominate(change.channel);
    }
  }

  /** Returns the next edge at which a pick could succeed. */
  private wait(edge: i64, end: i64): i64 {
    const news = min(generator.nextArrivalAt, this.changes.nextAt);
    const until = this.source.clock.firstEdge(min(min(news, this.nextGrantAt), end));
    counters.add(
      sendQueues.backlogged > 0 ? Counter.EdgesWithoutCredit : Counter.EdgesWithoutData,
      until - edge,
    );
    return until;
  }

  @inline private pick(now: i64): bool {
    const candidates = sendQueues.candidates;
    const last = this.channel;
    // Around the ring: from `start` to the top, then from the bottom to the channel picked last.
    const start = last + i32(this.turnsLeft === 0);
    let end = sendQueues.channels;
    let channel = start;
    let wrapped = false;
    this.nextGrantAt = NEVER;
    for (;;) {
      channel = candidates.next(channel, end);
      if (channel >= end) {
        if (wrapped) return false;
        wrapped = true;
        channel = 0;
        end = start;
      } else if (this.tryChunk(channel, now)) break;
      else channel++;
    }
    this.turnsLeft = (channel === last && !wrapped ? this.turnsLeft : i32(this.weights.at(channel))) - 1;
    this.channel = channel;
    return true;
  }

  @inline private tryChunk(channel: i32, now: i64): bool {
    const queue = sendQueues.at(channel);
    const packet = changetype<Packet>(queue.head);
    const account = credits.of(channel, now);
    const picked = queue.picked;
    const bytesLeft = queue.headSize - picked;
    const creditsLeft = (bytesLeft + CREDIT_BYTES - 1) >> 4;
    if (account.credit < min(this.quantum, creditsLeft)) {
      if (account.grantAt === NEVER) sendQueues.withdraw(channel);
      this.nextGrantAt = min(this.nextGrantAt, account.grantAt);
      return false;
    }
    const cost = min(min(this.burstLen, account.credit), creditsLeft);
    const bytes = min(cost * CREDIT_BYTES, bytesLeft);
    let flags: i32 = picked === 0 ? Flag.Sop : 0;
    account.credit -= cost;
    packet.sentAt = min(packet.sentAt, now);
    queue.picked = picked + bytes;
    if (bytes === bytesLeft) {
      flags |= this.abortsOwed | this.dip4ErrorsOwed ? this.forcedEnding(packet) : Flag.Eop;
      this.retire(queue, packet, now);
    }
    this.packet = packet;
    this.data = packet.data + picked;
    this.bytesLeft = bytes;
    this.flags = flags;
    return true;
  }

  private retire(queue: SendQueue, packet: Packet, now: i64): void {
    const feeder = queue.feeder;
    if (feeder && generator.replace(queue, feeder, packet, now)) return;
    if (!packet.ownsData) generator.refill(queue, packet.channel, now);
    sendQueues.pop(packet);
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
