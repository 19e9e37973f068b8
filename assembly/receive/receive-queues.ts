import { MAX_CHANNELS } from '../abi/limits';
import { PortSetting } from '../abi/ports';
import { Status } from '../abi/reports';
import { LinkSetting } from '../abi/settings';
import { Arena } from '../base/arena';
import { NEVER } from '../base/clock';
import { Settings } from '../base/settings';
import { Records } from '../base/table';
import { UNITS_PER_BYTE } from '../ports/port';
import { StatusBus } from '../status/status-bus';
import { VECTOR_BYTES } from '../wire/packing';
import { PollPlan } from './poll-plan';
import { SinkPort } from './sink-port';
import { sinkPorts } from './sink-ports';

const UNLIMITED: f64 = 1152921504606846976;
/** Keeps a count of polls on the safe side of any rounding. */
const JUST_UNDER_ONE: f64 = 0.999999;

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
  /** The polls in which its level falls by one unit at most. */
  pollsPerUnit: f64;
  stalledUntil: i64;
  /** If there is one, it knows the level. */
  port: SinkPort | null;
  peakBytes: i32;
  /** 1 if the last poll found it holding anything. */
  wasHolding: i32;
  paused: bool;

  setLimits(capacity: f64, low: f64, high: f64): void {
    this.capacity = capacity * UNITS_PER_BYTE;
    this.low = low * UNITS_PER_BYTE;
    this.high = high ? high * UNITS_PER_BYTE : this.low;
  }

  /** A port must have caught up. */
  @inline levelAt(now: i64): f64 {
    const port = this.port;
    if (port) return port.levelAt(now);
    // Unlike `max`, this is one instruction, and unlike a comparison it leaves no branch to mispredict.
    const level = f64x2.splat(this.level - f64(now - this.changedAt) * this.rate);
    return f64x2.extract_lane(f64x2.pmax(level, f64x2.splat(0)), 0);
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
/** The statuses that the latest poll found. */
const POLLED = memory.data(MAX_CHANNELS, VECTOR_BYTES);

/** The far side's queue for each channel. Their levels are what the status bus reports. */
@unmanaged
export class ReceiveQueues {
  /** The first cycle at which a stall ends. */
  nextReleaseAt: i64;
  /** The cycle after the last one in which bytes passed straight through. */
  passedUntil: i64;
  private pollCycles: f64;
  private channels: i32;
  /** Queues that the last poll found holding anything. */
  private holding: i32;
  /** Some queue drains at a finite rate or not at all. */
  canFill: bool;
  /** The last poll found every queue empty, and none has been able to keep anything since. */
  reportedEmpty: bool;

  static create(link: Settings): ReceiveQueues {
    const all = Arena.make<ReceiveQueues>();
    all.channels = link.int(LinkSetting.Channels);
    all.pollCycles = link.real(LinkSetting.PollCycles);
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
    this.review(0);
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
      queue.pollsPerUnit = JUST_UNDER_ONE / ((port ? port.rate : max(rate, 1)) * this.pollCycles);
      PollPlan.lookAt(i);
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
      level = port.add(bytes, flags, now);
      sinkPorts.review(port);
    } else {
      level = queue.levelAt(now) + f64(bytes) * UNITS_PER_BYTE;
      queue.level = level;
      queue.changedAt = now;
    }
    if (level > f64(queue.peakBytes) * UNITS_PER_BYTE)
      queue.peakBytes = i32(Math.ceil(level / UNITS_PER_BYTE));
    if (this.canFill) this.reportedEmpty = false;
    PollPlan.lookAt(channel);
  }

  /** Every queue is empty at the start of each cycle. */
  @inline get flowFreely(): bool {
    return !this.canFill && this.reportedEmpty;
  }

  /** `add` while they flow freely. The caller then sets `passedUntil`. */
  @inline static pass(channel: i32, bytes: i32): void {
    const queue = QUEUES.at(channel);
    if (bytes > queue.peakBytes) queue.peakBytes = bytes;
  }

  /** Writes each queue's status into the Sink. */
  poll(status: StatusBus, now: i64): void {
    sinkPorts.keepOrder(now);
    let changed = 0;
    for (let first = 0; first < this.channels; first += VECTOR_BYTES) {
      const inUse = (1 << min(this.channels - first, VECTOR_BYTES)) - 1;
      for (let due = PollPlan.countPoll(first) & inUse; due; due &= due - 1)
        changed |= this.look(first + ctz(due), now);
    }
    this.reportedEmpty = this.holding === 0;
    if (!changed) return;
    status.wake(now);
    const memory = changetype<usize>(status.sender.memory);
    for (let i = 0; i < this.channels; i += VECTOR_BYTES) v128.store(memory + i, v128.load(POLLED + i));
  }

  /** Finds a queue's status, and for how many polls it holds if nothing more comes. Returns 0 if it is as before. */
  @inline private look(channel: i32, now: i64): i32 {
    const queue = QUEUES.at(channel);
    const port = queue.port;
    if (port) port.catchUp(now);
    const level = queue.levelAt(now);
    const symbol = i32(level >= queue.low) + i32(level >= queue.high);
    const isHolding = i32(level > 0);
    this.holding += isHolding - queue.wasHolding;
    queue.wasHolding = isHolding;
    // The level must fall to the watermark below it, or to 0, before anything changes. An empty queue stays so.
    const spare = level - f64(symbol & Status.Hungry) * queue.low - f64(symbol >> 1) * queue.high;
    PollPlan.passOver(channel, isHolding ? spare * queue.pollsPerUnit : Infinity);
    const before = load<u8>(POLLED + channel);
    store<u8>(POLLED + channel, symbol);
    return symbol ^ before;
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
