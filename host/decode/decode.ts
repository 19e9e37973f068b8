import type { Trace } from '../formats/trace/index.js';
import { BusCheck, type CheckOptions } from './bus-check.js';
import type { DecodeEvent, DecodeSummary } from './events.js';

export interface DecodeOptions extends Pick<CheckOptions, 'limits' | 'statuses' | 'dip4'> {
  /** A packet that the end of the trace cuts off is no finding. */
  openEnded?: boolean;
  signal?: { readonly aborted: boolean };
  /** Called with each batch, in the order in which a Sink would know of them. */
  onEvents(events: DecodeEvent[]): void | Promise<void>;
}

export async function decode(trace: Trace, options: DecodeOptions): Promise<DecodeSummary> {
  const { limits, statuses, dip4 } = options;
  const check = new BusCheck({ limits, statuses, dip4, hasStatus: trace.signals.status !== undefined });
  for await (const block of trace) {
    await options.onEvents(check.take(block));
    if (options.signal?.aborted) break;
  }
  await options.onEvents(check.finish(options.openEnded ?? false));
  return check.summary();
}
