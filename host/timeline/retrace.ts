// Makes the timeline of a result by running one of its jobs again. So a run that gets no page pays nothing for it.
import { InputError } from '../errors.js';
import { PairRun } from '../jobs/pair-run.js';
import { turns } from '../jobs/run-job.js';
import type { CaptureSource } from '../replay/options.js';
import type { RunResult } from '../results/result.js';
import { Sampler } from './sampler.js';
import { isOfCapture, Subject } from './subject.js';
import type { TimelineOutcome } from './timeline.js';

/** Those of the call that gave the result. */
export type RetraceOptions = CaptureSource & { signal?: AbortSignal };

/** Some seconds of emulation, which is as long as a call that cannot be interrupted should take. */
const BLOCKING_CYCLES = 2 ** 32;
/** After Ctrl-C only a moment is left. */
const HURRIED_CYCLES = 2 ** 26;

const TOO_FAR = {
  missing:
    'The failure is too far into the run to be reached again here. `--html` on the run itself gives its timeline.',
};
const STOPPED = { missing: 'The work was stopped before the timeline could be made.' };
const NEEDS_CAPTURE = {
  missing:
    'The timeline of a capture needs its packets again, so only a run with `--html` that reads them from files gives it.',
};

/** A stored result may have settings that are refused today. */
function subjectOf(result: RunResult): Subject | { missing: string } {
  if (result.totals.cycles === 0) return STOPPED;
  try {
    return new Subject(result);
  } catch (error) {
    if (error instanceof InputError) return { missing: `The run cannot be repeated: ${error.message}.` };
    throw error;
  }
}

/** Yields after each step, so that its caller can let others run. */
function* retrace(subject: Subject): Generator<void, TimelineOutcome> {
  const { job, config, failure } = subject;
  const sampler = new Sampler(config, subject.window);
  const run = new PairRun(job, {
    observers: sampler.observers,
    controlFaults: failure?.controlRun && config.faults,
  });
  while (run.phase !== 'done' && !sampler.isFull) yield run.step();
  run.pair.dispose();
  return subject.movesAfter(sampler) ? yield* retrace(subject) : subject.outcomeOf(sampler);
}

export function timelineAtOnce(result: RunResult): TimelineOutcome {
  const subject = isOfCapture(result) ? NEEDS_CAPTURE : subjectOf(result);
  if ('missing' in subject) return subject;
  if (subject.window.from > BLOCKING_CYCLES) return TOO_FAR;
  const steps = retrace(subject);
  for (;;) {
    const { done, value } = steps.next();
    if (done) return value;
  }
}

async function retraceCapture(
  subject: Subject,
  capture: CaptureSource,
  signal?: AbortSignal,
): Promise<TimelineOutcome> {
  const { observeReplay } = await import('./capture.js');
  const ended = new AbortController();
  const sampler = new Sampler(subject.config, subject.window, () => ended.abort());
  const isRead = await observeReplay(subject.job, capture, sampler.observers, [ended.signal, signal]);
  if (!isRead) return NEEDS_CAPTURE;
  if (signal?.aborted) return STOPPED;
  return subject.movesAfter(sampler) ? retraceCapture(subject, capture, signal) : subject.outcomeOf(sampler);
}

/** It goes as far into the run as it must, unless `signal` aborts. */
export async function timelineOf(result: RunResult, options: RetraceOptions): Promise<TimelineOutcome> {
  const subject = subjectOf(result);
  if ('missing' in subject) return subject;
  const signal = subject.window.from > HURRIED_CYCLES ? options.signal : undefined;
  if (isOfCapture(result)) return retraceCapture(subject, options, signal);
  const steps = retrace(subject);
  while (!signal?.aborted) {
    const { done, value } = steps.next();
    if (done) return value;
    if (turns.isOver) await turns.next();
  }
  return STOPPED;
}
