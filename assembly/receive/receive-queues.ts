import { MAX_CHANNELS } from '../abi/limits';
import { PortSetting } from '../abi/ports';
import { Status } from '../abi/reports';
import { LinkSetting } from '../abi/settings';
import { Arena } from '../base/arena';
import { NEVER } from '../base/clock';
import { Settings } from '../base/settings';
import { Records } from '../base/table';
import { UNITS_PER_BYTE } from '../ports/port';
import { SinkFifo } from '../sink/sink-fifo';
import { StatusBus } from '../status/status-bus';
import { SinkPort } from './sink-port';
import { sinkPorts } from './sink-ports';

const UNLIMITED: f64 = 1152921504606846976;

/** A queue that drains at a steady rate, so its level at any time follows from its last change; or one that a port empties. */
@unmanaged
export class ReceiveQueue {
  changedAt: i64;
  level: f64;
  /** What it loses in a cycle now, and when nothing holds it. */
  rate: f64;
  drainRate: f64;
  capacity: f64;
  low: f64;
  high: f64;
  stalledUntil: i64;
  /** If there is one, it knows the level. */
  port: SinkPort | null;
  peakBytes: i32;
  paused: bool;

  setLimits(capacity: f64, low: f64, high: f64): void {
    this.capacity = capacity * UNITS_PER_BYTE;
    this.low = low ? low * UNITS_PER_BYTE : -Infinity;
    this.high = high ? high * UNITS_PER_BYTE : this.low;
  }

  /** Negative once it has run empty. A port must have caught up. */
  @inline projectedLevel(now: i64): f64 {
    const port = this.port;
    return port ? port.levelAt(now) : this.level - f64(now - this.changedAt) * this.rate;
  }

  @inline levelAt(now: i64): f64 {
    const level = this.projectedLevel(now);
    return level > 0 ? level : 0;
  }

  /** The first cycle, from its last change on, that starts with the level at most this. */
  fallsToAt(level: f64): i64 {
    if (this.level <= level) return this.changedAt;
    return this.rate === 0 ? NEVER : this.changedAt + i64(Math.ceil((this.level - level) / this.rate));
  }
}

const QUEUES = changetype<Records<ReceiveQueue>>(
  memory.data(MAX_CHANNELS * ((offsetof<ReceiveQueue>() + 7) & ~7), 64),
);
/** The statuses of the poll under way. */
const POLLED = memory.data(MAX_CHANNELS, 8);

/** The far side's queue for each channel. Their levels are what the status bus reports. */
@unmanaged
export class ReceiveQueues {
  /** The first cycle at which a stall ends. */
  nextReleaseAt: i64;
  /** The cycle after the last one in which bytes passed straight through. */
  passedUntil: i64;
  private channels: i32;
  /** Some queue drains at a finite rate or not at all. */
  canFill: bool;
  /** The last poll found every queue empty, and none has been able to keep anything since. */
  reportedEmpty: bool;

  static create(link: Settings): ReceiveQueues {
    const all = Arena.make<ReceiveQueues>();
    all.channels = link.int(LinkSetting.Channels);
    memory.fill(POLLED, u8(Status.Satisfied), MAX_CHANNELS);
    for (let i = 0; i < MAX_CHANNELS; i++) {
      const bytes = i < all.channels ? link.real(LinkSetting.ChannelPairs + 2 * i + 1) : Infinity;
      const queue = QUEUES.at(i);
      queue.drainRate = min(max(Math.floor(bytes * UNITS_PER_BYTE + 0.5), 1), UNLIMITED);
      queue.rate = queue.drainRate;
      queue.setLimits(
        link.real(LinkSetting.QueueCapacity),
        link.real(LinkSetting.LowWatermark),
        link.real(LinkSetting.HighWatermark),
      );
    }
    all.review(0);
    return all;
  }

  attach(port: SinkPort, settings: Settings): void {
    const queue = QUEUES.at(port.channel);
    queue.port = port;
    queue.setLimits(
      settings.real(PortSetting.Capacity),
      settings.real(PortSetting.LowWatermark),
      settings.real(PortSetting.HighWatermark),
    );
    this.canFill = true;
  }

  pause(channel: i32, paused: bool, now: i64): void {
    QUEUES.at(channel).paused = paused;
    this.review(now);
  }

  stall(channel: i32, until: i64, now: i64): void {
    const queue = QUEUES.at(channel);
    queue.stalledUntil = max(queue.stalledUntil, until);
    this.review(now);
  }

  endStalls(now: i64): void {
    for (let i = 0; i < this.channels; i++) QUEUES.at(i).stalledUntil = 0;
    this.review(now);
  }

