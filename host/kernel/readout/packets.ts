import { PacketField } from '../../../assembly/abi/reports.js';
import type { Kernel } from '../loader.js';
import type { PacketBlock, PacketView } from './readings.js';

/** Gives the packets that a kernel has completed since the last call, if there are any. */
export function takePackets(kernel: Kernel, onPackets: (block: PacketBlock) => void): void {
  const { call } = kernel;
  const count = call.deliveryCount();
  if (count === 0) return;
  const first = call.deliveryRows() / 8;
  const rows = kernel.doubles.subarray(first, first + count * PacketField.Count);
  const memory = kernel.bytes.subarray(call.deliveryData() >>> 0);
  // The kernel overwrites them only when it runs again.
  call.releaseDeliveries();
  onPackets({ count, rows, memory });
}

/** For a caller that wants one packet at a time. */
export function eachPacket(onPacket: (packet: PacketView) => void): (block: PacketBlock) => void {
  return ({ rows, memory }) => {
    const view = {
      channel: 0,
      flags: 0,
      sentAt: 0,
      receivedAt: 0,
      leftAt: 0,
      tag: 0,
      isIntact: false,
      memory,
      offset: 0,
      length: 0,
    };
    for (let row = 0; row < rows.length; row += PacketField.Count) {
      view.channel = (rows[row + PacketField.Channel] as number) | 0;
      view.flags = (rows[row + PacketField.Flags] as number) | 0;
      view.sentAt = rows[row + PacketField.SentAt] as number;
      view.receivedAt = rows[row + PacketField.ReceivedAt] as number;
      view.leftAt = rows[row + PacketField.LeftAt] as number;
      view.tag = rows[row + PacketField.Tag] as number;
      view.isIntact = rows[row + PacketField.Intact] !== 0;
      view.offset = (rows[row + PacketField.Offset] as number) | 0;
      view.length = (rows[row + PacketField.Length] as number) | 0;
      onPacket(view);
    }
  };
}
