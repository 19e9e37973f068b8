// Compares what comes out of a design with what went in. The design's delay is unknown, so packets are known by their bytes.
import { sum } from '../scenario/resolve/ratios.js';
import { counted, formatNs } from '../text/format.js';
import type { Arrival, CosimFinding, SentPacket } from './ends.js';
import type { FaultLog } from './fault-log.js';
import type { Outcomes } from './outcomes.js';

type Harm = 'lost' | 'corrupt' | 'flagged' | 'unflagged' | 'reordered' | 'duplicate' | 'misrouted' | 'stray';
type Fate = 'came' | 'presumed' | 'lost';
type Place = Pick<CosimFinding, 'module' | 'cycle' | 'timeNs'>;

/** A shorter packet may equal another by chance. */
const DISTINCT_BYTES = 4;
/** Packets of a channel that have an outcome, kept to tell a late or repeated one. */
const REMEMBERED = 16;
const TIME_DIGITS = 7;

const hex = (byte: number | undefined): string => (byte ?? 0).toString(16).toUpperCase().padStart(2, '0');

const nameOf = ({ channel, data, sentNs }: SentPacket): string =>
  `the packet of ${counted(data.length, 'byte')} sent on channel ${channel} at ${formatNs(sentNs, TIME_DIGITS)}`;

function difference(sent: Buffer, came: Buffer): string {
  const at = sent.findIndex((byte, index) => index < came.length && byte !== came[index]);
  const length = came.length === sent.length ? [] : [`with ${counted(came.length, 'byte')}`];
  const content = at < 0 ? [] : [`with ${hex(came[at])} in place of ${hex(sent[at])} at offset ${at}`];
  return [...length, ...content].join(' and ');
}

interface Channel {
  awaited: SentPacket[];
  /** A packet is `presumed` to have come if other bytes came in its place. */
  past: { packet: SentPacket; fate: Fate }[];
}

export class Scoreboard {
  readonly #channels = new Map<number, Channel>();

  constructor(
    private readonly outcomes: Outcomes,
    private readonly faults: FaultLog,
    private readonly onFinding: (finding: CosimFinding) => void,
  ) {}

  get size(): number {
    return sum([...this.#channels.values()].map(({ awaited }) => awaited.length));
  }

  /** Those that have to come, since no fault has touched them. */
  awaited(nowNs: number): SentPacket[] {
    return [...this.#channels.values()].flatMap(({ awaited }) =>
      awaited.filter((packet) => !this.#isExposed(packet, nowNs)),
    );
  }

  expect(packet: SentPacket): void {
    this.#channel(packet.channel).awaited.push(packet);
  }

  judge(arrival: Arrival): void {
    const channel = this.#channel(arrival.channel);
    const isEqual = ({ data }: SentPacket): boolean => data.equals(arrival.data);
    const { awaited } = channel;
    // A design may drop damaged packets, so the first intact one is as likely as the oldest.
    const due = awaited.findIndex(({ state }) => state === 'intact');
    const isDue = due >= 0 && arrival.flags.length === 0 && isEqual(awaited[due] as SentPacket);
    const index = isDue ? due : awaited.findIndex(isEqual);
    if (index < 0) this.#judgeUnknown(arrival, channel);
    else {
      for (const packet of awaited.splice(0, index))
        this.#lose(packet, arrival, 'a later one of its channel has');
      this.#settle(awaited.shift() as SentPacket, arrival);
    }
  }

  /** Nothing more will come. */
  writeOff(place: Place): void {
    for (const { awaited } of this.#channels.values())
      for (const packet of awaited.splice(0)) this.#lose(packet, place, 'nothing more has');
  }

  #channel(number: number): Channel {
    const channel = this.#channels.get(number) ?? { awaited: [], past: [] };
    this.#channels.set(number, channel);
    return channel;
  }

  #isExposed({ state, sentNs, endNs }: SentPacket, nowNs: number): boolean {
    return (
      state !== 'intact' ||
      this.faults.before.touches(sentNs, endNs) ||
      this.faults.after.touches(sentNs, nowNs)
    );
  }

  #settle(packet: SentPacket, arrival: Arrival): void {
    const isExposed = this.#isExposed(packet, arrival.timeNs);
    const isEqual = packet.data.equals(arrival.data);
    this.#remember(packet, isEqual ? 'came' : 'presumed');
    if (arrival.flags.length > 0) {
      this.outcomes.counters.packetsFlagged++;
      this.#harm(
        'flagged',
        `${nameOf(packet)} came flagged: ${arrival.flags.join(', ')}`,
        arrival,
        packet,
        isExposed,
      );
    } else if (packet.state === 'intact' && isEqual) this.outcomes.deliver(arrival, packet.sentNs);
    else {
      this.outcomes.counters.packetsCorrupt++;
      if (packet.state === 'marked' && isEqual) {
        const message = `${nameOf(packet)} had an abort or a wrong DIP-4, and came with no flag`;
        this.#harm('unflagged', message, arrival, packet, false);
      } else {
        const message = `${nameOf(packet)} came ${difference(packet.data, arrival.data)}`;
        this.#harm('corrupt', message, arrival, packet, isExposed);
      }
    }
  }

