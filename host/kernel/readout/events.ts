import { Event, EventField } from '../../../assembly/abi/reports.js';
import type { Kernel } from '../loader.js';
import { namesOf } from './names.js';
import type { EventType, LinkEvent } from './readings.js';

const EVENT_TYPES = namesOf<EventType>(Event).map(([name]) => name);
const NO_EVENTS: readonly LinkEvent[] = [];

/** Empties the kernel's log. Stages write to it one after another, so it is put in order of time here. */
export function takeEvents(kernel: Kernel): readonly LinkEvent[] {
  const count = kernel.call.takeEvents();
  if (count === 0) return NO_EVENTS;
  const start = kernel.call.eventEntries() / 8;
  const field = (entry: number, offset: EventField): number =>
    kernel.doubles[start + entry * EventField.Count + offset] ?? 0;
  return Array.from(
    { length: count },
    (_, entry) => [field(entry, EventField.Cycle), field(entry, EventField.Type)] as const,
  )
    .sort(([cycleA, typeA], [cycleB, typeB]) => cycleA - cycleB || typeA - typeB)
    .map(([cycle, type]) => ({ type: EVENT_TYPES[type] as EventType, cycle }));
}
