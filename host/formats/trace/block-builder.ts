import type { StatusSample, TraceBlock, TraceFinding } from './types.js';

const REMEMBERED_RUNS = 2 ** 17;

/** Cycles whose positions in the file rise evenly. A regular trace of any length is one run. */
interface Run {
  cycle: number;
  position: number;
  step: number;
}

/** Gathers a parser's output into blocks, and remembers where each cycle came from. */
export class BlockBuilder {
  /** The cycle of the next word. */
  cycle = 0;
  private words: number[] = [];
  private status: StatusSample[] = [];
  private findings: TraceFinding[] = [];
  private readonly open: Partial<Record<TraceFinding['kind'], TraceFinding>> = {};
  private readonly runs: Run[] = [];

  /** `position` is a line or a time, as the parser chooses. */
  addWord(word: number, unknown: number, position: number): void {
    this.track('unknownData', unknown);
    this.remember(position);
    this.words.push(word);
    this.cycle++;
  }

  addStatus(symbol: number, unknown: number): void {
    this.track('unknownStatus', unknown);
    this.status.push({ cycle: this.cycle, symbol });
  }

  addGap(): void {
    if (this.cycle > 0) this.findings.push({ kind: 'gap', cycle: this.cycle, count: 1, mask: 0 });
  }

  /** What was added since the last call, if anything. */
  take(): TraceBlock | undefined {
    const { words, status, findings } = this;
    if (words.length + status.length + findings.length === 0) return undefined;
    this.words = [];
    this.status = [];
    this.findings = [];
    this.open.unknownData = undefined;
    this.open.unknownStatus = undefined;
    return { firstCycle: this.cycle - words.length, words: new Uint32Array(words), status, findings };
  }

  positionOf(cycle: number): number | undefined {
    const { runs } = this;
    let low = 0;
    for (let high = runs.length; high - low > 1; ) {
      const middle = (low + high) >> 1;
      if ((runs[middle] as Run).cycle <= cycle) low = middle;
      else high = middle;
    }
    const run = runs[low];
    if (!run || cycle < run.cycle || cycle >= this.cycle) return undefined;
    return run.position + (cycle - run.cycle) * run.step;
  }

  private track(kind: TraceFinding['kind'], mask: number): void {
    const finding = this.open[kind];
    if (finding?.mask === mask) finding.count++;
    else if (mask !== 0) {
      const started = { kind, cycle: this.cycle, count: 1, mask };
      this.open[kind] = started;
      this.findings.push(started);
    } else if (finding) this.open[kind] = undefined;
  }

  private remember(position: number): void {
    const { runs, cycle } = this;
    const run = runs[runs.length - 1];
    if (run?.cycle === cycle - 1) run.step = position - run.position;
    else if (!run || position !== run.position + (cycle - run.cycle) * run.step) {
      if (runs.length === 2 * REMEMBERED_RUNS) runs.splice(0, REMEMBERED_RUNS);
      runs.push({ cycle, position, step: 0 });
    }
  }
}
