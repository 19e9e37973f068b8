// The ways to spread a capture over pairs and channels. Each gives a packet a whole number, its key.
import { InputError } from '../errors.js';
import type { CaptureBatch } from '../formats/capture/batch.js';
import { flowHash } from '../formats/capture/flow.js';
import { vlanId } from '../formats/capture/link-layers.js';

export type ChannelRule = 'flow' | 'vlan' | 'interface' | 'turn';

/** `position` counts the packets before this one, through all loops. */
export type PacketKey = (batch: CaptureBatch, index: number, position: number) => number;

const KEYS: Record<ChannelRule, PacketKey> = {
  flow: ({ linkTypes, memory, offsets, lengths }, i) =>
    flowHash(linkTypes[i] as number, memory, offsets[i], lengths[i]),
  vlan: ({ linkTypes, memory, offsets, lengths }, i) =>
    vlanId(linkTypes[i] as number, memory, offsets[i], lengths[i]) ?? 0,
  interface: ({ interfaces }, i) => interfaces[i] as number,
  turn: (_batch, _index, position) => position,
};

export function packetKey(rule: string = 'flow'): PacketKey {
  const name = rule.trim().toLowerCase();
  if (Object.hasOwn(KEYS, name)) return KEYS[name as ChannelRule];
  const allowed = Object.keys(KEYS).join(', ');
  throw new InputError(`--channel-by: ${JSON.stringify(rule)} is not valid; allowed: ${allowed}`);
}
