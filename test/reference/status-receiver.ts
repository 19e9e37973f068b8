import type { SourceConfig } from '../../host/kernel/config.js';
import type { Recorder } from './recorder.js';
import { ADDRESSES, addToDip2, dip2, FRAMING, frameChannels, SATISFIED } from './wire.js';

const FRAMING_RUN_THAT_LOSES_FRAME = 4;

export interface StatusListener {
  /** A status that was stored in frame. */
  grant(channel: number, status: number): void;
  frameLost(): void;
}

export class StatusReceiver {
  inFrame = false;
  readonly status: number[] = new Array(ADDRESSES).fill(SATISFIED);
  listener: StatusListener | null = null;
  private locked = false;
  /** The statuses are slots 0 and up; DIP-2 and framing follow them. */
  private slot = 0;
  private parity = 0;
  private framingRun = 1;
  private matches = 0;
  private mismatches = 0;
  private readonly channels: number[];
  private readonly config: SourceConfig;
  private readonly recorder: Recorder;

  constructor(config: SourceConfig, recorder: Recorder) {
    this.config = config;
    this.recorder = recorder;
    this.channels = frameChannels(config);
  }

  /** Disabled, or in reset. */
  hold(): void {
    if (this.inFrame) this.loseFrame();
    this.unlock();
    this.framingRun = 1;
  }

  take(symbol: number): void {
    const mayLock = !this.inFrame && this.framingRun > 0 && symbol !== FRAMING;
    this.framingRun = symbol === FRAMING ? this.framingRun + 1 : 0;
    if (this.inFrame && this.framingRun >= FRAMING_RUN_THAT_LOSES_FRAME) {
      this.loseFrame();
      return;
    }
    if (this.locked) this.takeInSlot(symbol);
    if (!this.locked && mayLock) {
      this.locked = true;
      this.slot = 0;
      this.takeInSlot(symbol);
    }
  }

  private takeInSlot(symbol: number): void {
    const { slot, channels } = this;
    this.slot = (slot + 1) % (channels.length + 2);
    if (slot === 0) this.parity = 0;
    if (slot < channels.length) this.takeStatus(channels[slot], symbol);
    else if (slot === channels.length) this.takeDip2(symbol);
    else if (symbol !== FRAMING) {
      this.recorder.raise('frameError');
      if (!this.inFrame) this.unlock();
    }
  }

  private takeStatus(channel: number, symbol: number): void {
    this.parity = addToDip2(this.parity, symbol);
    if (this.inFrame) {
      this.status[channel] = symbol;
      this.listener?.grant(channel, symbol);
    } else if (symbol === FRAMING) this.unlock();
  }

  private takeDip2(symbol: number): void {
    if (symbol === dip2(this.parity)) {
      this.mismatches = 0;
      if (this.inFrame || ++this.matches < this.config.numDip2Matches) return;
      this.inFrame = true;
      this.recorder.raise('sourceInFrame');
    } else {
      this.matches = 0;
      this.recorder.raise('dip2Error');
      if (this.inFrame && ++this.mismatches >= this.config.numDip2Errors) this.loseFrame();
    }
  }

  private unlock(): void {
    this.locked = false;
    this.matches = 0;
  }

  private loseFrame(): void {
    this.inFrame = false;
    this.unlock();
    this.status.fill(SATISFIED);
    this.listener?.frameLost();
    this.recorder.raise('sourceOutOfFrame');
  }
}
