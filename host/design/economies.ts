// The ways in which a design gives up comfort for smaller queues, in the order in which it tries them before it refuses.
import { LEAST_POLL_CYCLES } from '../scenario/schema/limits.js';
import type { Card } from './card.js';
import { withSettings } from './flow-control.js';

export interface Economy {
  pollCycles: number;
  /** A high watermark may be as low as one that the scenario gives. */
  isTight: boolean;
  /** In place of the MaxBurst that the ports would like. */
  credits?: number;
}

/** Halves again and again, and ends with `least`. */
function halvings(from: number, least: number): number[] {
  const half = Math.max(least, Math.floor(from / 2));
  return half < from ? [half, ...halvings(half, least)] : [];
}

/** `planned` is the card with its flow control as it would be chosen freely. That comes first. */
export function economiesOf({ scenario: { source, sink } }: Card, planned: Card): Economy[] {
  const { queues, scheduler } = planned.config;
  const usual = { pollCycles: queues.pollCycles, isTight: false };
  if (!sink.ports?.length) return [usual];
  const polls = halvings(queues.pollCycles, sink.pollCycles ?? LEAST_POLL_CYCLES);
  const tight = { pollCycles: polls.at(-1) ?? queues.pollCycles, isTight: true };
  const grants =
    source.maxBurst1 === undefined
      ? halvings(scheduler.maxBurst1, source.maxBurst2 ?? 1)
      : halvings(scheduler.maxBurst2, source.maxBurst2 ?? 1);
  return [
    usual,
    ...polls.map((pollCycles) => ({ pollCycles, isTight: false })),
    tight,
    ...grants.map((credits) => ({ ...tight, credits })),
  ];
}

/** Sets the MaxBurst values that the scenario leaves open. */
export function withCredits(given: Card, credits: number): Card {
  const { maxBurst1 = credits, maxBurst2 = credits } = given.scenario.source;
  return withSettings(given, { source: { maxBurst1, maxBurst2 } });
}
