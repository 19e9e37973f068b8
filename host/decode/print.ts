import { once } from 'node:events';
import { InputError } from '../errors.js';
import { captureFormatOf, createCaptureWriter } from '../formats/capture/index.js';
import { isStandardOutput, OutputFile } from '../formats/output-file.js';
import { readTrace, type Trace, type TraceOptions } from '../formats/trace/index.js';
import { type DecodeOptions, decode } from './decode.js';
import { describeEvent, describeSummary, OPPOSITE_ROTATION } from './describe.js';
import type { DecodeEvent, DecodeSummary, PacketEvent } from './events.js';

export interface PrintOptions extends Omit<DecodeOptions, 'onEvents'> {
  trace: TraceOptions;
  jsonl?: boolean;
  /** Leaves out the packets that have no flag. */
  quiet?: boolean;
  outPcap?: string;
  linkType?: number;
  /** Bus cycles a second, for the packets of a trace that has no times. */
  rate: number;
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

/** Decodes a file to standard output, and to a capture if asked. */
export async function printTrace(path: string, options: PrintOptions): Promise<DecodeSummary> {
  const { jsonl, quiet, outPcap, linkType, onWarning } = options;
  const trace = await readTrace(path, { ...options.trace, onWarning });
  const file = outPcap === undefined ? undefined : new OutputFile(outPcap);
  const capture = file && createCaptureWriter(file, captureFormatOf(outPcap ?? ''));
  const output = isStandardOutput(outPcap) ? process.stderr : process.stdout;

  const onEvents = async (events: DecodeEvent[]): Promise<void> => {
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
    const shown = quiet
      ? events.filter((event) => event.type !== 'packet' || event.flags.length > 0)
      : events;
    const text = shown
      .map((event) => (jsonl ? `${JSON.stringify(event)}\n` : describeEvent(event, trace)))
      .join('');
    if (text !== '' && !output.write(text)) await once(output, 'drain');
  };
  try {
    const summary = await decode(trace, { ...options, onEvents });
    if (summary.cycles === 0) throw new InputError(`${trace.name} holds no bus words`);
    capture?.finish();
    file?.close();
    if (trace.signals.status !== undefined && summary.statusesInFrame === null) {
      onWarning(
        'the status bus shows no two frames to measure, so it is not checked; --statuses gives their length',
      );
    }
    if (!jsonl) output.write(describeSummary(summary));
    else if (summary.fitsOppositeRotation) onWarning(OPPOSITE_ROTATION);
    return summary;
  } finally {
    file?.discard();
  }
}
