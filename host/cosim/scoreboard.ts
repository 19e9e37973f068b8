// Compares what comes out of a design with what went in. The design's delay is unknown, so packets are known by their bytes.
import { sum } from '../scenario/resolve/ratios.js';
import { counted, formatNs } from '../text/format.js';
import type { Arrival, CosimFinding, SentPacket } from './ends.js';
import type { FaultLog } from './fault-log.js';
import { DISTINCT_BYTES, difference, mostAlike } from './likeness.js';
import type { Outcomes } from './outcomes.js';

type Harm = 'lost' | 'corrupt' | 'flagged' | 'unflagged' | 'reordered' | 'duplicate' | 'misrouted' | 'stray';
type Fate = 'came' | 'presumed' | 'lost';
type Place = Pick<CosimFinding, 'module' | 'cycle' | 'timeNs'>;

/** Packets of a channel that have an outcome, kept to tell a late or repeated one. */
const REMEMBERED = 16;
const TIME_DIGITS = 7;

const nameOf = ({ channel, data, sentNs }: SentPacket): string =>
  `the packet of ${counted(data.length, 'byte')} sent on channel ${channel} at ${formatNs(sentNs, TIME_DIGITS)}`;

const isDamaged = ({ state }: SentPacket): boolean => state !== 'intact';

interface Channel {
  awaited: SentPacket[];
  /** A packet is `presumed` to have come if other bytes came in its place. */
  past: { packet: SentPacket; fate: Fate }[];
}

export class Scoreboard {
  delivered = 0;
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
    if (index < 0 || this.#mayBeChance(arrival, channel, index)) this.#judgeUnknown(arrival, channel);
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

  /** A fault could have made the design drop it or flag it. */
  #isExposed({ state, sentNs, endNs }: SentPacket, nowNs: number): boolean {
    return (
      state !== 'intact' ||
      this.faults.before.touches(sentNs, endNs) ||
      this.faults.after.touches(sentNs, nowNs)
    );
  }

  /** For a change with no flag, being near a fault is not enough. It must have happened on a bus. */
  #explainsChange(packet: SentPacket, { isChangedOnBus = false, timeNs }: Arrival): boolean {
    return isDamaged(packet) || (isChangedOnBus && this.#isExposed(packet, timeNs));
  }

  /** Since the channel's last packet, a fault may have made fragments. */
  #isNearFault({ timeNs }: Arrival, { past }: Channel): boolean {
    const sinceNs = past.at(-1)?.packet.sentNs ?? 0;
    return this.faults.before.touches(sinceNs, timeNs) || this.faults.after.touches(sinceNs, timeNs);
  }

  /** A short fragment that equals an awaited packet is no evidence against a good one. */
  #mayBeChance(arrival: Arrival, channel: Channel, index: number): boolean {
    const { awaited } = channel;
    if (arrival.flags.length === 0 || arrival.data.length >= DISTINCT_BYTES) return false;
    const isHarmless =
      awaited.slice(0, index).every(isDamaged) &&
      this.#isExposed(awaited[index] as SentPacket, arrival.timeNs);
    return !isHarmless && this.#isNearFault(arrival, channel);
  }

  #settle(packet: SentPacket, arrival: Arrival): void {
    const isExposed = this.#isExposed(packet, arrival.timeNs);
    const isEqual = packet.data.equals(arrival.data);
    this.#remember(packet, isEqual ? 'came' : 'presumed', isExposed);
    if (arrival.flags.length > 0) {
      this.outcomes.counters.packetsFlagged++;
      this.#harm(
        'flagged',
        `${nameOf(packet)} came flagged: ${arrival.flags.join(', ')}`,
        arrival,
        packet,
        isExposed,
      );
    } else if (packet.state === 'intact' && isEqual) {
      this.delivered++;
      this.outcomes.deliver(arrival, packet.sentNs);
    } else {
      this.outcomes.counters.packetsCorrupt++;
      if (packet.state === 'marked' && isEqual) {
        const message = `${nameOf(packet)} had an abort or a wrong DIP-4, and came with no flag`;
        this.#harm('unflagged', message, arrival, packet, false);
      } else {
        const message = `${nameOf(packet)} came ${difference(packet.data, arrival.data)}`;
        this.#harm('corrupt', message, arrival, packet, this.#explainsChange(packet, arrival));
      }
    }
  }

  /** It equals no packet that its channel awaits. */
  #judgeUnknown(arrival: Arrival, channel: Channel): void {
    const { awaited, past } = channel;
    if (arrival.flags.length === 0 && arrival.data.length >= DISTINCT_BYTES && this.#recognise(arrival, past))
      return;
    const isNearFault = this.#isNearFault(arrival, channel);
    const index = awaited.indexOf(this.#originOf(arrival, channel, isNearFault) as SentPacket);
    if (index >= 0) this.#settle(awaited.splice(index, 1)[0] as SentPacket, arrival);
    else {
      const message = `${counted(arrival.data.length, 'byte')} came on channel ${arrival.channel}, which awaited no packet`;
      this.#harm('stray', message, arrival, arrival, isNearFault);
    }
  }

  /** The packet that it was made from. Near a fault it may be a fragment, which says nothing about a good packet. */
  #originOf(arrival: Arrival, { awaited, past }: Channel, isNearFault: boolean): SentPacket | undefined {
    const { data, flags, timeNs } = arrival;
    const owed = awaited.findIndex((packet) => !this.#isExposed(packet, timeNs));
    const isFlaggedFragment = isNearFault && flags.length > 0;
    const next = owed < 0 ? awaited : awaited.slice(0, isFlaggedFragment ? owed : owed + 1);
    const damaged = [...next, ...(isNearFault ? past.map(({ packet }) => packet) : [])].filter(isDamaged);
    const alike = mostAlike([...damaged, ...next.filter((packet) => !isDamaged(packet))], data);
    const [oldest] = next;
    if (alike || !oldest) return alike;
    const hasItsLength =
      flags.length === 0 && data.length >= DISTINCT_BYTES && data.length === oldest.data.length;
    return !isNearFault || isDamaged(oldest) || hasItsLength ? oldest : undefined;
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
      this.outcomes.watch(this.#isExposed(packet, arrival.timeNs));
      this.#harm('misrouted', message, arrival, packet, this.#explainsChange(packet, arrival));
      return true;
    }
    return false;
  }

  #lose(packet: SentPacket, place: Place, evidence: string): void {
    const isExposed = this.#isExposed(packet, place.timeNs);
    this.#remember(packet, 'lost', isExposed);
    this.outcomes.counters.packetsLost++;
    const message = `${nameOf(packet)} has not come, and ${evidence}`;
    this.#harm('lost', message, place, packet, isExposed);
  }

  #remember(packet: SentPacket, fate: Fate, isExposed: boolean): void {
    this.outcomes.watch(isExposed);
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
