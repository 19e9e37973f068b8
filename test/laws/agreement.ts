import { COUNTER_NAMES } from '../reference/recorder.js';
import { differences, inOrder, playKernel, playReference } from './play.js';

const LEVELS = ['sourceFifo', 'sinkFifo', 'sendQueues'];
const ALWAYS_COUNTED = ['packetsSent', 'bytesSent', 'queuePeak'];
const COUNTED_WITHOUT_HARM = ['packetsDelivered', 'bytesDelivered', 'latencySum', 'latencyMin', 'latencyMax'];
const PORT_COUNTERS = ['misses', 'lineBytes', 'queueTrough', 'leastLead'];

const pick = (object, keys) => Object.fromEntries(keys.map((key) => [key, object[key]]));
const readCounters = (pair) => ({
  ...pick({ ...pair.counters(), ...pair.levels() }, [...COUNTER_NAMES, ...LEVELS]),
  portQueues: pair.ports.all.map(({ side, channel }) => pair.ports.queueLevel(side, channel)),
});

/** The reference does not follow harmed packets, so it knows when each was sent only if there are none. */
function isHarmless({ faulty, config }, { readings }) {
  const { overflows, sinkSyncLosses, dip4Errors } = readings.at(-1);
  return (
    !faulty &&
    overflows + sinkSyncLosses + dip4Errors === 0 &&
    config.source.invertMask === config.sink.invertMask
  );
}

function comparable(run, channels, harmless) {
  const counted = harmless ? [...ALWAYS_COUNTED, ...COUNTED_WITHOUT_HARM] : ALWAYS_COUNTED;
  return {
    ...run,
    events: inOrder(run.events),
    packets: harmless ? run.packets : run.packets.map(({ sentAt, tag, ...rest }) => rest),
    channels: Array.from({ length: channels }, (_, channel) =>
      pick(run.pair.channelCounters(channel), counted),
    ),
    ports: run.pair.ports.all.map((port) =>
      pick(run.pair.ports.counters(port), harmless ? [...PORT_COUNTERS, 'lostCycles'] : PORT_COUNTERS),
    ),
  };
}

/** Plays a case on both models. */
export function compareWithReference(linkCase) {
  const reference = playReference(linkCase, readCounters);
  const harmless = isHarmless(linkCase, reference);
  const [actual, expected] = [playKernel(linkCase, readCounters), reference].map((run) =>
    comparable(run, linkCase.config.channels, harmless),
  );
  return {
    reference,
    differences: differences(actual, expected, [
      'words',
      'events',
      'packets',
      'sends',
      'readings',
      'channels',
      'ports',
    ]),
  };
}
