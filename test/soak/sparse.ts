// A link whose packets are each one burst, alone among idle words, and ways to tamper with them.
import { seal } from '../api/bus.js';
import { busOf, play } from './links.js';

/** A payload control word, 20 bytes, and the word with the EOP. */
const PACKET_WORDS = 12;

/** `run` takes changes as `play` does, in any order. */
export function sparseLink(changed = {}) {
  const settings = { packets: 6, size: 20, load: '1%', channels: 1, burstLen: 2, dataMaxT: 0, ...changed };
  const { words, starts } = busOf(settings);
  const inOrder = (changes) => changes.toSorted(([a], [b]) => a - b);
  return {
    starts,
    packets: starts.map((at) => words.slice(at, at + PACKET_WORDS)),
    run: (...changes) => play(settings, inOrder(changes)),
  };
}

export const flip = (cycle, mask, cycles = 1) => [cycle, { kind: 'flip', bus: 'data', mask, cycles }];
/** Puts these words on the bus, with good parity. */
export const put = (cycle, words) => [cycle, { kind: 'words', words: seal(words) }];
/** The same change, which the checker is not told of. */
export const secretly = ([cycle, fault]) => [cycle, { ...fault, unrecorded: true }];
