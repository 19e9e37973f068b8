import { createJob } from '../../host/jobs/job.js';
import { PairRun } from '../../host/jobs/pair-run.js';
import { measure } from '../../host/results/measure.js';
import { parseScenario } from '../../host/scenario/index.js';

/** Runs one pair. Each of `changes` is `[cycle, kernel fault]`, in order of time. */
export function play(settings, changes = [], observers = {}) {
  const scenario = parseScenario(settings);
  const run = new PairRun(createJob(scenario, 0), { observers });
  for (const [cycle, fault] of changes) {
    while (run.pair.now < cycle) run.step(cycle - run.pair.now);
    run.pair.inject(fault);
  }
  while (run.phase !== 'done') run.step();
  return { pair: run.pair, ...measure(scenario, run.tally(), { wallSeconds: 1, workers: 1 }) };
}

/** The bus of a run, and the cycle of each control word that starts a packet. */
export function busOf(settings) {
  const words = [];
  play(settings, [], { onWords: (some) => words.push(...some) });
  const starts = words.flatMap((word, cycle) => ((word & 0x19000) === 0x19000 ? [cycle] : []));
  return { words, starts };
}
