import { PacketField } from '../../assembly/abi/reports.js';
import type { Kernel } from './loader.js';
import type { PacketView } from './readings.js';

/** The packets that a kernel has completed and the host has not seen. */
export class PacketQueue {
  readonly #kernel: Kernel;
  readonly #deliveries: number;
  readonly #view: PacketView;

  constructor(kernel: Kernel, deliveries: number) {
    this.#kernel = kernel;
    this.#deliveries = deliveries;
    const times = { sentAt: 0, receivedAt: 0 };
    this.#view = {
      channel: 0,
      flags: 0,
      ...times,
      tag: 0,
      isIntact: false,
      memory: kernel.bytes,
      offset: 0,
      length: 0,
    };
  }

  take(onPacket: (packet: PacketView) => void): void {
    const { call, doubles: rows, bytes } = this.#kernel;
    const count = call.deliveryCount(this.#deliveries);
    if (count === 0) return;
    const view = this.#view;
    const first = call.deliveryRows(this.#deliveries) / 8;
    view.memory = bytes;
    try {
      for (let row = first; row < first + count * PacketField.Count; row += PacketField.Count) {
        view.channel = (rows[row + PacketField.Channel] as number) | 0;
        view.flags = (rows[row + PacketField.Flags] as number) | 0;
        view.sentAt = rows[row + PacketField.SentAt] as number;
        view.receivedAt = rows[row + PacketField.ReceivedAt] as number;
        view.tag = rows[row + PacketField.Tag] as number;
        view.isIntact = rows[row + PacketField.Intact] !== 0;
        view.offset = (rows[row + PacketField.Address] as number) >>> 0;
        view.length = (rows[row + PacketField.Length] as number) | 0;
        onPacket(view);
      }
    } finally {
      call.releaseDeliveries(this.#deliveries);
    }
  }
}
