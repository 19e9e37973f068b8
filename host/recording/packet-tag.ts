// A packet's tag carries what its capture knows of it across the link, as one whole number below 2^53.
import type { CaptureBatch } from '../formats/capture/batch.js';
import { FCS_UNKNOWN } from '../formats/capture/layout.js';
import type { CapturedPacket } from '../formats/capture/writer.js';

const LENGTH_SPAN = 2 ** 32;
const LINK_TYPE_BITS = 16;

export type TaggedFacts = Pick<CapturedPacket, 'linkType' | 'fcsLength'> & {
  /** What the packet had on the wire, beyond the bytes that were sent. */
  missingBytes: number;
};

/** It is never 0, which stands for no tag. */
export function packetTag(batch: CaptureBatch, index: number, isPadded: boolean): number {
  const { linkTypes, fcsLengths, lengths, originalLengths } = batch;
  const missingBytes = isPadded ? 0 : (originalLengths[index] as number) - (lengths[index] as number);
  const link =
    (((fcsLengths[index] as number) - FCS_UNKNOWN) << LINK_TYPE_BITS) | (linkTypes[index] as number);
  return link * LENGTH_SPAN + missingBytes + 1;
}

export function readTag(tag: number): TaggedFacts {
  const link = Math.floor(tag / LENGTH_SPAN);
  return {
    linkType: link & ((1 << LINK_TYPE_BITS) - 1),
    fcsLength: (link >> LINK_TYPE_BITS) + FCS_UNKNOWN,
    missingBytes: tag - link * LENGTH_SPAN - 1,
  };
}
