// How the bytes that came out of a design compare with those that went in.
import { counted } from '../text/format.js';

/** A shorter packet may equal another by chance. */
export const DISTINCT_BYTES = 4;
/** Unrelated bytes agree far less often than this. */
const LEAST_LIKENESS = 0.5;

const hex = (byte: number | undefined): string => (byte ?? 0).toString(16).toUpperCase().padStart(2, '0');

export function difference(sent: Buffer, came: Buffer): string {
  const at = sent.findIndex((byte, index) => index < came.length && byte !== came[index]);
  const length = came.length === sent.length ? [] : [`with ${counted(came.length, 'byte')}`];
  const content = at < 0 ? [] : [`with ${hex(came[at])} in place of ${hex(sent[at])} at offset ${at}`];
  return [...length, ...content].join(' and ');
}

/** The share of the bytes that came which are in their place, counted from either end. */
function likeness(sent: Buffer, came: Buffer): number {
  const shift = sent.length - came.length;
  return came.filter((byte, at) => byte === sent[at] || byte === sent[at + shift]).length / came.length;
}

/** The packet that these bytes most resemble, if they resemble any. Of equals it is the first. */
export function mostAlike<Packet extends { data: Buffer }>(
  packets: Packet[],
  came: Buffer,
): Packet | undefined {
  if (came.length < DISTINCT_BYTES) return undefined;
  const scores = packets.map(({ data }) => likeness(data, came));
  return packets[scores.indexOf(scores.reduce((best, score) => Math.max(best, score), LEAST_LIKENESS))];
}
