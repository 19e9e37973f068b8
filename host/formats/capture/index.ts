export type { CaptureBatch } from './batch.js';
export { flowHash } from './flow.js';
export { vlanId } from './link-layers.js';
export { LinkType } from './link-types.js';
export { type CaptureOptions, readCapture } from './reader.js';
export {
  type CapturedPacket,
  type CaptureFormat,
  type CaptureWriter,
  captureFormatOf,
  createCaptureWriter,
} from './writer.js';
