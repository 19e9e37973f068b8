// All the checks of one link's two buses, for `decode` and `cosim` alike.
import { Flag } from '../../assembly/abi/reports.js';
import type { TraceBlock } from '../formats/trace/index.js';
import { BusDecoder } from '../kernel/decoder.js';
import { flagNames } from '../kernel/readout/flags.js';
import type { LinkEvent, PacketView, Violation } from '../kernel/readout/readings.js';
import { assuranceOf } from './assurance.js';
import type { DecodeEvent, DecodeSummary, PacketEvent } from './events.js';
import { isOnStatusBus, messageOf, ruleEvent, wordText } from './findings.js';
import { LineCode, type Rotation, RuleChecker, type RuleLimits, type RuleReadings } from './rule-checker.js';
import { LeadingData, StatusSilence } from './silence.js';
import { StatusCheck } from './status-check.js';

export interface CheckOptions {
  /** Without them, the rules that depend on settings go unchecked. */
  limits?: RuleLimits;
  /** Statuses in a frame; by default it is measured. */
  statuses?: number;
  dip4: Rotation;
  hasStatus: boolean;
  /** The bus is seen from its reset, so even a channel's first packet needs an SOP. */
  isFromReset?: boolean;
  /** Leaves out the packets that have no flag, and the bytes of the others. */
  findingsOnly?: boolean;
}

const WORDS_BEFORE = 6;
const WORDS_AFTER = 3;

