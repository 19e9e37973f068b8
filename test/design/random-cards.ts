// Random line cards, and traffic for them that their design has not seen.
import fc from 'fast-check';
import { between, mostly, record } from '../laws/settings.js';

const oneOf = (...values) => fc.constantFrom(...values);
const seed = between(1000, 2 ** 31);

const group = record({
  mbps: fc.oneof(oneOf(1000, 100, 155.52, 622.08, 2396.16, 2500, 5000, 9584.64, 10000), between(50, 6000)),
  count: mostly(fc.oneof(between(1, 4), between(1, 12)), between(13, 48), 8),
  overhead: oneOf(20, 9, 0),
  sides: mostly(oneOf(['sink']), oneOf(['source'], ['source', 'sink']), 1),
});

const drawn = record({
  groups: fc.oneof(...[1, 2, 3].map((length) => fc.array(group, { minLength: length, maxLength: length }))),
  least: fc.oneof(oneOf(64, 40), between(32, 200)),
  greatest: fc.oneof(oneOf(1518, 1500, 9018, 4470, 576), between(300, 3000)),
  megabits: fc.oneof(oneOf(700, 800, 1000), between(622, 1250)),
  /** The share of the bus that the lines may take together. */
  fill: between(50, 97),
  width: oneOf(64, 128),
  burstLen: oneOf(16, 16, 8, 4, 32, 12),
  burstMode: mostly(oneOf(1), oneOf(0)),
  statusMode: oneOf('addressable', 'transparent'),
  rsClkDiv: mostly(oneOf(0), oneOf(1)),
  readMode: mostly(oneOf('fullBurst'), oneOf('partialBurst')),
  hasSpareChannel: mostly(oneOf(false), oneOf(true), 7),
});

/** Takes as many of the drawn ports as the bus has room for, and one at least. */
function scenarioOf({ groups, least, greatest, megabits, fill, width, hasSpareChannel, ...core }) {
  const ports = { source: [], sink: [] };
  let [channels, room] = [0, (16 * megabits * fill) / 100];
  for (const { overhead, sides, ...wanted } of groups) {
    const mbps = channels === 0 ? Math.min(wanted.mbps, Math.floor(room)) : wanted.mbps;
    const count = Math.min(wanted.count, Math.floor(room / mbps));
    if (count === 0) continue;
    for (const side of sides)
      ports[side].push({ channels: `${channels}-${channels + count - 1}`, rate: `${mbps}Mbps`, overhead });
    channels += count;
    room -= count * mbps;
  }
  const { burstLen, burstMode, statusMode, rsClkDiv, readMode } = core;
  return {
    link: {
      channels: channels + Number(hasSpareChannel),
      rate: `${megabits}Mbps`,
      width,
      userClock: `${Math.round(megabits * (width === 64 ? 0.31 : 0.19))}MHz`,
    },
    source: { burstLen, burstMode, statusMode, ports: ports.source },
    sink: { rsClkDiv, readMode, ports: ports.sink },
    traffic: { size: `${least}-${greatest}` },
  };
}

/** Each size is a place in the card's range, in thousandths. */
const place = fc.oneof(oneOf(0, 1000), between(0, 30), between(0, 1000));
const mix = fc.array(record({ place, weight: between(1, 20) }), { minLength: 1, maxLength: 3 });
const mixes = (length) => fc.array(mix, { minLength: length, maxLength: length });
const stalls = record({ micros: between(5, 100), apart: between(3, 12), random: fc.boolean() });

/** The first soak has long packets among short ones, and the second any one mix. In the others the channels differ. */
const extremes = between(5, 60).map((weight) => [
  [
    { place: 0, weight },
    { place: 1000, weight: 1 },
  ],
]);
const soaks = fc.tuple(
  ...[extremes, mixes(1), mixes(2), mixes(5)].map((mixes) => record({ seed, mixes, stalls })),
);

export const card = record({ scenario: drawn.map(scenarioOf), soaks });

/** The settings of one soak of a card: its own mix of sizes on each channel, and stalls of every sink port. */
export function soakSettings({ link, sink, traffic }, { seed, mixes, stalls }) {
  const [least, greatest] = traffic.size.split('-').map(Number);
  const sizesOf = (mix) =>
    mix.map(({ place, weight }) => ({
      size: least + Math.round(((greatest - least) * place) / 1000),
      weight,
    }));
  const streams = Array.from({ length: link.channels }, (_, channels) => ({
    channels,
    size: sizesOf(mixes[channels % mixes.length]),
  }));
  const { micros, apart, random } = stalls;
  const events = sink.ports.flatMap(({ channels }) => {
    const [first, last] = channels.split('-').map(Number);
    return Array.from({ length: last - first + 1 }, (_, index) => ({
      kind: 'stall',
      channel: first + index,
      duration: `${micros}us`,
      every: `${micros * apart}us`,
      random,
    }));
  });
  return { seed, traffic: { streams }, faults: { events } };
}
