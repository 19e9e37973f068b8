// One way through the design: the module that sends packets into it, the one that takes them back, or both.
import { InputError } from '../errors.js';
import { formatList } from '../text/format.js';
import type { Arrival, CosimFinding, End, EndSetup, Sender, SentPacket, Taker } from './ends.js';
import { FaultLog } from './fault-log.js';
import { sinkHalf, sourceHalf } from './halves.js';
import type { Hello, ModuleName } from './messages.js';
import type { Outcomes } from './outcomes.js';
import { Scoreboard } from './scoreboard.js';
import { SinkEnd } from './sink-end.js';
import { SourceEnd } from './source-end.js';
import { StreamSink } from './stream-sink.js';
import { StreamSource } from './stream-source.js';

export interface Route {
  sender?: Hello;
  taker?: Hello;
}

export interface PathSetup extends Omit<EndSetup, 'faults' | 'onSent'> {
  outcomes: Outcomes;
  /** The bench has spi42_source and spi42_sink, on this path or another. */
  hasBothBuses: boolean;
}

/** In order of preference. */
const PARTNERS: [ModuleName, ModuleName][] = [
  ['spi42_source', 'spi42_axis_sink'],
  ['spi42_axis_source', 'spi42_sink'],
  ['spi42_axis_source', 'spi42_axis_sink'],
  ['spi42_source', 'spi42_sink'],
];

/** Which module's packets are expected at which. With `isSeparate`, the two bus modules are not joined. */
export function routesOf(hellos: readonly Hello[], isSeparate: boolean): Route[] {
  const free = new Map(hellos.map((hello) => [hello.module, hello]));
  const routes: Route[] = [];
  for (const [from, to] of isSeparate ? PARTNERS.slice(0, -1) : PARTNERS) {
    const [sender, taker] = [free.get(from), free.get(to)];
    if (!sender || !taker) continue;
    routes.push({ sender, taker });
    free.delete(from);
    free.delete(to);
  }
  for (const hello of free.values()) {
    if (hello.module === 'spi42_source') routes.push({ sender: hello });
    else if (hello.module === 'spi42_sink') routes.push({ taker: hello });
    else {
      const partner = hello.module === 'spi42_axis_source' ? 'spi42_sink' : 'spi42_source';
      throw new InputError(
        `the bench has ${hello.module}, but no ${partner} for the other end of its packets`,
      );
    }
  }
  return routes;
}

export class Path {
  readonly sender: Sender | undefined;
  readonly taker: Taker | undefined;
  readonly ends: End[];
  readonly faults = new FaultLog();
  /** Packets that have come out of the design, or gone into it if none can come out. */
  handled = 0;
  /** How things stood when the simulation ended. */
  wasThrough = false;
  diagnosis = '';
  /** Findings that were dropped, since the design may only have passed an injected fault on. */
  excusedFindings = 0;
  readonly #scoreboard: Scoreboard | undefined;
  /** They wait until the sender has told all that came before them. */
  readonly #unjudged: Arrival[] = [];
  #doubted: CosimFinding[] = [];
  /** For each channel, when its last packet came. */
  readonly #heardAtNs = new Map<number, number>();
  /** Packets that count as delivered without a scoreboard. */
  #uncompared = 0;
  /** The cycle in which a design with its own packets had sent as much as the scenario asks. */
  #limitAt: number | undefined;
  #areFaultsOver = false;
  #hasEnded = false;
  /** The Source runs a little ahead of the simulation, and has finished a packet that the design never saw the end of. */
  #isCutOff = false;

  constructor(
    { sender, taker }: Route,
    private readonly setup: PathSetup,
  ) {
    const { config, outcomes, hasBothBuses } = setup;
    const own: EndSetup = {
      ...setup,
      faults: this.faults,
      onSent: (packet) => this.#takeSent(packet),
      onArrival: (arrival) => this.#takeArrival(arrival),
      onFinding: (finding) => this.#doubted.push(finding),
    };
    if (sender?.module === 'spi42_source')
      this.sender = new SourceEnd(own, sourceHalf(config, !hasBothBuses));
    else if (sender) this.sender = new StreamSource(own, sender.width / 8);
    if (taker?.module === 'spi42_sink') this.taker = new SinkEnd(own, sinkHalf(config, !hasBothBuses));
    else if (taker) this.taker = new StreamSink(own, taker.width / 8);
    this.ends = [this.sender, this.taker].filter((end) => end !== undefined);
    this.#scoreboard = sender && taker && new Scoreboard(outcomes, this.faults, setup.onFinding);
  }

  get isUp(): boolean {
    return this.ends.every(({ upAtNs }) => upAtNs !== undefined);
  }

  get timeNs(): number {
    return Math.max(...this.ends.map(({ timeNs }) => timeNs));
  }

  /** When its traffic ended, if that is later than its last packet's arrival. */
  get doneAtNs(): number {
    const { limit, rate } = this.setup;
    const isTimed = this.sender && this.wasThrough && limit.packets === Infinity;
    const timeUpNs = isTimed ? (this.ends[0]?.upAtNs ?? 0) + (1e9 * limit.cycles) / rate : 0;
    return Math.max(timeUpNs, this.taker?.emptyAtNs ?? 0);
  }

  /** Changes whenever the path makes progress. */
  get state(): string {
    return [this.isUp, this.handled, ...this.ends.map(({ activity }) => activity)].join();
  }

  /** Packets have gone into the design, and must come out. */
  get awaited(): SentPacket[] {
    return this.#scoreboard?.awaited(this.timeNs) ?? [];
  }

  get delivered(): number {
    return this.#scoreboard?.delivered ?? this.#uncompared;
  }