  /** Sets each queue's rate from cycle `now` on. */
  review(now: i64): void {
    this.nextReleaseAt = NEVER;
    this.canFill = sinkPorts.count > 0;
    sinkPorts.keepOrder(now);
    for (let i = 0; i < this.channels; i++) {
      const queue = QUEUES.at(i);
      const stalled = queue.stalledUntil > now;
      const rate = stalled || queue.paused ? 0 : queue.drainRate;
      if (stalled) this.nextReleaseAt = min(this.nextReleaseAt, queue.stalledUntil);
      const port = queue.port;
      if (port) {
        port.hold(rate === 0, now);
        sinkPorts.review(port);
        continue;
      }
      if (rate < UNLIMITED) this.canFill = true;
      if (rate === queue.rate) continue;
      const level = queue.levelAt(now);
      // An empty queue keeps the time at which it emptied, for `emptyAt`.
      queue.changedAt = level > 0 ? now : queue.fallsToAt(0);
      queue.level = level;
      queue.rate = rate;
    }
  }

  /** The first cycle from `now` on at which the channel can take these bytes. A port looks no further than `end`. */
  @inline roomAt(channel: i32, bytes: i32, now: i64, end: i64): i64 {
    const queue = QUEUES.at(channel);
    const spare = queue.capacity - f64(bytes) * UNITS_PER_BYTE;
    const port = queue.port;
    if (port)
      return port.levelAt(port.now) <= spare ? now : sinkPorts.waitForLevel(port, max(spare, 0), now, end);
    return queue.level <= spare ? now : max(now, queue.fallsToAt(max(spare, 0)));
  }

  /** Whether these bytes would fit from cycle `now` on, even if none left while they came. */
  @inline hasRoom(channel: i32, bytes: i32, now: i64): bool {
    const queue = QUEUES.at(channel);
    const port = queue.port;
    return queue.levelAt(port ? port.now : now) + f64(bytes) * UNITS_PER_BYTE <= queue.capacity;
  }

  @inline add(channel: i32, bytes: i32, flags: i32, now: i64): void {
    const queue = QUEUES.at(channel);
    const port = queue.port;
    let level: f64;
    sinkPorts.keepOrder(now);
    if (port) {
      port.add(bytes, flags, now);
      sinkPorts.review(port);
      level = port.levelAt(now);
    } else {
      level = queue.levelAt(now) + f64(bytes) * UNITS_PER_BYTE;
      queue.level = level;
      queue.changedAt = now;
    }
    if (level > f64(queue.peakBytes) * UNITS_PER_BYTE)
      queue.peakBytes = i32(Math.ceil(level / UNITS_PER_BYTE));
    if (this.canFill) this.reportedEmpty = false;
  }

  /** Every queue is empty at the start of each cycle. */
  @inline get flowFreely(): bool {
    return !this.canFill && this.reportedEmpty;
  }

  /** `add` while they flow freely. The caller then sets `passedUntil`. */
  @inline static pass(channel: i32, bytes: i32, fifo: SinkFifo): void {
    const queue = QUEUES.at(channel);
    if (bytes > queue.peakBytes) queue.peakBytes = max(queue.peakBytes, min(bytes, fifo.largestPiece));
  }

  /** Writes each queue's status into the Sink. */
  poll(status: StatusBus, now: i64): void {
    const memory = status.sender.memory;
    if (sinkPorts.count > 0) sinkPorts.catchUp(now);
    let holding = 0;
    let changed = 0;
    for (let i = this.channels - 1; i >= 0; i--) {
      const queue = QUEUES.at(i);
      const level = queue.projectedLevel(now);
      const symbol = i32(level >= queue.low) + i32(level >= queue.high);
      holding |= i32(level > 0);
      changed |= symbol ^ memory.at(i);
      store<u8>(POLLED + i, symbol);
    }
    this.reportedEmpty = holding === 0;
    if (!changed) return;
    status.wake(now);
    for (let i = 0; i < this.channels; i += 8)
      store<u64>(changetype<usize>(memory) + i, load<u64>(POLLED + i));
  }

  /** The cycle from which all are empty, if nothing more comes. */
  get emptyAt(): i64 {
    let at = this.passedUntil;
    for (let i = 0; i < this.channels; i++) {
      const port = QUEUES.at(i).port;
      at = max(at, port ? (port.isDone ? port.doneAt : NEVER) : QUEUES.at(i).fallsToAt(0));
    }
    return at;
  }

  /** The cycle from which no level changes, if nothing more comes. */
  get restsFrom(): i64 {
    let at = this.passedUntil;
    for (let i = 0; i < MAX_CHANNELS; i++) {
      const queue = QUEUES.at(i);
      const port = queue.port;
      if (port) at = max(at, port.dueAt === NEVER ? port.now : NEVER);
      else at = max(at, queue.rate === 0 ? queue.changedAt : queue.fallsToAt(0));
    }
    return at;
  }

  bytesIn(channel: i32, now: i64): f64 {
    return Math.ceil(QUEUES.at(channel).levelAt(now) / UNITS_PER_BYTE);
  }

  peakBytes(channel: i32): f64 {
    return f64(QUEUES.at(channel).peakBytes);
  }
}
