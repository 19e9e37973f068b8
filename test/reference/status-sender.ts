import type { SinkConfig } from '../../host/kernel/config.js';
import { ADDRESSES, addToDip2, dip2, FRAMING, frameChannels, SATISFIED } from './wire.js';

export class StatusSender {
  readonly memory: number[] = new Array(ADDRESSES).fill(SATISFIED);
  dip2ErrorRequested = false;
  /** Slot 0 is the framing symbol; the statuses and DIP-2 follow it. */
  private slot = 0;
  private parity = 0;
  private readonly channels: number[];

  constructor(config: SinkConfig) {
    this.channels = frameChannels(config);
  }

  make(inFrame: boolean, allSatisfied: boolean): number {
    if (!inFrame) {
      this.slot = 0;
      return FRAMING;
    }
    const { slot, channels } = this;
    this.slot = (slot + 1) % (channels.length + 2);
    if (slot === 0) {
      this.parity = 0;
      return FRAMING;
    }
    if (slot <= channels.length) {
      const status = allSatisfied ? SATISFIED : this.memory[channels[slot - 1]];
      this.parity = addToDip2(this.parity, status);
      return status;
    }
    const inversion = this.dip2ErrorRequested ? 3 : 0;
    this.dip2ErrorRequested = false;
    return dip2(this.parity) ^ inversion;
  }
}
