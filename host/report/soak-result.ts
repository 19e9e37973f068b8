// What a soak reports beyond the result of a run. docs/soak.md describes each field.
import { counted, formatCount, formatNs, formatNumber, formatPercent } from './format.js';
import type { RunResult } from './result.js';

/** How to see a failure again. */
export interface Replay {
  pair: number;
  epoch: number;
  cycle: number;
  command: string;
  /** The scenario file that the command runs. */
  scenario: string;
  /** A wire trace around `cycle`; null if the soak was interrupted before it was made. */
  trace: string | null;
  traceFirstCycle: number;
}

export interface SoakResult extends RunResult {
  /** Epochs are counted over all pairs. `epochs` is null when the wall clock ends the soak. */
  soak: { epochs: number | null; epochsDone: number; epochsResumed: number; replay: Replay | null };
}

export interface SoakProgress {
  /** Of the whole soak, from 0 to 1. */
  fraction: number;
  epochsDone: number;
  /** Null until there is a rate to go by. */
  secondsLeft: number | null;
  /** Since this start, over finished epochs. */
  wordsPerSecond: number;
  packetsSent: number;
  /** Flagged, corrupt or lost. */
  packetsHarmed: number;
  /** Epochs that failed. */
  failures: number;
}

export function replayLines({ command, trace, traceFirstCycle }: Replay): string[] {
  return [
    `Replay      ${command}`,
    ...(trace ? [`Bus trace   ${trace}, from cycle ${traceFirstCycle}`] : []),
  ];
}

/** The lines that follow the summary of a run. They are not wrapped, so that the command can be copied. */
export function formatSoakLines({ soak: { epochs, epochsDone, epochsResumed, replay } }: SoakResult): string {
  const done = `${formatCount(epochsDone)}${epochs === null ? '' : ` of ${formatCount(epochs)}`} done`;
  const resumed = epochsResumed > 0 ? `, ${formatCount(epochsResumed)} of them before this start` : '';
  return `${[`Epochs      ${done}${resumed}`, ...(replay ? replayLines(replay) : [])].join('\n')}\n`;
}

export function formatProgress(progress: SoakProgress): string {
  const { fraction, secondsLeft, epochsDone, wordsPerSecond, packetsHarmed, failures } = progress;
  return [
    formatPercent(fraction),
    ...(secondsLeft === null ? [] : [`${formatNs(Math.ceil(secondsLeft) * 1e9)} left`]),
    counted(failures, 'failure'),
    `${counted(packetsHarmed, 'packet')} harmed`,
    `${formatNumber(wordsPerSecond / 1e6)} M words/s`,
    counted(epochsDone, 'epoch'),
  ].join(', ');
}
