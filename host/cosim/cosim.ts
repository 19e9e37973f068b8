// Runs a simulator whose bench has spi42's modules, and judges the design between them.
import { createHash } from 'node:crypto';
import { InputError } from '../errors.js';
import { type CaptureWriter, captureFormatOf, createCaptureWriter } from '../formats/capture/index.js';
import { OutputFile } from '../formats/output-file.js';
import { WarningLog } from '../results/warnings.js';
import { scenarioWarnings } from '../scenario/resolve/resolve.js';
import type { Scenario } from '../scenario/schema/schema.js';
import { Judge } from './ending.js';
import type { Arrival } from './ends.js';
import { type CosimResult, resultOf } from './result.js';
import { Session, type SessionOptions } from './session.js';
import { type Ending, Simulator, type SimulatorOptions } from './simulator.js';

export interface CosimOptions extends SessionOptions, Omit<SimulatorOptions, 'onMessage'> {
  /** Writes the packets that come out of the design; pcapng if the name ends so. */
  outPcap?: string;
  linkType?: number;
}

const DIGEST_DIGITS = 16;

function neverConnected(ending: Ending, { command, timeoutSeconds }: CosimOptions): InputError {
  const what = {
    exit: `ended with exit code ${ending.how === 'exit' && ending.code}`,
    signal: `crashed with ${ending.how === 'signal' && ending.signal}`,
    silence: `was killed after ${timeoutSeconds} s (--timeout)`,
  }[ending.how];
  return new InputError(
    `${command[0]} ${what}, and never connected: its bench needs spi42_source or spi42_sink, compiled with the arguments that "spi42 hdl" prints`,
  );
}

function record(capture: CaptureWriter, { data, channel, flags, timeNs }: Arrival, linkType?: number): void {
  const nanoseconds = Math.round(timeNs);
  const comment = flags.length > 0 ? flags.join(', ') : undefined;
  capture.write({
    data,
    seconds: Math.floor(nanoseconds / 1e9),
    nanoseconds: nanoseconds % 1e9,
    channel,
    linkType,
    comment,
  });
}

function warnOfSettings(scenario: Scenario, warnings: WarningLog): void {
  for (const message of scenarioWarnings(scenario)) warnings.add('setting', message);
  if (scenario.expect.maxLostLineTime !== undefined)
    warnings.add(
      'unused',
      'cosim does not measure lost line time, so expect.maxLostLineTime was not checked',
    );
  if (scenario.pairs > 1) warnings.add('setting', 'cosim runs only pair 0 of the scenario');
  if (scenario.link.topology === 'loopback')
    warnings.add('setting', 'the design takes the place of the loopback');
}

/** Bad input, or a simulator that never connects, rejects with an InputError. All else gives a verdict. */
export async function cosim(scenario: Scenario, options: CosimOptions): Promise<CosimResult> {
  const { outPcap, linkType, signal } = options;
  const warnings = new WarningLog();
  warnOfSettings(scenario, warnings);
  const file = outPcap === undefined ? undefined : new OutputFile(outPcap);
  try {
    const capture = file && createCaptureWriter(file, captureFormatOf(outPcap ?? ''));
    const hash = createHash('sha256');
    let startedAt = performance.now();
    const session = new Session(scenario, options, {
      onStart: () => {
        simulator.removeFiles();
        startedAt = performance.now();
      },
      onArrival: (arrival) => {
        hash.update(`${arrival.cycle} ${arrival.channel} ${arrival.flags} `).update(arrival.data);
        if (capture) record(capture, arrival, linkType);
      },
    });
    const simulator = new Simulator({ ...options, onMessage: (line, reply) => session.answer(line, reply) });
    const ending = await simulator.run();
    if (signal?.aborted) session.stop = 'interrupted';
    else if (session.hellos.length === 0) throw neverConnected(ending, options);
    session.finish();
    new Judge(session, warnings).judge(ending, options);
    capture?.finish();
    file?.close();
    const digest = hash.digest('hex').slice(0, DIGEST_DIGITS);
    return resultOf(session, warnings, { digest, wallSeconds: (performance.now() - startedAt) / 1000 });
  } finally {
    file?.discard();
  }
}