  /** It equals no packet that its channel awaits. */
  #judgeUnknown(arrival: Arrival, { awaited, past }: Channel): void {
    if (arrival.flags.length === 0 && arrival.data.length >= DISTINCT_BYTES && this.#recognise(arrival, past))
      return;
    const [oldest] = awaited;
    const sinceNs = past.at(-1)?.packet.sentNs ?? 0;
    const isNearFault = [this.faults.before, this.faults.after].some((spans) =>
      spans.touches(sinceNs, arrival.timeNs),
    );
    // Near a fault it may be a fragment, which says nothing about a packet that the fault did not touch.
    if (oldest && (!isNearFault || this.#isExposed(oldest, arrival.timeNs)))
      this.#settle(awaited.shift() as SentPacket, arrival);
    else {
      const message = `${counted(arrival.data.length, 'byte')} came on channel ${arrival.channel}, which awaited no packet`;
      this.#harm('stray', message, arrival, arrival, isNearFault);
    }
  }

  #recognise(arrival: Arrival, past: Channel['past']): boolean {
    const { counters } = this.outcomes;
    const known = past.find(({ packet }) => packet.state === 'intact' && packet.data.equals(arrival.data));
    // What was taken for it was a fragment, and has been judged already.
    if (known?.fate === 'presumed') return true;
    if (known) {
      const [kind, verb]: [Harm, string] =
        known.fate === 'lost' ? ['reordered', 'after a later one'] : ['duplicate', 'twice'];
      this.#harm(kind, `${nameOf(known.packet)} came ${verb}`, arrival, arrival, false);
      return true;
    }
    for (const { awaited } of this.#channels.values()) {
      const index = awaited.findIndex(({ data }) => data.equals(arrival.data));
      if (index < 0) continue;
      const [packet] = awaited.splice(index, 1) as [SentPacket];
      counters.packetsCorrupt++;
      const message = `${nameOf(packet)} came on channel ${arrival.channel}`;
      this.#harm('misrouted', message, arrival, packet, this.#isExposed(packet, arrival.timeNs));
      return true;
    }
    return false;
  }

  #lose(packet: SentPacket, place: Place, evidence: string): void {
    this.#remember(packet, 'lost');
    this.outcomes.counters.packetsLost++;
    const message = `${nameOf(packet)} has not come, and ${evidence}`;
    this.#harm('lost', message, place, packet, this.#isExposed(packet, place.timeNs));
  }

  #remember(packet: SentPacket, fate: Fate): void {
    const { past } = this.#channel(packet.channel);
    if (past.push({ packet, fate }) > REMEMBERED) past.shift();
  }

  #harm(
    kind: Harm,
    message: string,
    place: Place,
    { channel }: { channel: number },
    isExplained: boolean,
  ): void {
    const { module, cycle, timeNs } = place;
    if (!isExplained) this.onFinding({ module, type: 'delivery', kind, cycle, timeNs, channel, message });
  }
}
