import { Counter } from '../abi/counters';
import { MAX_STREAMS } from '../abi/limits';
import { Arrivals, LinkSetting } from '../abi/settings';
import { Arena } from '../base/arena';
import { NEVER } from '../base/clock';
import { counters } from '../base/journal';
import { GOLDEN, Random } from '../base/random';
import { Settings } from '../base/settings';
import { Records, Table } from '../base/table';
import { Packet } from './packet';
import { SendQueues } from './send-queues';
import { Stream } from './stream';

const NOISE_GENERATOR = 0;
const KEY_GENERATOR = 1;
const FIRST_STREAM_GENERATOR = 2;

/** Feeds the send queues from the streams. */
@unmanaged
export class Generator {
  /** The cycle of the next arrival of any stream. */
  nextArrivalAt: i64;
  /** No packet is made in this cycle or later. */
  stopAt: i64;
  packetsLeft: i64;
  noise: usize;
  noiseBytes: i32;
  /** The key of each channel's next packet. */
  keys: Table<u32>;
  private queues: SendQueues;
  private streams: Records<Stream>;
  private streamCount: i32;
  private soonest: Stream;
  /** For each channel, the saturated stream that feeds it, or 0. */
  private feeders: Table<usize>;
  private seed: u32;

  static create(link: Settings, queues: SendQueues): Generator {
    const generator = Arena.make<Generator>();
    generator.queues = queues;
    generator.seed = link.int(LinkSetting.Seed);
    generator.streams = Records.make<Stream>(MAX_STREAMS);
    generator.feeders = Table.make<usize>(queues.channels);
    generator.nextArrivalAt = NEVER;

    const random = Random.create(generator.seed, NOISE_GENERATOR);
    generator.noiseBytes = link.int(LinkSetting.LargestGenerated);
    generator.noise = Arena.take(generator.noiseBytes);
    for (let i = 0; i < generator.noiseBytes; i += 4) store<u32>(generator.noise + i, random.draw());
    random.start(generator.seed, KEY_GENERATOR);
    generator.keys = Table.make<u32>(queues.channels);
    for (let i = 0; i < queues.channels; i++) generator.keys.put(i, random.draw());
    return generator;
  }

  addStream(settings: Settings): void {
    const index = this.streamCount++;
    this.streams.at(index).configure(settings, Random.create(this.seed, FIRST_STREAM_GENERATOR + index));
  }

  start(now: i64, cycles: i64, packets: i64): void {
    this.stopAt = min(now + cycles, NEVER);
    this.packetsLeft = this.streamCount > 0 ? packets : 0;
    for (let i = 0; i < this.streamCount; i++) {
      const stream = this.streams.at(i);
      stream.start(now);
      if (stream.arrivals !== Arrivals.Saturated) continue;
      for (let k = 0; k < stream.channelCount; k++) {
        const channel = stream.takeChannel();
        this.feeders.put(channel, changetype<usize>(stream));
        this.refill(channel, now);
      }
    }
    this.findSoonest();
  }

  stop(now: i64): void {
    this.stopAt = min(this.stopAt, now);
    this.findSoonest();
  }

  @inline isOver(now: i64): bool {
    return now >= this.stopAt || this.packetsLeft === 0;
  }

  /** A generated packet is leaving this channel's queue: a saturated stream makes the next. */
  @inline refill(channel: i32, now: i64): void {
    const feeder = this.feeders.at(channel);
    if (feeder && !this.isOver(now)) this.make(channel, changetype<Stream>(feeder).drawSize(), NEVER);
  }

  /** Takes the arrivals up to and including this cycle. */
  admit(now: i64): void {
    while (this.nextArrivalAt <= now) {
      if (this.packetsLeft > 0) this.arrive(this.soonest);
      this.findSoonest();
    }
  }

  @inline private arrive(stream: Stream): void {
    const channel = stream.takeChannel();
    const size = stream.drawSize();
    if (this.queues.hasRoom(channel, size)) this.make(channel, size, stream.dueAt);
    else {
      counters.add(Counter.PacketsHeldBack, 1);
      counters.add(Counter.BytesHeldBack, size);
    }
    stream.moveOn(size);
  }

  @inline private make(channel: i32, size: i32, sentAt: i64): void {
    const key = this.keys.at(channel);
    this.keys.put(channel, key + GOLDEN);
    this.packetsLeft--;
    this.queues.push(Packet.create(channel, this.noise, key, size, sentAt));
  }

  @inline private findSoonest(): void {
    let soonestAt = NEVER;
    for (let i = 0; i < this.streamCount; i++) {
      const stream = this.streams.at(i);
      if (stream.dueAt >= soonestAt) continue;
      soonestAt = stream.dueAt;
      this.soonest = stream;
    }
    this.nextArrivalAt = this.isOver(soonestAt) ? NEVER : soonestAt;
  }
}
