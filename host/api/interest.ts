import { InputError } from '../errors.js';
import { isMapping } from '../scenario/normalize.js';

/** What a caller wants to be woken for. */
export interface Interest {
  /** A packet that `receive` would give. */
  packets?: boolean;
  /** An event that `takeEvents` would give. */
  events?: boolean;
  /** Room in the send queues for any one of these packets. */
  room?: readonly { channel: number; length: number }[];
}

/** Checks the shape, and fills in what is left out. A mistyped key would let its caller oversleep, so it is refused. */
export function readInterest(interest: Interest): Required<Interest> {
  if (isMapping(interest)) {
    const { packets = false, events = false, room = [], ...others } = interest as Interest;
    const hasFlags = typeof packets === 'boolean' && typeof events === 'boolean';
    const hasRoom = Array.isArray(room) && room.every((packet): boolean => isMapping(packet));
    if (hasFlags && hasRoom && Object.keys(others).length === 0) return { packets, events, room };
  }
  throw new InputError(
    'nextWakeAt takes any of { packets: true, events: true, room: [{ channel, length }] }',
  );
}
