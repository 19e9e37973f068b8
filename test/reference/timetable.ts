import type { FaultConfig, ScheduledFault } from '../../host/kernel/config.js';
import { firstState, Random } from './random.js';

const TIMETABLE_GENERATOR = 0xfa17;

/** The times of one scheduled fault. */
export class Timetable {
  private dueAt: number;
  private count = 0;
  private readonly entry: ScheduledFault;
  private readonly random: Random;

  constructor(entry: ScheduledFault, index: number, linkSeed: number) {
    this.entry = entry;
    this.random = new Random(firstState(linkSeed, TIMETABLE_GENERATOR), index);
    this.dueAt = entry.at + (entry.every?.random ? this.gap() : 0);
  }

  /** The fault, if it starts in this cycle. */
  take(cycle: number): FaultConfig | null {
    if (cycle !== this.dueAt) return null;
    this.dueAt += this.gap();
    const { fault } = this.entry;
    const repeat = this.count++;
    return fault.kind === 'noise' && repeat > 0 ? { ...fault, seed: firstState(fault.seed, repeat) } : fault;
  }

  private gap(): number {
    const { every } = this.entry;
    if (!every) return Infinity;
    const factor = every.random ? -Math.log(this.random.unit()) : 1;
    return Math.max(1, Math.round(factor * every.cycles));
  }
}
