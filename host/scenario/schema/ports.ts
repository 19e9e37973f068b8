// The lines that feed a link, and those that it feeds.
import * as z from 'zod';
import { MAX_CHANNELS, MAX_PACKET_BYTES } from '../../../assembly/abi/limits.js';
import { bytes, bytesOrWord, indices, lineRate, listOf } from './fields.js';
import { MAX_QUEUE_BYTES } from './limits.js';

const MAX_OVERHEAD_BYTES = 4096;

const line = {
  channels: indices(MAX_CHANNELS).describe('Each of these channels has such a port, as in 0-9'),
  rate: lineRate.describe('Line rate of each port, overhead included'),
  overhead: bytes(0, MAX_OVERHEAD_BYTES)
    .optional()
    .describe('Bytes of line time for each packet that do not cross the link; 0 by default'),
};

const sinkPortSchema = z.strictObject({
  ...line,
  startBytes: bytesOrWord(1, MAX_PACKET_BYTES, 'packet')
    .optional()
    .describe('Bytes of a packet at which the port starts it; packet, the default, waits for all of it'),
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
