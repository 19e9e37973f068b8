// Checks a tally that was stored or sent. Counters are matched by shape, so a release may add some.
import * as z from 'zod';
import { DIGEST_DIGITS, emptyTally, type Tally } from './tally.js';

const count = z.number().nonnegative();
const counts = z.record(z.string(), z.number());
const place = count.optional();

const tallySchema = z.object({
  digest: z.string().regex(new RegExp(`^[0-9a-f]{${DIGEST_DIGITS}}$`)),
  sums: z.object({ jobs: count, failures: count, cycles: count }).catchall(count),
  counters: counts,
  budget: counts,
  channels: z.array(z.object({ counters: counts, latency: z.array(z.tuple([count, count])) })),
  levels: z.object({ intervalCycles: z.number().positive() }).catchall(z.array(z.number())),
  failures: z.array(
    z.object({
      kind: z.string(),
      message: z.string(),
      pair: place,
      epoch: place,
      cycle: place,
      channel: place,
      controlRun: z.string().optional(),
    }),
  ),
  ports: z.array(z.object({ side: z.enum(['source', 'sink']) }).catchall(z.number())).optional(),
  lateFault: z.object({ at: count, trafficEnd: count }).optional(),
  alignment: z
    .looseObject({ pair: count, epoch: count, lanes: z.array(z.looseObject({ eye: z.string() })) })
    .optional(),
});

/** Gives undefined for anything that is not a tally. */
export function parseTally(data: unknown): Tally | undefined {
  const parsed = tallySchema.safeParse(data).data;
  if (!parsed) return undefined;
  const { sums, budget, levels } = emptyTally();
  return {
    ...parsed,
    sums: { ...sums, ...parsed.sums },
    budget: { ...budget, ...parsed.budget },
    levels: { ...levels, ...parsed.levels },
  } as Tally;
}