export class BusCheck {
  readonly #counts = { cycles: 0, packets: 0, bytes: 0, findings: 0, dip4Errors: 0 };
  readonly #decoder = new BusDecoder(
    (packet) => this.#takePacket(packet),
    (event) => this.#takeEvent(event),
  );
  readonly #code: LineCode;
  readonly #rules: RuleChecker;
  readonly #status: StatusCheck;
  readonly #leading: LeadingData | undefined;
  readonly #silence: StatusSilence | undefined;
  /** Each with the cycle at which it became known. They wait here for the words after them. */
  #found: [number, DecodeEvent][] = [];
  /** The latest block, and the words before it that a waiting finding may want. */
  #recent = new Uint32Array(0);
  /** Channels that have had a packet since the trace began, or since its last gap. */
  readonly #heard = new Set<number>();
  #forgivesCuts = false;

  constructor(private readonly options: CheckOptions) {
    const { limits, statuses, dip4 } = options;
    this.#code = new LineCode(dip4, limits?.core.invertMask ?? 0);
    this.#rules = new RuleChecker(limits, (report) => this.#add(ruleEvent(report, limits)));
    this.#status = new StatusCheck(statuses, limits && limits.core.calendar.length * limits.core.calendarM);
    if (!options.isFromReset) this.#leading = new LeadingData(limits);
    if (options.hasStatus) this.#silence = new StatusSilence(limits);
  }

  /** Returns events in the order in which a Sink would know of them. The last few may come with the next block. */
  take({ firstCycle, words: pins, status, findings }: TraceBlock): DecodeEvent[] {
    const words = pins.slice();
    this.#code.fromPins(words);
    let [done, symbols] = [0, status];
    for (const finding of findings) {
      this.#add({ type: 'signal', ...finding });
      if (finding.kind !== 'gap') continue;
      const before = symbols.filter(({ cycle }) => cycle < finding.cycle);
      this.#play(words.subarray(done, finding.cycle - firstCycle), before);
      [done, symbols] = [finding.cycle - firstCycle, symbols.slice(before.length)];
      this.#cut(false);
      this.#leading?.cut();
    }
    this.#play(words.subarray(done), symbols);
    for (const event of this.#status.take(status)) this.#add(event);
    this.#remember(pins);
    const statuses = this.#status.statuses ?? this.#status.expected;
    for (const event of this.#silence?.take(status, this.#counts.cycles, this.readings(), statuses) ?? [])
      this.#add(event);
    return this.#release(this.#counts.cycles - WORDS_AFTER);
  }

  /** With `isOpenEnded`, a packet that the end cuts off is no finding. */
  finish(isOpenEnded: boolean): DecodeEvent[] {
    this.#cut(isOpenEnded);
    for (const event of [...this.#status.finish(), ...(this.#leading?.finish() ?? [])]) this.#add(event);
    return this.#release(Infinity);
  }

  readings(): RuleReadings {
    return this.#rules.readings();
  }

  summary(): DecodeSummary {
    const { limits, hasStatus } = this.options;
    const counts = this.#counts;
    const [reached, readings] = [this.#rules.coverage(), this.#rules.readings()];
    return {
      ...counts,
      fitsOppositeRotation: counts.dip4Errors > 0 && this.#decoder.fitsOppositeRotation,
      statusesInFrame: hasStatus ? (this.#status.statuses ?? null) : null,
      ...assuranceOf({ limits, hasStatus, cycles: counts.cycles, reached, readings }),
    };
  }

  #play(words: Uint32Array, status: TraceBlock['status']): void {
    for (const event of this.#leading?.take(words) ?? []) this.#add(event);
    this.#decoder.take(words);
    this.#rules.take(words, status);
  }

  #cut(isForgiven: boolean): void {
    this.#forgivesCuts = isForgiven;
    this.#decoder.cut();
    this.#rules.cut();
    this.#heard.clear();
  }

  #add(event: DecodeEvent, knownAt = event.cycle, isFinding = true): void {
    if (isFinding) {
      event.message = messageOf(event);
      this.#counts.findings++;
    }
    this.#found.push([knownAt, event]);
  }

  #remember(words: Uint32Array): void {
    const kept = this.#recent.subarray(-(WORDS_BEFORE + WORDS_AFTER + 1));
    this.#recent = new Uint32Array(kept.length + words.length);
    this.#recent.set(kept);
    this.#recent.set(words, kept.length);
    this.#counts.cycles += words.length;
  }

  #release(before: number): DecodeEvent[] {
    const found = this.#found.sort(([a], [b]) => a - b);
    this.#found = found.filter(([knownAt]) => knownAt >= before);
    return found.slice(0, found.length - this.#found.length).map(([knownAt, event]) => {
      if (!event.message || isOnStatusBus(event)) return event;
      const at = Math.min(knownAt - this.#counts.cycles, -1) + this.#recent.length;
      const from = Math.max(at - WORDS_BEFORE, 0);
      const words = Array.from(this.#recent.subarray(from, at + WORDS_AFTER + 1), wordText);
      return Object.assign(event, { words, wordAt: at - from });
    });
  }

  #takePacket({ channel, flags, sentAt, receivedAt, memory, offset, length }: PacketView): void {
    const { isFromReset, findingsOnly } = this.options;
    // A channel's first packet may have begun before the trace did, and PAYLOADERR says why an SOP is missing.
    const isStartExcused = !(isFromReset || this.#heard.has(channel)) || (flags & Flag.PayloadErr) !== 0;
    const shown = isStartExcused ? flags & ~Flag.NoSop : flags;
    const isFinding = (this.#forgivesCuts ? shown & ~Flag.Incomplete : shown) !== 0;
    this.#heard.add(channel);
    this.#counts.packets++;
    this.#counts.bytes += length;
    if (findingsOnly && !isFinding) return;
    const data = findingsOnly
      ? ''
      : Buffer.from(memory.buffer, memory.byteOffset + offset, length).toString('hex');
    const packet: PacketEvent = { type: 'packet', cycle: sentAt - 1, channel, data, flags: flagNames(shown) };
    if (flags & Flag.NoSop) packet.sop = false;
    this.#add(packet, receivedAt, isFinding);
  }

  #takeEvent({ type, cycle }: LinkEvent): void {
    if (type === 'dip4Error') this.#counts.dip4Errors++;
    else this.#add({ type: 'violation', cycle, kind: type as Violation });
  }
}
