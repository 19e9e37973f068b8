// Plays a case on a kernel pair or on the reference, and keeps all that it shows.
import { isDeepStrictEqual } from 'node:util';
import { Pair } from '../../host/kernel/pair.js';
import { flagNames } from '../../host/kernel/readout/flags.js';
import { ReferencePair } from '../reference/pair.js';

const LONGEST_START = 12000;

function perform(pair, action, step, results) {
  if (action.call === 'pause') pair.pause(action.channel, action.paused);
  else if (action.call === 'inject') pair.inject(action.fault);
  else if (action.call !== 'send') pair[action.call]();
  else {
    for (let copy = 0; copy < action.count; copy++) {
      const tag = 100 * step + copy + 1;
      const data = new Uint8Array(action.size).map((_, i) => tag + i * 37 + (i >> 8));
      results.push(pair.send(action.channel, data, tag));
    }
  }
}

/** `read` is called after each wait. `advance(cycle, until)` moves time. */
function play(pair, { waitForFrame, limit, script, lastWait }, read, advance) {
  const readings = [];
  const sends = [];
  const wait = (cycles, until) => {
    if (cycles === 0) return;
    advance(pair.now + cycles, until);
    readings.push({ now: pair.now, inFrame: pair.inFrame, ...pair.probe(), ...read(pair) });
  };
  if (waitForFrame) wait(LONGEST_START, 'inFrame');
  pair.startTraffic(limit);
  script.forEach((entry, step) => {
    wait(entry.wait);
    perform(pair, entry.action, step, sends);
  });
  wait(lastWait);
  return { readings, sends };
}

const hex = (bytes) => Buffer.from(bytes).toString('hex');

/** Advances in steps of the given lengths, used in turn; or at once, if there are none. */
function stepper(pair, steps) {
  let taken = 0;
  return (cycle, until) => {
    while (pair.now < cycle && !(until && pair.inFrame)) {
      pair.advanceTo(Math.min(cycle, pair.now + (steps[taken++ % steps.length] ?? Infinity)), until);
    }
  };
}

export function playKernel(
  linkCase,
  read,
  { steps = [], observe = ['onWords', 'onEvent', 'onPacket'] } = {},
) {
  const seen = { words: [], events: [], packets: [] };
  const observers = {
    onWords: (words, firstCycle) => {
      if (firstCycle !== seen.words.length)
        throw new Error(`words jump from cycle ${seen.words.length} to ${firstCycle}`);
      for (const word of words) seen.words.push(word);
    },
    onEvent: ({ type, cycle }) => seen.events.push({ type, cycle }),
    onPacket: ({ channel, flags, sentAt, receivedAt, leftAt, tag, memory, offset, length }) => {
      const data = hex(memory.subarray(offset, offset + length));
      seen.packets.push({ channel, receivedAt, leftAt, sentAt, tag, flags: flagNames(flags), length, data });
    },
  };
  const pair = new Pair(linkCase.config, Object.fromEntries(observe.map((name) => [name, observers[name]])));
  return { pair, ...seen, ...play(pair, linkCase, read, stepper(pair, steps)) };
}

export function playReference(linkCase, read) {
  const seen = { words: [], events: [], packets: [] };
  const pair = new ReferencePair(linkCase.config, {
    onWord: (word) => seen.words.push(word),
    onEvent: (event) => seen.events.push(event),
    onPacket: ({ data, ...rest }) => seen.packets.push({ ...rest, length: data.length, data: hex(data) }),
  });
  return { pair, ...seen, ...play(pair, linkCase, read, stepper(pair, [])) };
}

/** The rules give the events of one cycle no order. */
export const inOrder = (events) =>
  events.toSorted((a, b) => a.cycle - b.cycle || a.type.localeCompare(b.type));

function describeItem(item, other) {
  if (typeof item === 'number') return item.toString(16);
  if (!item || !other || typeof item !== 'object') return JSON.stringify(item)?.slice(0, 300);
  const shown = Object.entries(item).filter(
    ([key, value]) =>
      ['now', 'cycle', 'type', 'receivedAt', 'channel'].includes(key) ||
      !isDeepStrictEqual(value, other[key]),
  );
  return JSON.stringify(Object.fromEntries(shown)).slice(0, 600);
}

/** The first difference in each named list; a whole diff of such long lists would be slow and unreadable. */
export function differences(actual, expected, names) {
  return names.flatMap((name) => {
    const [got, wanted] = [actual[name], expected[name]];
    for (let i = 0; i < Math.max(got.length, wanted.length); i++) {
      if (got[i] === wanted[i] || isDeepStrictEqual(got[i], wanted[i])) continue;
      return `${name}[${i}] is ${describeItem(got[i], wanted[i])}, not ${describeItem(wanted[i], got[i])}`;
    }
    return [];
  });
}
