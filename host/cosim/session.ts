// Answers the modules of a bench, and decides when the simulation has done enough.
import { FindingLog } from '../decode/findings.js';
import type { Rotation } from '../decode/rule-checker.js';
import { InputError } from '../errors.js';
import { syncDeadline } from '../jobs/watchdog.js';
import { sum } from '../scenario/resolve/ratios.js';
import { type ResolvedPair, resolvePair } from '../scenario/resolve/resolve.js';
import type { Scenario } from '../scenario/schema/schema.js';
import type { Arrival, CosimFinding, End } from './ends.js';
import { type Hello, type ModuleName, Order, parseMessage, type Report, replyOf } from './messages.js';
import { Outcomes } from './outcomes.js';
import { Path, type Route, routesOf } from './path.js';
import { firstBlockCycles } from './sink-end.js';
import { wordPsOf } from './source-end.js';

export interface SessionOptions {
  dip4: Rotation;
  allowance?: number;
  /** Cycles without progress after which the design counts as stuck. By default it follows from the scenario. */
  patience?: number;
  /** What spi42_source sends is not expected at spi42_sink. */
  separate?: boolean;
  signal?: AbortSignal;
}

/** Why the host ended the simulation. */
export type Stop = 'through' | 'stuck' | 'flooded' | 'interrupted';

/** A simulator is too slow for the default of a run. */
export const DEFAULT_DURATION = '1ms';
export const MAX_FINDINGS = 1000;
const MAX_WIDTH = 512;
const LOOK_CYCLES = 2048;
/** After the last packet, the time in which a repeated one can still show. */
const LINGER_CYCLES = 2048;
/** A bench may hold its design in reset for long. */
const START_UP_FACTOR = 4;
/** If one clock has counted this many times the patience, another that has not is taken to have stopped. */
const STOPPED_CLOCK_FACTOR = 16;

export const statesLimit = ({ duration, packets }: Scenario): boolean => (duration ?? packets) !== undefined;

export class Session {
  readonly link: ResolvedPair;
  readonly hellos: Hello[] = [];
  readonly findings = new FindingLog<CosimFinding>();
  readonly outcomes: Outcomes;
  readonly patience: number;
  /** Empty until the first block, by which every module has said hello. */
  paths: Path[] = [];
  stop: Stop | undefined;
  readonly #ends = new Map<ModuleName, [End, Path]>();
  #cyclesToLook = LOOK_CYCLES;
  #isFinishing = false;
  #progress = { state: '', cycles: new Map<End, number>() };

  constructor(
    readonly scenario: Scenario,
    private readonly options: SessionOptions,
    private readonly hooks: { onStart(): void; onArrival(arrival: Arrival): void },
  ) {
    this.link = resolvePair(scenario);
    const { config, rate } = this.link;
    const held = config.faults.map(({ fault }) =>
      'cycles' in fault && fault.cycles < Infinity ? fault.cycles : 0,
    );
    this.patience = options.patience ?? syncDeadline(config) + sum(held);
    this.outcomes = new Outcomes(1e9 / rate);
  }

  get ends(): End[] {
    return this.paths.flatMap(({ ends }) => ends);
  }

  answer(line: string, reply: (bytes: Uint8Array) => void): void {
    const message = parseMessage(line);
    if ('width' in message) reply(this.#greet(message));
    else this.#exchange(message, reply);
  }

  addFinding(finding: CosimFinding): void {
    this.findings.add({ ...finding, timeNs: Math.round(1e3 * finding.timeNs) / 1e3 });
  }

  /** Call once the simulator has gone. */
  finish(): void {
    if (this.paths.length === 0) this.#start();
    for (const path of this.paths) path.finish(this.stop === 'stuck');
  }

  #greet(hello: Hello): Uint8Array {
    const { module, width } = hello;
    const { config, rate } = this.link;
    if (this.paths.length > 0)
      throw new InputError('the command started a second simulation; cosim runs one');
    if (this.hellos.some((other) => other.module === module))
      throw new InputError(`the bench has more than one ${module}; cosim serves one of each module`);
    this.hellos.push(hello);
    if (module === 'spi42_sink')
      return replyOf(Order.goOn, [
        config.sink.statusCycles,
        config.sink.rsClkPhase,
        firstBlockCycles(config),
      ]);
    if (module === 'spi42_source')
      return replyOf(
        Order.goOn,
        [24, 16, 8, 0].map((shift) => wordPsOf(rate) >> shift),
      );
    if (width % 8 === 0 && width > 0 && width <= MAX_WIDTH) return replyOf(Order.goOn);
    throw new InputError(`${module}: WIDTH is ${width}; allowed: a multiple of 8, up to ${MAX_WIDTH}`);
  }

