import { Arrivals, StreamSetting } from '../abi/settings';
import { Arena } from '../base/arena';
import { NEVER } from '../base/clock';
import { Random } from '../base/random';
import { Settings } from '../base/settings';
import { Records, Table } from '../base/table';

const SIZE_BATCH = 256;
const MAX_LISTED_WEIGHT: u32 = 256;

@unmanaged
class SizeClass {
  /** The weights of this class and those before it. */
  weightUpTo: u32;
  min: i32;
  sizes: u32;
}

/** A seeded source of packet sizes and arrival times. */
@unmanaged
export class Stream {
  /** The cycle of the next arrival. */
  dueAt: i64;
  private startAt: i64;
  /** Time spent on since the start, in cycles. */
  private elapsed: f64;
  private perPacket: f64;
  private perByte: f64;
  private meanGap: f64;
  private on: f64;
  private off: f64;
  arrivals: Arrivals;
  channels: Table<u8>;
  channelCount: i32;
  private turn: i32;
  private random: Random;
  private classes: Records<SizeClass>;
  private classCount: i32;
  private totalWeight: u32;
  /** The size for each pick of a class, if no class is a range and the weights are small. */
  private listed: Table<i32> | null;
  private batch: Table<i32>;
  private batchLeft: i32;

  configure(settings: Settings, random: Random): void {
    this.random = random;
    this.dueAt = NEVER;
    this.batch = Table.make<i32>(SIZE_BATCH);
    this.arrivals = settings.int(StreamSetting.Arrivals);
    this.perPacket = settings.real(StreamSetting.PerPacket);
    this.perByte = settings.real(StreamSetting.PerByte);
    this.meanGap = settings.real(StreamSetting.MeanGap);
    this.on = settings.real(StreamSetting.On);
    this.off = settings.real(StreamSetting.Off);

    let slot: i32 = StreamSetting.Lists;
    this.channelCount = settings.int(StreamSetting.ChannelCount);
    this.channels = changetype<Table<u8>>(Arena.take(this.channelCount));
    for (let i = 0; i < this.channelCount; i++) this.channels.put(i, u8(settings.int(slot++)));
    this.classCount = settings.int(StreamSetting.ClassCount);
    this.classes = Records.make<SizeClass>(this.classCount);
    for (let i = 0; i < this.classCount; i++) {
      const sizes = this.classes.at(i);
      sizes.min = settings.int(slot++);
      sizes.sizes = settings.int(slot++) - sizes.min + 1;
      this.totalWeight += settings.int(slot++);
      sizes.weightUpTo = this.totalWeight;
    }
    if (this.totalWeight <= MAX_LISTED_WEIGHT) this.listed = this.listSizes();
  }

  private listSizes(): Table<i32> | null {
    const listed = Table.make<i32>(this.totalWeight);
    for (let i = 0, pick: u32 = 0; i < this.classCount; i++) {
      const sizes = this.classes.at(i);
      if (sizes.sizes > 1) return null;
      while (pick < sizes.weightUpTo) listed.put(pick++, sizes.min);
    }
    return listed;
  }

  start(now: i64): void {
    this.startAt = now;
    this.elapsed = 0;
    this.turn = 0;
    this.dueAt = this.arrivals === Arrivals.Saturated ? NEVER : now;
  }

  @inline drawSize(): i32 {
    let index = 0;
    if (this.classCount > 1) {
      // Counting instead of searching leaves no branch to mispredict.
      const pick = this.random.below(this.totalWeight);
      for (let i = this.classCount - 2; i >= 0; i--) index += i32(pick >= this.classes.at(i).weightUpTo);
    }
    const chosen = this.classes.at(index);
    return chosen.sizes > 1 ? chosen.min + this.random.below(chosen.sizes) : chosen.min;
  }

  /** `drawSize` for a stream that draws nothing else, and so can draw ahead, off the scheduler's critical path. */
  @inline nextSize(): i32 {
    if (!this.hasSizeDrawn) this.drawBatch();
    return this.takeDrawnSize();
  }

  @inline get hasSizeDrawn(): bool {
    return this.batchLeft !== 0;
  }

  @inline takeDrawnSize(): i32 {
    const left = this.batchLeft - 1;
    this.batchLeft = left;
    return this.batch.at(left);
  }

  private drawBatch(): void {
    const listed = this.listed;
    const batch = this.batch;
    if (!listed) for (let i = SIZE_BATCH - 1; i >= 0; i--) batch.put(i, this.drawSize());
    else if (this.classCount === 1) batch.fill(SIZE_BATCH, listed.at(0));
    else
      for (let i = SIZE_BATCH - 1; i >= 0; i--) batch.put(i, listed.at(this.random.below(this.totalWeight)));
    this.batchLeft = SIZE_BATCH;
  }

  @inline takeChannel(): i32 {
    const turn = this.turn;
    this.turn = turn + 1 === this.channelCount ? 0 : turn + 1;
    return this.channels.at(turn);
  }

  /** Sets `dueAt` for the arrival after one of this size. */
  @inline moveOn(size: i32): void {
    if (this.arrivals === Arrivals.Paced) this.elapsed += this.perPacket + this.perByte * f64(size);
    else this.elapsed += -Math.log(this.random.unit()) * this.meanGap;
    const paused = this.off > 0 ? Math.floor(this.elapsed / this.on) * this.off : 0;
    this.dueAt = this.startAt + i64(min(this.elapsed + paused, f64(NEVER)));
  }
}
