import { Arrivals, StreamSetting } from '../abi/settings';
import { Arena } from '../base/arena';
import { NEVER } from '../base/clock';
import { Random } from '../base/random';
import { Settings } from '../base/settings';
import { Records, Table } from '../base/table';

/** Packets are drawn this many at a time, so that no branch of the scheduler waits for a draw or a logarithm. */
const BATCH = 128;
const TWO_TO_52: f64 = 4503599627370496;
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
  /** Time spent on from the start to the end of the batch, in cycles. */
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
  /** The packets drawn ahead, the next one last: the size of each, the time to the one after, and the cycle of that. */
  private sizes: Table<i32>;
  private gaps: Table<f64>;
  private followedAt: Table<i64>;
  private batchLeft: i32;

  configure(settings: Settings, random: Random): void {
    this.random = random;
    this.dueAt = NEVER;
    this.sizes = Table.make<i32>(BATCH);
    this.gaps = Table.make<f64>(BATCH);
    this.followedAt = Table.make<i64>(BATCH);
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
    this.sizes.fill(BATCH, this.classes.at(0).min);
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
    this.timeBatch();
  }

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
    return this.sizes.at(left);
  }

  private drawBatch(): void {
    const sizes = this.sizes;
    const gaps = this.gaps;
    const isFixed = this.classCount === 1 && this.classes.at(0).sizes === 1;
    // Sizes and gaps share one generator, so they are drawn in turn. Until the next loop, a gap holds its draw.
    if (this.arrivals === Arrivals.Poisson)
      for (let i = BATCH - 1; i >= 0; i--) {
        if (!isFixed) sizes.put(i, this.drawSize());
        gaps.put(i, this.random.unit());
      }
    else if (!isFixed) for (let i = BATCH - 1; i >= 0; i--) sizes.put(i, this.drawSize());

    if (this.arrivals === Arrivals.Poisson)
      for (let i = 0; i < BATCH; i++) gaps.put(i, -Math.log(gaps.at(i)) * this.meanGap);
    else if (this.arrivals === Arrivals.Paced)
      for (let i = 0; i < BATCH; i++) gaps.put(i, this.perPacket + this.perByte * f64(sizes.at(i)));
    this.batchLeft = BATCH;
    this.timeBatch();
  }

  private timeBatch(): void {
    if (this.arrivals === Arrivals.Saturated) return;
    const gaps = this.gaps;
    const followedAt = this.followedAt;
    let elapsed = this.elapsed;
    for (let i = this.batchLeft - 1; i >= 0; i--) {
      elapsed += gaps.at(i);
      const time = this.off > 0 ? elapsed + Math.floor(elapsed / this.on) * this.off : elapsed;
      // V8 converts a double at great length. Added to 2^52, a whole number is simply the low bits.
      const cycles = reinterpret<i64>(Math.floor(time) + TWO_TO_52) - reinterpret<i64>(TWO_TO_52);
      followedAt.put(i, time < TWO_TO_52 ? this.startAt + cycles : NEVER);
    }
    this.elapsed = elapsed;
  }

  @inline private drawSize(): i32 {
    const listed = this.listed;
    if (listed) return listed.at(this.random.below(this.totalWeight));
    let index = 0;
    if (this.classCount > 1) {
      // Counting instead of searching leaves no branch to mispredict.
      const pick = this.random.below(this.totalWeight);
      for (let i = this.classCount - 2; i >= 0; i--) index += i32(pick >= this.classes.at(i).weightUpTo);
    }
    const chosen = this.classes.at(index);
    return chosen.sizes > 1 ? chosen.min + this.random.below(chosen.sizes) : chosen.min;
  }

  @inline takeChannel(): i32 {
    const turn = this.turn;
    this.turn = turn + 1 === this.channelCount ? 0 : turn + 1;
    return this.channels.at(turn);
  }

  /** Sets `dueAt` for the arrival after the one whose size was taken last. */
  @inline moveOn(): void {
    this.dueAt = this.followedAt.at(this.batchLeft);
  }
}
