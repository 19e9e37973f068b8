import { Counter } from '../abi/counters';
import { MAX_STREAMS } from '../abi/limits';
import { Arrivals, LinkSetting } from '../abi/settings';
import { Arena } from '../base/arena';
import { NEVER } from '../base/clock';
import { counters } from '../base/journal';
import { GOLDEN, Random } from '../base/random';
import { Settings } from '../base/settings';
import { Records } from '../base/table';
import { Packet } from './packet';
import { SendQueue, sendQueues } from './send-queues';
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
  private streams: Records<Stream>;
  private streamCount: i32;
  private soonest: Stream;
  private seed: u32;

  configure(link: Settings): void {
    this.seed = link.int(LinkSetting.Seed);
    this.streams = Records.make<Stream>(MAX_STREAMS);
    this.nextArrivalAt = NEVER;

    const random = Random.create(this.seed, NOISE_GENERATOR);
    this.noiseBytes = link.int(LinkSetting.LargestGenerated);
    this.noise = Arena.take(this.noiseBytes);
    for (let i = 0; i < this.noiseBytes; i += 4) store<u32>(this.noise + i, random.draw());
    random.start(this.seed, KEY_GENERATOR);
    for (let i = 0; i < sendQueues.channels; i++) sendQueues.at(i).key = random.draw();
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
        sendQueues.at(channel).feeder = stream;
        if (!this.isOver(now)) this.offer(channel, stream.nextSize(), NEVER);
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

  /** A generated packet is leaving its queue: a saturated stream makes the next. */
  refill(queue: SendQueue, channel: i32, now: i64): void {
    const feeder = queue.feeder;
    if (feeder && !this.isOver(now)) this.offer(channel, feeder.nextSize(), NEVER);
  }

  /** `refill` and the queue's `pop` in one, if that takes no call. Returns whether it did. */
  @inline replace(queue: SendQueue, feeder: Stream, head: Packet, now: i64): bool {
    if (head.next) return false;
    if (head.ownsData) return false;
    if (now >= this.stopAt) return false;
    if (this.packetsLeft === 0) return false;
    if (!feeder.hasSizeDrawn) return false;
    const packet = Packet.recycled();
    if (!packet) return false;
    const size = feeder.takeDrawnSize();
    queue.replaceHead(head, this.fill(packet, queue, head.channel, size, NEVER), size);
    return true;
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
    if (sendQueues.hasRoom(channel, size)) this.offer(channel, size, stream.dueAt);
    else {
      counters.add(Counter.PacketsHeldBack, 1);
      counters.add(Counter.BytesHeldBack, size);
    }
    stream.moveOn(size);
  }

  @inline private fill(packet: Packet, queue: SendQueue, channel: i32, size: i32, sentAt: i64): Packet {
    const key = queue.key;
    queue.key = key + GOLDEN;
    this.packetsLeft--;
    return packet.describe(channel, this.noise, key, size, sentAt);
  }

  @inline private offer(channel: i32, size: i32, sentAt: i64): void {
    sendQueues.push(this.fill(Packet.take(), sendQueues.at(channel), channel, size, sentAt));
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

export const generator = changetype<Generator>(memory.data(offsetof<Generator>(), 8));