  /** Those too that a fault may have destroyed. */
  get outstanding(): number {
    return this.#scoreboard?.size ?? 0;
  }

  /** It has been given all the scenario's traffic, and owes none. A design with its own has sent as much. */
  get isThrough(): boolean {
    const { sender, taker } = this;
    if (!this.isUp) return false;
    if (sender) return sender.isThrough && this.#unjudged.length === 0 && this.awaited.length === 0;
    // One that stands still inside a packet has yet to show that it is not stuck.
    return this.#limitAt !== undefined && !taker?.bus?.watcher.isStalledSince(this.#limitAt);
  }

  /** Something ought to move. A fault may hold a timed run for all its length, though. */
  get isWaiting(): boolean {
    const { sender } = this;
    const { config, limit } = this.setup;
    if (!this.isUp) return true;
    if (this.isThrough) return false;
    if (!sender) return true;
    if (config.faults.length > 0 && limit.cycles < Infinity && !sender.isTrafficOver) return false;
    return sender.hasBacklog || this.awaited.length > 0;
  }

  /** Call after each block. */
  review(untilNs = this.sender?.knownUntilNs ?? Infinity): void {
    while ((this.#unjudged[0]?.timeNs ?? Number.NaN) <= untilNs)
      this.#scoreboard?.judge(this.#unjudged.shift() as Arrival);
    if (this.#doubted.length > 0) {
      for (const finding of this.#doubted) if (finding.timeNs <= untilNs) this.#judgeFinding(finding);
      this.#doubted = this.#doubted.filter(({ timeNs }) => timeNs > untilNs);
    }
    const { limit } = this.setup;
    const cycles = this.taker?.cycles ?? 0;
    if (this.handled >= limit.packets || cycles >= limit.cycles) this.#limitAt ??= cycles;
    if (this.#areFaultsOver || !this.sender?.isTrafficOver) return;
    this.#areFaultsOver = true;
    this.taker?.stopFaults();
  }

  /** If a design that has been sent everything is stuck, the packets that it holds are lost, and not just under way. */
  finish(isStuck: boolean): void {
    const { sender, taker } = this;
    this.#hasEnded = true;
    this.diagnosis = this.#diagnose();
    const hasFallenSilent = isStuck && !sender && !this.isThrough;
    for (const end of this.ends) end.finish(hasFallenSilent);
    this.review(Infinity);
    const hasSentAll = sender?.isThrough === true && !this.#isCutOff;
    this.wasThrough = sender
      ? hasSentAll && (isStuck || this.awaited.length === 0)
      : this.#limitAt !== undefined;
    if (taker && this.wasThrough)
      this.#scoreboard?.writeOff({ module: taker.module, cycle: taker.cycles, timeNs: this.timeNs });
  }

  /** Why it is not up, or not moving. */
  #diagnose(): string {
    const down = this.ends.filter(({ upAtNs }) => upAtNs === undefined);
    const reasons = (down.length > 0 ? down : this.ends).map((end) => end.diagnose());
    const channels = [...new Set(this.awaited.map(({ channel }) => channel))].sort((a, b) => a - b);
    if (channels.length > 0) reasons.push(`the design holds packets of ${formatList(channels, 'channel')}`);
    return reasons.filter(Boolean).join('; ') || 'the transmitter sends no packet';
  }

  #takeSent(packet: SentPacket): void {
    const { outcomes } = this.setup;
    this.#scoreboard?.expect(packet);
    this.#isCutOff ||= this.#hasEnded && packet.endNs > (this.sender?.timeNs ?? 0);
    if (this.#scoreboard || this.#isCutOff) return;
    this.handled++;
    outcomes.watch(packet.state !== 'intact');
    if (packet.state === 'intact') {
      this.#uncompared++;
      outcomes.deliver({ data: packet.data, timeNs: packet.endNs });
    } else outcomes.counters.packetsFlagged++;
  }

  #takeArrival(arrival: Arrival): void {
    const { outcomes, onArrival } = this.setup;
    const { module, channel, flags, cycle, timeNs } = arrival;
    this.handled++;
    onArrival(arrival);
    if (this.#scoreboard) {
      this.#unjudged.push(arrival);
      return;
    }
    outcomes.counters.packetsSent++;
    outcomes.counters.bytesSent += arrival.data.length;
    outcomes.watch(this.#isExposed(channel, timeNs));
    if (flags.length === 0) {
      this.#uncompared++;
      outcomes.deliver(arrival);
      this.#heardAtNs.set(channel, timeNs);
    } else {
      outcomes.counters.packetsFlagged++;
      const message = `a packet of channel ${channel} came flagged: ${flags.join(', ')}`;
      this.#doubted.push({ module, type: 'delivery', kind: 'flagged', cycle, timeNs, channel, message });
    }
  }

  /** A fault has acted since the channel's last good packet. */
  #isExposed(channel: number, timeNs: number): boolean {
    return this.faults.after.touches(Math.min(this.#heardAtNs.get(channel) ?? 0, timeNs), timeNs);
  }

  #judgeFinding(finding: CosimFinding): void {
    const { before, status } = this.faults;
    const { module, type, kind, timeNs, channel = 0 } = finding;
    // The scoreboard knows which packets were sent with an abort, or damaged before the design.
    if (type === 'packet' && this.#scoreboard && (kind === 'abort' || !before.isEmpty)) return;
    if (type === 'delivery' && this.#isExposed(channel, timeNs)) return;
    const passedOn = module === 'spi42_sink' ? before : status;
    if (type !== 'signal' && passedOn.touches(timeNs, timeNs)) this.excusedFindings++;
    else this.setup.onFinding(finding);
  }
}
