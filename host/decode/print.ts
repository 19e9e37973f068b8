import { once } from 'node:events';
import { InputError } from '../errors.js';
import { captureFormatOf, createCaptureWriter } from '../formats/capture/index.js';
import { TimeOrderedWriter } from '../formats/capture/time-order.js';
import { isStandardOutput, OutputFile } from '../formats/output-file.js';
import { readTrace, type Trace, type TraceOptions } from '../formats/trace/index.js';
import { type DecodeOptions, decode } from './decode.js';
import { describeEvent, describeSummary, warningsOf } from './describe.js';
import type { DecodeEvent, DecodeSummary, PacketEvent } from './events.js';
import { FindingLog, findingOf, oppositeRotation } from './findings.js';

export interface PrintOptions extends Omit<DecodeOptions, 'onEvents'> {
  trace: TraceOptions;
  jsonl?: boolean;
  /** Prints the summary and the first findings as one object, and no events. */
  json?: boolean;
  /** Leaves out the packets that have no flag. */
  quiet?: boolean;
  outPcap?: string;
  linkType?: number;
  /** Bus cycles a second, for the packets of a trace that has no times. */
  rate: number;
  /** Once nobody reads the events, only the verdict is left to find, and one finding settles that. */
  outputLost?: AbortSignal;
  onWarning(message: string): void;
}

function timeOf(
  { cycle }: PacketEvent,
  trace: Trace,
  rate: number,
): { seconds: number; nanoseconds: number } {
  const nanoseconds = Math.round(1e9 * (trace.locate(cycle)?.seconds ?? Math.max(cycle, 0) / rate));
  return { seconds: Math.floor(nanoseconds / 1e9), nanoseconds: nanoseconds % 1e9 };
}

function resultOf(whole: DecodeSummary, log: FindingLog): object {
  const { findings: findingCount, ...summary } = whole;
  const warnings = warningsOf(whole);
  const verdict = findingCount === 0 ? 'pass' : 'fail';
  return { version: 1, verdict, warnings, findings: log.sorted(), findingCount, ...summary };
}

/** Decodes a file to standard output, and to a capture if asked. */
export async function printTrace(path: string, options: PrintOptions): Promise<DecodeSummary> {
  const { json, jsonl, quiet, outPcap, linkType, onWarning } = options;
  const trace = await readTrace(path, { ...options.trace, onWarning });
  const file = outPcap === undefined ? undefined : new OutputFile(outPcap);
  // A packet has the time of its start, but is known only at its end.
  const capture =
    file && new TimeOrderedWriter(createCaptureWriter(file, captureFormatOf(outPcap ?? '')), file);
  const output = isStandardOutput(outPcap) ? process.stderr : process.stdout;

  const log = new FindingLog();
  const timeNsOf = ({ cycle }: DecodeEvent): number =>
    Math.round(1e12 * (trace.locate(cycle)?.seconds ?? cycle / options.rate)) / 1e3;
  const lineOf = (event: DecodeEvent): string =>
    `${JSON.stringify(event.type === 'packet' ? event : { ...event, timeNs: timeNsOf(event) })}\n`;

  let hasFinding = false;
  const signal = {
    get aborted(): boolean {
      return (
        options.signal?.aborted === true || (hasFinding && !capture && options.outputLost?.aborted === true)
      );
    },
  };
  const onEvents = async (events: DecodeEvent[]): Promise<void> => {
    hasFinding ||= events.some((event) => event.message);
    for (const event of events) {
      if (!capture || event.type !== 'packet') continue;
      const comment = event.flags.length > 0 ? event.flags.join(', ') : undefined;
      const { channel, data } = event;
      capture.write({
        data: Buffer.from(data, 'hex'),
        ...timeOf(event, trace, options.rate),
        channel,
        linkType,
        comment,
      });
    }
    if (json) {
      for (const event of events) if (event.message) log.add(findingOf(event, timeNsOf(event)));
      return;
    }
    const shown = quiet
      ? events.filter((event) => event.type !== 'packet' || event.flags.length > 0)
      : events;
    const text = shown
      .map((event) => (jsonl ? lineOf(event) : describeEvent(event, trace, options.rate)))
      .join('');
    if (text !== '' && !output.write(text)) await once(output, 'drain');
  };
  try {
    const summary = await decode(trace, { ...options, signal, onEvents });
    if (summary.cycles === 0) throw new InputError(`${trace.name} holds no bus words`);
    capture?.finish();
    file?.close();
    if (trace.signals.status !== undefined && summary.statusesInFrame === null) {
      onWarning(
        'the status bus shows no two frames to measure, so it is not checked; --statuses gives their length',
      );
    }
    if (json) output.write(`${JSON.stringify(resultOf(summary, log))}\n`);
    else if (!jsonl) output.write(describeSummary(summary, options));
    else if (summary.fitsOppositeRotation) onWarning(oppositeRotation(options.dip4));
    return summary;
  } finally {
    file?.discard();
  }
}
