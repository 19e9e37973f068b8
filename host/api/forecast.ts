// How long the caller of a link may sleep.
//
// While data flows, and while nothing can, the kernel proves a bound at almost no cost. In between, as during an outage,
// a copy of the link is run ahead to see. Step size does not matter, so what the copy shows is what the link will do.
import { InputError } from '../errors.js';
import type { LinkConfig } from '../kernel/config.js';
import { Pair } from '../kernel/pair.js';
import type { PacketBlock } from '../kernel/readout/readings.js';
import type { Interest } from './interest.js';

/** What a copy showed in answer to a question: the cycles of all that it asks for before `until`, latest first. */
interface Outlook {
  question: string;
  until: number;
  cycles: number[];
}

/** The cycles in which a block's packets would reach the caller. */
type Arrivals = (block: PacketBlock) => number[];

/** A burst has left the Sink this long after it was sent, unless something holds it up. */
const FLOWING_CYCLES = 200;
const STEP_CYCLES = 512;
/** The caller's next change voids what a copy showed, so it looks further only as the caller stays away longer. */
const FIRST_REACH_CYCLES = 2 ** 12;
const REACH_GROWTH = 8;
const LONGEST_REACH_CYCLES = 2 ** 24;
/** The search for room takes steps of this share of the way that it has come. */
const ROOM_STEP_SHARE = 1 / 4;

/** One copy serves all links, in turn. */
let copy: Pair | undefined;
const listeners: { onPackets?: (block: PacketBlock) => void; onEvent?: (cycle: number) => void } = {};

const quietUntil = (pair: Pair): number => Math.max(pair.nextEventAt(), pair.restsUntil());

/** False if the link will refuse a scheduled fault on the way. The caller learns of that when it gets there. */
function reaches(ahead: Pair, cycle: number): boolean {
  try {
    ahead.advanceTo(cycle);
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/** Its answers are cycles, which may be early and are never late. They follow from the link's state and `changedAt`. */
export class Forecast {
  /** When the caller last changed the link. */
  changedAt = 0;
  #output: Outlook | undefined;
  #room: Outlook | undefined;

  constructor(
    private readonly pair: Pair,
    private readonly config: LinkConfig,
    private readonly arrivalsOf: Arrivals,
  ) {}

  restart(changedAt = this.pair.now): void {
    this.changedAt = changedAt;
    this.#output = undefined;
    this.#room = undefined;
  }

  nextOutputAt(packets: boolean, events: boolean): number {
    const { pair } = this;
    const { now } = pair;
    const proven = pair.nextEventAt();
    if (proven > now && now - Math.max(pair.payloadEndAt, this.changedAt) < FLOWING_CYCLES) return proven;
    if (quietUntil(pair) - now >= FIRST_REACH_CYCLES) return quietUntil(pair);

    const horizon = this.#horizon();
    const question = `${packets} ${events} ${horizon}`;
    const known = this.#output?.question === question ? this.#output : undefined;
    while (known && (known.cycles.at(-1) ?? now) < now) known.cycles.pop();
    const isUseful = known && (known.cycles.length > 0 || known.until >= horizon);
    this.#output = isUseful ? known : { question, ...this.#watch(packets, events, horizon) };
    return this.#output.cycles.at(-1) ?? this.#output.until;
  }

  /** The cycle in which one of these packets, none of which fits now, gets room; or `limit`, if that comes first. */
  nextRoomAt(room: Required<Interest>['room'], limit: number): number {
    const { pair } = this;
    const proven = Math.max(pair.nextPickAt(), pair.restsUntil());
    if (proven > pair.now) return Math.min(proven, limit);

    const horizon = this.#horizon();
    const end = Math.min(horizon, limit);
    const question = room.map(({ channel, length }) => `${channel}:${length}`).join();
    const known = this.#room?.question === question ? this.#room : undefined;
    const isUseful = known && (known.cycles.length > 0 || known.until >= end);
    const fits = (ahead: Pair): boolean => room.some(({ channel, length }) => ahead.hasRoom(channel, length));
    // Looking past a near limit spares the next calls a copy each.
    const searchEnd = Math.min(horizon, end + FIRST_REACH_CYCLES);
    this.#room = isUseful ? known : { question, ...this.#search(fits, searchEnd) };
    return Math.min(this.#room.until, end);
  }

  /** The first of a fixed series of cycles, ever further apart, that has not passed. */
  #horizon(): number {
    const away = this.pair.now - this.changedAt;
    let reach = FIRST_REACH_CYCLES;
    while (reach < Math.min(away, LONGEST_REACH_CYCLES)) reach *= REACH_GROWTH;
    return this.changedAt + reach * Math.max(1, Math.ceil(away / reach));
  }

  /** Runs a copy until it has given something, or to the horizon. */
  #watch(packets: boolean, events: boolean, horizon: number): Omit<Outlook, 'question'> {
    const cycles: number[] = [];
    const ahead = this.#copy();
    if (packets) listeners.onPackets = (block) => cycles.push(...this.arrivalsOf(block));
    if (events) listeners.onEvent = (cycle) => cycles.push(cycle);
    let isOpen = true;
    while (isOpen && cycles.length === 0 && ahead.now < horizon)
      isOpen = reaches(ahead, Math.min(horizon, Math.max(ahead.now + STEP_CYCLES, quietUntil(ahead))));
    listeners.onPackets = listeners.onEvent = undefined;
    // Callers that retry a refused packet at each event are still woken if data moves.
    const hasSettled = ahead.now === horizon && ahead.payloadEndAt === this.pair.payloadEndAt;
    return { until: hasSettled ? quietUntil(ahead) : ahead.now, cycles: cycles.sort((a, b) => b - a) };
  }

  /** Finds the cycle after which `fits` first holds. A step that passes it is taken again, in smaller ones. */
  #search(fits: (ahead: Pair) => boolean, end: number): Omit<Outlook, 'question'> {
    for (let from = this.pair.now; ; ) {
      const ahead = this.#copy();
      const start = from;
      ahead.advanceTo(start);
      while (!fits(ahead)) {
        from = ahead.now;
        const step = Math.max(1, Math.floor((from - start) * ROOM_STEP_SHARE));
        if (from >= end || !reaches(ahead, Math.min(end, from + step))) return { until: from, cycles: [] };
      }
      if (ahead.now === from + 1) return { until: from, cycles: [from] };
    }
  }

  #copy(): Pair {
    copy ??= new Pair(this.config, {
      onPackets: (block) => listeners.onPackets?.(block),
      onEvent: ({ cycle }) => listeners.onEvent?.(cycle),
    });
    copy.mirror(this.pair);
    return copy;
  }
}
