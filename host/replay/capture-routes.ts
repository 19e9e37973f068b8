// The ways to spread a capture over pairs and channels. Each gives a packet a whole number, its key.
import { InputError } from '../errors.js';
import type { CaptureBatch } from '../formats/capture/batch.js';
import { flowHash } from '../formats/capture/flow.js';
import { vlanId } from '../formats/capture/link-layers.js';

export type ChannelRule = 'flow' | 'vlan' | 'interface' | 'turn';

/** Sets the keys of a batch's packets from `first` up to `end`. `position` counts those before, through all loops. */
export type KeyMaker = (
  batch: CaptureBatch,
  first: number,
  end: number,
  position: number,
  keys: Float64Array,
) => void;

const KEYS: Record<ChannelRule, KeyMaker> = {
  flow: ({ linkTypes, memory, offsets, lengths }, first, end, _position, keys) => {
    for (let i = first; i < end; i++)
      keys[i] = flowHash(linkTypes[i] as number, memory, offsets[i], lengths[i]);
  },
  vlan: ({ linkTypes, memory, offsets, lengths }, first, end, _position, keys) => {
    for (let i = first; i < end; i++)
      keys[i] = vlanId(linkTypes[i] as number, memory, offsets[i], lengths[i]) ?? 0;
  },
  interface: ({ interfaces }, first, end, _position, keys) =>
    keys.set(interfaces.subarray(first, end), first),
  turn: (_batch, first, end, position, keys) => {
    for (let i = first; i < end; i++) keys[i] = position + i - first;
  },
};

export function keyMaker(rule: string = 'flow'): KeyMaker {
  const name = String(rule).trim().toLowerCase();
  if (Object.hasOwn(KEYS, name)) return KEYS[name as ChannelRule];
  const allowed = Object.keys(KEYS).join(', ');
  throw new InputError(`--channel-by: ${JSON.stringify(rule)} is not valid; allowed: ${allowed}`);
}
