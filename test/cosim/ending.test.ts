// Plays the part of the Verilog modules, so that no simulator is needed.
import { expect, test } from 'vitest';
import { Judge } from '../../host/cosim/ending.js';
import { resultOf } from '../../host/cosim/result.js';
import { Session } from '../../host/cosim/session.js';
import { wordText } from '../../host/decode/findings.js';
import { WarningLog } from '../../host/results/warnings.js';
import { parseScenario } from '../../host/scenario/index.js';
import { burst, bytes, control, FRAMING, frames, IDLE, idles, STARVING, seal, training } from '../api/bus.js';

const WORD_PS = 1429;

/** `block` gives a block's cycles and items from its first cycle and the last reply, or nothing to end the bench. */
function simulate(module, settings, block) {
  const scenario = parseScenario({ link: { channels: 2 }, source: { dataMaxT: 0 }, ...settings });
  const session = new Session(
    scenario,
    { dip4: 'right', patience: 10_000 },
    { onStart() {}, onArrival() {} },
  );
  let reply = null;
  session.answer(`hello ${module} 1 0`, (answer) => (reply = answer));
  for (let cycle = 0, next = block(0, reply); next && reply[0] === 0; next = block(cycle, reply)) {
    const [cycles, items] = next;
    const times = `${cycle * WORD_PS} ${(cycle + cycles - 1) * WORD_PS}`;
    session.answer(
      `${module} 0 ${cycles} ${times} ${items.map(wordText).join('')}`,
      (answer) => (reply = answer),
    );
    cycle += cycles;
  }
  session.finish();
  const warnings = new WarningLog();
  new Judge(session, warnings).judge({ how: 'exit', code: 0 }, { timeoutSeconds: 1, dip4: 'right' });
  const result = resultOf(session, warnings, { digest: '', wallSeconds: 1 });
  return { ...result, kinds: result.findings.map(({ kind }) => kind) };
}

/** It idles after its words, until `endAt`. */
function transmitter(sent, settings, endAt = Infinity) {
  const words = seal([IDLE, ...training(30), ...idles(200), ...sent, IDLE]);
  return simulate('spi42_sink', settings, (cycle, reply) => {
    const length = cycle === 0 ? reply[6] : 8 * (reply.length - 4);
    return cycle < endAt && [length, Array.from({ length }, (_, at) => words[cycle + at] ?? IDLE)];
  });
}

/** It is always starving, until its status clock stops. */
function receiver(settings, stopAt = Infinity) {
  const frame = frames([STARVING, STARVING]);
  let isFirst = true;
  return simulate('spi42_source', settings, (cycle, reply) => {
    const length = isFirst ? 0 : (reply.length - 4) / 3;
    const symbolAt = (edge) => (edge < 20 ? FRAMING : frame[edge % frame.length]);
    const edges = cycle < stopAt ? length / 8 : 0;
    isFirst = false;
    return [
      length,
      Array.from({ length: edges }, (_, edge) => ((8 * edge) << 4) | symbolAt(cycle / 8 + edge)),
    ];
  });
}

const PACKET = burst(0, bytes(20));

test.each(['1ms', '10us'])('a transmitter that stops inside a packet fails a run of %s', (duration) => {
  const begun = [control({ channel: 1, sop: true }), ...new Array(8).fill(1)];
  expect(transmitter([...PACKET, ...begun], { duration }).kinds).toEqual(['incomplete']);
  expect(transmitter(PACKET, { duration }).kinds).toEqual([]);
});

test('a bench that ends before the packets that were asked for fails', () => {
  expect(transmitter(PACKET, { packets: 100 }, 2000).kinds).toEqual(['endedEarly']);
  expect(transmitter(PACKET, { packets: 1 }, 2000).kinds).toEqual([]);
  expect(transmitter(PACKET, {}, 2000).kinds).toEqual([]);
});

test('a status clock that stops is named, whether or not the traffic gets through', () => {
  expect(receiver({ packets: 2 })).toMatchObject({ kinds: [], blindShare: null });
  expect(receiver({ packets: 2, traffic: { size: 40 } }, 1500).kinds).toEqual(['noStatus']);
  expect(receiver({ packets: 200 }, 1500).findings).toMatchObject([
    { kind: 'noStatus' },
    { kind: 'noProgress', message: expect.stringMatching(/TSClk has had no rising edge since/) },
  ]);
});

test('a run in which faults harm every packet is blind, and does not pass', () => {
  const result = receiver({ packets: 3, traffic: { size: 1500 }, faults: { ber: 1e-3 } });
  expect(result).toMatchObject({ kinds: ['noDelivery'], blindShare: 1 });
  expect(result.warnings.map(({ kind }) => kind)).toContain('blind');
});
