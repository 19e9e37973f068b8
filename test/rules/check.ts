import { BusCheck } from '../../host/decode/bus-check.js';

/** Plays a recording in blocks of `size` words, and gives its findings and summary. */
export function check({ words, status = [] }, options = {}, size = 1000) {
  const busCheck = new BusCheck({ dip4: 'right', hasStatus: status.length > 0, ...options });
  const events = [];
  for (let firstCycle = 0; firstCycle < words.length; firstCycle += size) {
    events.push(
      ...busCheck.take({
        firstCycle,
        words: Uint32Array.from(words.slice(firstCycle, firstCycle + size)),
        status: status.filter(({ cycle }) => cycle >= firstCycle && cycle < firstCycle + size),
        findings: [],
      }),
    );
  }
  events.push(...busCheck.finish(true));
  return { findings: events.filter(({ message }) => message), summary: busCheck.summary() };
}
