// Scenarios that run by name. Each carries its nominal load without loss.
import type { ScenarioInput } from './schema/schema.js';
import { findWord } from './spelling.js';

/** The payload capacity of an OC-192. */
const OC192_PAYLOAD = '9.58464Gbps';
/** What 10 Gb/s of Ethernet leaves for frames of this mix, after 20 bytes of preamble and gap for each. */
const ETHERNET_PAYLOAD = '9.476Gbps';
const ETHERNET_IMIX = [
  { size: 64, weight: 7 },
  { size: 594, weight: 4 },
  { size: 1518, weight: 1 },
];

const ETHERNET = { overhead: 20 };
/** A flag, PPP's four bytes of header and a 32-bit check sequence. */
const SONET = { overhead: 9 };

/** The egress direction of a line card: the link always has packets, and each port takes them at its line rate. */
function card(name: string, channels: number, rate: string, framing: { overhead: number }): ScenarioInput {
  return {
    name,
    link: { channels },
    sink: { ports: [{ channels: channels === 1 ? 0 : `0-${channels - 1}`, rate, ...framing }] },
    ...(framing === ETHERNET && { traffic: { size: ETHERNET_IMIX } }),
  };
}

export const PRESETS: Readonly<Record<string, ScenarioInput>> = {
  oc192c: {
    name: 'OC-192c: one channel of packets over SONET',
    link: { channels: 1 },
    traffic: { load: OC192_PAYLOAD },
  },
  '192xsts1': {
    name: 'OC-192 as 192 STS-1 channels',
    link: { channels: 192 },
    traffic: { load: '9.289728Gbps' },
  },
  'oc192-mixed': {
    name: 'OC-192 as three STS-48 and four STS-12 channels',
    link: {
      channels: 7,
      weights: [4, 4, 4, 1, 1, 1, 1],
      calendar: [0, 1, 2, 3, 0, 1, 2, 4, 0, 1, 2, 5, 0, 1, 2, 6],
    },
    traffic: {
      load: OC192_PAYLOAD,
      streams: [
        { name: 'STS-48', channels: '0-2', share: 3 },
        { name: 'STS-12', channels: '3-6', share: 1 },
      ],
    },
  },
  '10x1gbe': {
    name: 'Ten ports of Gigabit Ethernet',
    link: { channels: 10 },
    traffic: { size: ETHERNET_IMIX, load: ETHERNET_PAYLOAD },
  },
  '10gbe': {
    name: 'One port of 10 Gigabit Ethernet',
    link: { channels: 1 },
    traffic: { size: ETHERNET_IMIX, load: ETHERNET_PAYLOAD },
  },
  octeon: {
    name: 'Ten Gigabit Ethernet ports, with the credits and training of a Cavium Octeon',
    link: { channels: 10 },
    source: { burstLen: 4, maxBurst1: 8, maxBurst2: 4, alphaData: 32, dataMaxT: 65535 },
    traffic: { size: ETHERNET_IMIX, load: ETHERNET_PAYLOAD },
  },
  'top-rate': {
    name: 'The top rate: 1.25 Gb/s a pin',
    link: { rate: '1250Mbps', width: 128, userClock: '312.5MHz' },
    traffic: { load: '90%' },
  },
  'card-10x1gbe': card('Line card: ten Gigabit Ethernet ports, sending at line rate', 10, '1Gbps', ETHERNET),
  'card-10gbe': card('Line card: one 10 Gigabit Ethernet port, sending at line rate', 1, '10Gbps', ETHERNET),
  'card-4xoc48': card('Line card: four OC-48c ports, sending at line rate', 4, '2.39616Gbps', SONET),
  'card-oc192c': card('Line card: one OC-192c port, sending at line rate', 1, OC192_PAYLOAD, SONET),
};

export function findPreset(name: string): ScenarioInput | undefined {
  const key = findWord(name, Object.keys(PRESETS));
  return key === undefined ? undefined : PRESETS[key];
}
