// What the monitors can report. docs/testbench.md explains each condition.

const SEVERITIES = {
  sinkOutOfFrame: 'info',
  expectedDip2: 'info',
  protocolViolation: 'warning',
  creditBoundary: 'warning',
  segmenting: 'warning',
  overflow: 'warning',
  dataMismatch: 'error',
  controlMismatch: 'error',
  missingData: 'error',
  stuckInSource: 'error',
  dip4: 'error',
  sopSpacing: 'error',
  illegalControl: 'error',
  idleRequest: 'error',
  trainingRequest: 'error',
  dataMaxT: 'error',
  alphaData: 'error',
  dip2: 'error',
  statusFraming: 'error',
  statusMismatch: 'error',
} as const;

/** Of each severity, so that a flood of warnings cannot hide an error. */
const KEPT_MESSAGES = 10_000;
const QUOTED_ERRORS = 5;

export type BenchCondition = keyof typeof SEVERITIES;

export interface BenchMessage {
  severity: 'info' | 'warning' | 'error';
  condition: BenchCondition;
  cycle: number;
  text: string;
}

/** The design failed its test, or cannot come into frame. */
export class TestBenchError extends Error {
  override readonly name = 'TestBenchError';
}

export class MessageLog {
  readonly messages: BenchMessage[] = [];
  private readonly counts = { info: 0, warning: 0, error: 0 };

  raise(condition: BenchCondition, cycle: number, text: string): void {
    const severity = SEVERITIES[condition];
    if (this.counts[severity]++ < KEPT_MESSAGES) this.messages.push({ severity, condition, cycle, text });
  }

  get errors(): BenchMessage[] {
    return this.messages.filter(({ severity }) => severity === 'error');
  }

  throwOnErrors(): void {
    if (this.counts.error === 0) return;
    const lines = this.errors.slice(0, QUOTED_ERRORS).map(({ cycle, text }) => `cycle ${cycle}: ${text}`);
    if (this.counts.error > lines.length) lines.push(`and ${this.counts.error - lines.length} more`);
    throw new TestBenchError(lines.join('\n'));
  }
}