  #exchange(report: Report, reply: (bytes: Uint8Array) => void): void {
    if (this.paths.length === 0) this.#start();
    const [end, path] = this.#ends.get(report.module) as [End, Path];
    end.take(report);
    if (!report.isLast) {
      reply(
        this.stop ? replyOf(this.#isFinishing ? Order.halt : Order.finish) : replyOf(Order.goOn, end.next()),
      );
      this.#isFinishing = this.stop !== undefined;
    }
    end.digest(report);
    path.review();
    this.#cyclesToLook -= report.cycles;
    if (this.#cyclesToLook > 0 || this.stop || report.isLast) return;
    this.#cyclesToLook = LOOK_CYCLES;
    this.stop = this.#look();
  }

  #start(): void {
    const { dip4, allowance, separate = false } = this.options;
    const hasBothBuses = this.hellos.filter(({ module }) => !module.includes('axis')).length === 2;
    const onFinding = (finding: CosimFinding): void => this.addFinding(finding);
    const shared = {
      dip4,
      allowance,
      hasBothBuses,
      onFinding,
      outcomes: this.outcomes,
      onArrival: this.hooks.onArrival,
    };
    this.paths = routesOf(this.hellos, separate).map(
      (route) => new Path(route, { ...this.#linkOf(route), ...shared }),
    );
    for (const path of this.paths) for (const end of path.ends) this.#ends.set(end.module, [end, path]);
    this.hooks.onStart();
  }

  #linkOf({ sender }: Route): ResolvedPair {
    const { scenario } = this;
    // A design that makes its own packets may make any, and for as long as a run lasts.
    if (!sender) return resolvePair(scenario, 0, 0, true);
    return statesLimit(scenario) ? this.link : resolvePair({ ...scenario, duration: DEFAULT_DURATION });
  }

  #look(): Stop | undefined {
    if (this.options.signal?.aborted) return 'interrupted';
    if (this.findings.count >= MAX_FINDINGS) return 'flooded';
    const { paths, ends } = this;
    const isThrough = paths.every((path) => path.isThrough);
    const waiting = paths.filter((path) => path.isWaiting);
    const state = (
      isThrough ? paths.map((path) => path.outstanding) : waiting.map((path) => path.state)
    ).join(' ');
    if (state === '' || state !== this.#progress.state)
      this.#progress = { state, cycles: new Map(ends.map((end) => [end, end.cycles])) };
    if (isThrough) return this.#hasWaited(LINGER_CYCLES) ? 'through' : undefined;
    const factor = paths.every(({ isUp }) => isUp) ? 1 : START_UP_FACTOR;
    return this.#hasWaited(factor * this.patience) ? 'stuck' : undefined;
  }

  /** By the slowest bus clock that runs. */
  #hasWaited(cycles: number): boolean {
    const waits = this.ends.map((end) => ({
      end,
      waited: end.cycles - (this.#progress.cycles.get(end) ?? 0),
    }));
    const buses = waits.filter(({ end, waited }) => end.bus && waited > 0);
    if (buses.length === 0) return waits.some(({ waited }) => waited >= cycles);
    return (
      buses.every(({ waited }) => waited >= cycles) ||
      waits.some(({ waited }) => waited >= STOPPED_CLOCK_FACTOR * cycles)
    );
  }
}
