import { InputError } from '../errors.js';
import type { Scenario } from '../scenario/schema/schema.js';
import type { ChannelRule } from './capture-routes.js';

export interface CaptureSource {
  /** Sends the packets of this capture, or of these in turn, in place of the scenario's traffic. */
  pcap?: string | readonly string[];
  /**
   * 1 keeps the recorded timing, 10 is ten times as fast, and Infinity is as fast as the link takes the packets.
   * By default the scenario's `traffic.load` sets the pace.
   */
  replaySpeed?: number;
  /** How many times the capture is sent; 1 by default. Infinity needs a duration or a count of packets. */
  loop?: number;
  /** What decides a packet's pair and channel; `flow` by default. */
  channelBy?: ChannelRule;
  /** Pads each packet that was captured only in part to the length that it had on the wire. */
  wireLength?: boolean;
}

/** Every pair of a replay is in memory at once. */
const MAX_REPLAY_PAIRS = 256;

export function checkSource(
  scenario: Scenario,
  { pcap, loop = 1, replaySpeed = Infinity }: CaptureSource,
): void {
  if (Array.isArray(pcap) && pcap.length === 0) throw new InputError('--pcap: the list names no capture');
  if (scenario.pairs > MAX_REPLAY_PAIRS) {
    throw new InputError(`pairs: a capture can be spread over at most ${MAX_REPLAY_PAIRS} pairs`);
  }
  if (!(replaySpeed > 0))
    throw new InputError(`--replay-speed: ${replaySpeed} is not valid; allowed: above 0`);
  if (loop !== Infinity && !(Number.isSafeInteger(loop) && loop >= 1)) {
    throw new InputError(`--loop: ${loop} is not valid; allowed: a whole number from 1, or forever`);
  }
  if (loop === Infinity && (scenario.duration ?? scenario.packets) === undefined) {
    throw new InputError('--loop forever needs --duration or --packets');
  }
}
