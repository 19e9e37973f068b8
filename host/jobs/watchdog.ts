// Tells a link that is stuck from one that is slow. It counts emulated time only, so its verdict is repeatable.
import { MAX_PACKET_BYTES } from '../../assembly/abi/limits.js';
import { frameSymbols, type LinkConfig } from '../kernel/config.js';
import type { Pair } from '../kernel/pair.js';
import { alignmentCycles } from '../kernel/phy.js';

const TRAINING_PATTERN_CYCLES = 20;
const LEAST_PATIENCE = 2 ** 18;
/** Reading a pair's levels costs as much as thousands of cycles. */
const LOOK_CYCLES = LEAST_PATIENCE / 2;
/** A noisy link may need several attempts at sync. */
const ATTEMPTS = 8;
/** The kernel's slowest drain, in bytes a cycle. */
const LEAST_DRAIN = 2 ** -24;

function syncCycles({ source, sink, phy }: LinkConfig): number {
  const frame = Math.max(frameSymbols(source), frameSymbols(sink)) * sink.statusCycles;
  return (
    LEAST_PATIENCE +
    (phy ? ATTEMPTS * alignmentCycles(phy) : 0) +
    ATTEMPTS * (sink.numTrainSequences * TRAINING_PATTERN_CYCLES + (source.numDip2Matches + 2) * frame)
  );
}

/** The faults that last a while and then end, in order of their start. */
function passingFaults({ faults }: LinkConfig): { at: number; cycles: number }[] {
  return faults
    .flatMap(({ fault, at }) =>
      'cycles' in fault && fault.cycles < Infinity ? [{ at, cycles: fault.cycles }] : [],
    )
    .sort((a, b) => a.at - b.at);
}

/** The cycle by which a link that can sync has done so. */
export function syncDeadline(config: LinkConfig): number {
  const patience = syncCycles(config);
  return passingFaults(config).reduce(
    (deadline, { at, cycles }) => (at < deadline ? Math.max(deadline, at + cycles + patience) : deadline),
    patience,
  );
}

export class Watchdog {
  private readonly patience: number;
  private readonly faultCycles: number;
  private state = '';
  private changedAt = 0;
  private lookedAt = 0;

  constructor(config: LinkConfig) {
    const slowestDrain = Math.max(LEAST_DRAIN, Math.min(1, ...(config.queues.drain ?? [])));
    const lineCycles = Math.max(
      0,
      ...(config.ports ?? []).map(
        ({ bytesPerCycle, overhead }) => (MAX_PACKET_BYTES + overhead) / bytesPerCycle,
      ),
    );
    this.patience = syncCycles(config) + 2 * (config.queues.pollCycles + 1 / slowestDrain) + lineCycles;
    this.faultCycles = passingFaults(config).reduce((sum, { cycles }) => sum + cycles, 0);
  }

  /** Whether work has been waiting, with no byte moving, for longer than anything can explain. */
  isStuck(pair: Pair, isDraining: boolean): boolean {
    if (pair.now - this.lookedAt < LOOK_CYCLES) return false;
    this.lookedAt = pair.now;
    const { sourceFifo, sinkFifo, sendQueues, receiveQueues } = pair.levels();
    const isWaiting = isDraining || sourceFifo + sinkFifo + sendQueues + receiveQueues > 0;
    const state = [isDraining, isWaiting, pair.dataCycles, sourceFifo, sinkFifo, receiveQueues].join();
    if (!isWaiting || state !== this.state) [this.state, this.changedAt] = [state, pair.now];
    return pair.now - this.changedAt > this.patience + (isDraining ? 0 : this.faultCycles);
  }
}
