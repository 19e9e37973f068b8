// What a soak prints beside the summary of a run.
import type { Replay, SoakProgress, SoakResult } from '../results/soak-result.js';
import { counted, formatCount, formatNs, formatNumber, formatPercent } from '../text/format.js';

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
