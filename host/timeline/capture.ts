import { statSync } from 'node:fs';
import { InputError } from '../errors.js';
import type { Job } from '../jobs/job.js';
import type { RunObservers } from '../jobs/probed-pair.js';
import type { CaptureSource } from '../replay/options.js';
import { replay } from '../replay/replay.js';
import { WarningLog } from '../results/warnings.js';

const isPlainFile = (path: string): boolean =>
  path !== '-' && statSync(path, { throwIfNoEntry: false })?.isFile() === true;

/** Replays captures again with observers on the job's pair, until a signal aborts. False if they cannot be read twice. */
export async function observeReplay(
  { scenario, pair }: Job,
  { pcap = [], replaySpeed, loop, channelBy, wireLength }: CaptureSource,
  observers: RunObservers,
  signals: readonly (AbortSignal | undefined)[],
): Promise<boolean> {
  if (![pcap].flat().every(isPlainFile)) return false;
  try {
    await replay(scenario, {
      ...{ pcap, replaySpeed, loop, channelBy, wireLength },
      threads: 1,
      recorder: { observers: (each) => (each === pair ? observers : undefined), expectTag: () => {} },
      // The run has given them all.
      warnings: new WarningLog(),
      signal: AbortSignal.any(signals.filter((signal) => signal !== undefined)),
    });
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}
