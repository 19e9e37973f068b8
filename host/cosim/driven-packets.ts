import { BusDecoder } from '../kernel/decoder.js';
import { bytesOf } from './halves.js';

/** The packets as a transmitter drove them, before the faults of spi42_sink could act. */
export class DrivenPackets {
  readonly #channels = new Map<number, Buffer[]>();
  readonly #decoder = new BusDecoder(
    (packet) => {
      const driven = this.#channels.get(packet.channel) ?? [];
      this.#channels.set(packet.channel, driven);
      driven.push(bytesOf(packet));
    },
    () => {},
  );

  take(words: Uint32Array): void {
    this.#decoder.take(words);
  }

  /** Whether just these bytes were driven. If so, that packet and those before it are forgotten. */
  claim(channel: number, data: Buffer): boolean {
    const driven = this.#channels.get(channel) ?? [];
    return driven.splice(0, driven.findIndex((each) => each.equals(data)) + 1).length > 0;
  }
}
