// What qualifies a verdict. docs/results.md lists the kinds.

/** Whether each kind changes what a PASS means. Such a caveat stands on the verdict line, and turns the page amber. */
const IS_CAVEAT = {
  setting: false,
  capture: false,
  output: false,
  soak: false,
  partialCapture: true,
  dropped: true,
  late: true,
  noTraffic: true,
  overrun: true,
  underrun: true,
  blind: true,
  behind: true,
  lostLineTime: true,
  impaired: true,
  backlog: true,
  lateFault: true,
  noControlRun: true,
  shortEpoch: true,
  uncompared: true,
  shortRun: true,
  excused: true,
  unused: true,
} as const;

export interface Warning {
  kind: keyof typeof IS_CAVEAT;
  /** A caveat must read well after "but". */
  message: string;
}

/** A result that an earlier release stored has no warnings. */
export function caveatsOf({ warnings = [] }: { warnings?: readonly Warning[] }): Warning[] {
  return warnings.filter(({ kind }) => IS_CAVEAT[kind]);
}

/** Keeps the warnings of a run for its result, and tells the caller of each as it comes. */
export class WarningLog {
  readonly all: Warning[] = [];

  constructor(private readonly onWarning?: (message: string) => void) {}

  add(kind: Warning['kind'], message: string): void {
    if (this.all.some((warning) => warning.message === message)) return;
    this.all.push({ kind, message });
    this.onWarning?.(message);
  }

  /** For code that takes an `onWarning` of its own. */
  of(kind: Warning['kind']): (message: string) => void {
    return (message) => this.add(kind, message);
  }
}
