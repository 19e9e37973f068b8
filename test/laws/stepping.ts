import { differences, inOrder, playKernel } from './play.js';

const LONGEST_DRAIN = 30000;

const readAll = (pair) => ({
  ...pair.counters(),
  ...pair.levels(),
  digest: pair.digest,
  ports: pair.ports.all.map((port) => ({ ...pair.ports.counters(port), state: pair.ports.state(port) })),
  drained: pair.drained,
  firstHarm: pair.firstHarm(),
});

/** Plays the case, then ends it as a run ends: drained if it can be, and settled. */
function playToTheEnd(linkCase, options) {
  const run = playKernel(linkCase, readAll, options);
  const { pair } = run;
  pair.stopTraffic();
  pair.stopFaults();
  const limit = pair.now + LONGEST_DRAIN;
  pair.advanceTo(limit, 'drained');
  pair.settle();
  const channels = Array.from({ length: linkCase.config.channels }, (_, channel) => ({
    ...pair.channelCounters(channel),
    latencyBins: pair.latencyBins(channel),
  }));
  const ending = [{ now: pair.now, finishedAt: pair.drained ? pair.finishedAt : null, ...readAll(pair) }];
  return { ...run, events: inOrder(run.events), channels, ending };
}

const SEEN_BY = { onWords: 'words', onEvent: 'events', onPacket: 'packets' };

/** Plays a case in whole steps with every observer, then with the given steps and observers. */
export function compareSteppings(linkCase, { steps, observe }) {
  const whole = playToTheEnd(linkCase, {});
  const cut = playToTheEnd(linkCase, { steps, observe });
  const names = [...observe.map((observer) => SEEN_BY[observer]), 'sends', 'readings', 'ending', 'channels'];
  return { whole, differences: differences(cut, whole, names) };
}
