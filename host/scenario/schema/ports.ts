// The lines that feed a link, and those that it feeds.
import * as z from 'zod';
import { MAX_CHANNELS, MAX_PACKET_BYTES } from '../../../assembly/abi/limits.js';
import { bytes, bytesOrWord, indices, lineRate, listOf } from './fields.js';
import { MAX_QUEUE_BYTES } from './limits.js';

const MAX_OVERHEAD_BYTES = 4096;

const line = {
  channels: indices(MAX_CHANNELS).describe('The channels that each have such a port, as in 0-9'),
  rate: lineRate.describe('Line rate of each port, overhead included'),
  overhead: bytes(0, MAX_OVERHEAD_BYTES)
    .optional()
    .describe(
      'Bytes that each packet takes on the line but not on the link, such as a preamble; 0 by default',
    ),
};

const sinkPortSchema = z.strictObject({
  ...line,
  startBytes: bytesOrWord(1, MAX_PACKET_BYTES, 'packet')
    .optional()
    .describe(
      'Bytes of a packet that must have arrived before the port starts to send it; the default, packet, means all',
    ),
  queueBytes: bytes(16, MAX_QUEUE_BYTES).optional().describe('Replaces sink.queueBytes for this port'),
  lowWatermark: bytes(1, MAX_QUEUE_BYTES).optional().describe('Replaces sink.lowWatermark for this port'),
  highWatermark: bytes(1, MAX_QUEUE_BYTES).optional().describe('Replaces sink.highWatermark for this port'),
});

export const sourcePorts = listOf(z.strictObject(line), 0, MAX_CHANNELS)
  .optional()
  .describe('Lines that feed the link, and cannot be told to wait');

export const sinkPorts = listOf(sinkPortSchema, 0, MAX_CHANNELS)
  .optional()
  .describe('Lines that the link feeds, and that cannot pause inside a packet');

export type PortEntry = z.output<typeof sinkPortSchema>;
