import { Counter } from '../abi/counters';
import { MAX_STREAMS } from '../abi/limits';
import { Arrivals, LinkSetting } from '../abi/settings';
import { Arena } from '../base/arena';
import { LONG_AGO, NEVER } from '../base/clock';
import { counters } from '../base/journal';
import { GOLDEN, Random } from '../base/random';
import { Settings } from '../base/settings';
import { Records } from '../base/table';
import { Packet } from './packet';
import { SendQueue, sendQueues } from './send-queues';
import { SourcePort, sourcePorts } from './source-ports';
import { Stream } from './stream';

const NOISE_GENERATOR = 0;
const KEY_GENERATOR = 1;
const FIRST_STREAM_GENERATOR = 2;

/** Feeds the send queues from the streams. */
@unmanaged
export class Generator {
  /** The cycle of the next arrival of any stream or source port, and of any stream. */
  nextArrivalAt: i64;
  private nextDueAt: i64;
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
    this.nextArrivalAt = this.nextDueAt = NEVER;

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
        const port = sourcePorts.of(channel);
        if (port) port.feeder = stream;
        else sendQueues.at(channel).feeder = stream;
        if (this.isOver(now)) continue;
        if (port) this.putOnLine(port, stream.nextSize(), now);
        else this.offer(channel, stream.nextSize(), NEVER);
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

  /** Takes `head` off the queue of a saturated stream, which makes another packet if that was one of its own. */
  refill(feeder: Stream, head: Packet, now: i64): void {
    if (!head.ownsData && !this.isOver(now)) this.offer(head.channel, feeder.nextSize(), NEVER);
    sendQueues.pop(head.channel, head);
  }

  /** `refill` in the usual case, which takes no call. Returns whether it was that. */
  @inline replace(channel: i32, feeder: Stream, head: Packet, now: i64): bool {
    if (head.next) return false;
    if (head.ownsData) return false;
    if (now >= this.stopAt) return false;
    if (this.packetsLeft === 0) return false;
    if (!feeder.hasSizeDrawn) return false;
    const packet = Packet.spare;
    if (!packet) return false;
    const size = feeder.takeDrawnSize();
    const queue = sendQueues.at(channel);
    queue.replaceHead(head, this.fill(packet.reuse(), queue, channel, size, NEVER), size);
    return true;
  }

  /** Takes the arrivals up to and including this cycle, of which there must be one. */
  admit(now: i64): void {
    do {
      if (sourcePorts.nextArrivalAt <= this.nextDueAt) this.takeOffLine(sourcePorts.soonest);
      else {
        if (this.packetsLeft > 0) this.arrive(this.soonest);
        this.findSoonest();
      }
    } while (this.nextArrivalAt <= now);
  }

  /** Whether the channel can take a packet: its source port, or else its send queue. */
  @inline hasRoom(channel: i32, size: i32): bool {
    const port = sourcePorts.of(channel);
    return port ? port.hasRoom(size) : sendQueues.hasRoom(channel, size);
  }

  /** Takes a packet of the host's, which is sent now. */
  send(packet: Packet): void {
    const port = sourcePorts.of(packet.channel);
    if (port) this.carry(port, packet, packet.sentAt);
    else sendQueues.push(packet);
  }

  private takeOffLine(port: SourcePort): void {
    const now = port.nextArrivalAt;
    const feeder = port.feeder;
    // The next packet follows without a gap, even if that ended within the cycle before.
    if (port.deliver() && feeder && !this.isOver(now) && this.putOnLine(port, feeder.nextSize(), LONG_AGO))
      return;
    this.review(port);
  }

  /** Makes a packet, unless the line is taken until the traffic's time is up. */
  @inline private putOnLine(port: SourcePort, size: i32, now: i64): bool {
    if (!port.isFreeBefore(this.stopAt)) return false;
    const channel = port.channel;
    this.carry(port, this.fill(Packet.take(), sendQueues.at(channel), channel, size, now), now);
    return true;
  }

  private carry(port: SourcePort, packet: Packet, now: i64): void {
    port.carry(packet, now);
    this.review(port);
  }

  @inline private review(port: SourcePort): void {
    sourcePorts.review(port);
    this.nextArrivalAt = min(this.nextDueAt, sourcePorts.nextArrivalAt);
  }

  @inline private arrive(stream: Stream): void {
    const channel = stream.takeChannel();
    const size = stream.nextSize();
    const port = sourcePorts.of(channel);
    if (!port && sendQueues.hasRoom(channel, size)) this.offer(channel, size, stream.dueAt);
    else this.arriveElsewhere(port, size, stream.dueAt);
    stream.moveOn();
  }

  private arriveElsewhere(port: SourcePort | null, size: i32, now: i64): void {
    if (port && port.hasRoom(size)) this.putOnLine(port, size, now);
    else {
      counters.add(Counter.PacketsHeldBack, 1);
      counters.add(Counter.BytesHeldBack, size);
    }
  }

  @inline private fill(packet: Packet, queue: SendQueue, channel: i32, size: i32, sentAt: i64): Packet {
    const key = queue.key;
    queue.key = key + GOLDEN;
    this.packetsLeft--;
    return packet.describe(channel, this.noise, key, size, sentAt);
  }

  @inline private offer(channel: i32, size: i32, sentAt: i64): void {
    sendQueues.pushKnown(
      this.fill(Packet.take(), sendQueues.at(channel), channel, size, sentAt),
      channel,
      size,
    );
  }

  @inline private findSoonest(): void {
    let soonest = this.streams.at(0);
    let soonestAt = this.streamCount > 0 ? soonest.dueAt : NEVER;
    // Selects, since it is hard to predict which stream is next.
    for (let i = 1; i < this.streamCount; i++) {
      const stream = this.streams.at(i);
      soonest = select(stream, soonest, stream.dueAt < soonestAt);
      soonestAt = min(soonestAt, stream.dueAt);
    }
    this.soonest = soonest;
    this.nextDueAt = this.isOver(soonestAt) ? NEVER : soonestAt;
    this.nextArrivalAt = min(this.nextDueAt, sourcePorts.nextArrivalAt);
  }
}

export const generator = changetype<Generator>(memory.data(offsetof<Generator>(), 8));
