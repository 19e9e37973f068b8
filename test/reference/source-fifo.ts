import type { SourceConfig } from '../../host/kernel/config.js';
import type { Recorder } from './recorder.js';
import { CREDIT_BYTES, EOP, FIFO_LOCATIONS } from './wire.js';

const READY_DELAY = 32;
const CHAINED_BURST_LEN = 256;
const FIRST_LINK_CREDITS = 240;
const LATER_LINK_CREDITS = 16;

/** One AXI4-Stream transfer. `data` has the interface's full width, first byte first; `keep` has a bit a byte. */
export interface Beat {
  data: ArrayLike<number>;
  keep: number;
  channel: number;
  sop: boolean;
  last: boolean;
  err: boolean;
}

export interface SourcePiece {
  channel: number;
  sop: boolean;
  joins: boolean;
  bytes: number[];
  eop: number;
  invertDip4: boolean;
  readyAt: number;
}

export class SourceFifo {
  /** Locations in use. */
  used = 0;
  almostFull = false;
  /** Closed, and not begun by the framer. */
  pieces: SourcePiece[] = [];
  private open: SourcePiece | null = null;
  /** Credits in the closed pieces of a chain that can go on. */
  private chainCredits = 0;
  private lastChannel = 0;
  private readonly config: SourceConfig;
  private readonly recorder: Recorder;

  constructor(config: SourceConfig, recorder: Recorder) {
    this.config = config;
    this.recorder = recorder;
  }

  get empty(): boolean {
    return this.open === null && this.pieces.length === 0;
  }

  clear(): void {
    this.used = 0;
    this.almostFull = false;
    this.pieces = [];
    this.open = null;
    this.chainCredits = 0;
  }

  /** A user clock edge. Returns whether the beat on offer was taken. */
  edge(beat: Beat | null): boolean {
    const empty = FIFO_LOCATIONS - this.used;
    if (empty <= this.config.afThresAssert) this.almostFull = true;
    else if (empty >= this.config.afThresNegate) this.almostFull = false;

    if (beat && !this.almostFull) {
      this.write(beat);
      return true;
    }
    if (this.config.burstMode === 0 && this.open && onCreditBoundary(this.open)) this.close(this.open);
    return false;
  }

  private write(beat: Beat): void {
    if (beat.sop || beat.channel !== this.lastChannel) this.interrupt();
    this.lastChannel = beat.channel;
    this.open ??= {
      channel: beat.channel,
      sop: beat.sop,
      joins: this.chainCredits > 0,
      bytes: [],
      eop: EOP.none,
      invertDip4: false,
      readyAt: Infinity,
    };
    if (beat.last || beat.err) this.writeLast(this.open, beat);
    else this.writeMiddle(this.open, beat);
  }

  private interrupt(): void {
    this.chainCredits = 0;
    if (!this.open) return;
    if (!onCreditBoundary(this.open)) {
      this.open.eop = EOP.abort;
      this.used++;
      this.recorder.raise('patternError');
    }
    this.close(this.open);
  }

  private writeLast(piece: SourcePiece, beat: Beat): void {
    const length = Math.max(1, 32 - Math.clz32(beat.keep));
    const odd = length % 2 === 1;
    if (beat.keep !== 2 ** length - 1 || (odd && beat.data[length] !== 0))
      this.recorder.raise('patternError');
    for (let i = 0; i < length; i++) piece.bytes.push(beat.data[i]);
    if (beat.last && beat.err) piece.eop = EOP.abort;
    else piece.eop = odd ? EOP.odd : EOP.even;
    piece.invertDip4 = !beat.last;
    this.used++;
    this.chainCredits = 0;
    this.close(piece);
  }

  private writeMiddle(piece: SourcePiece, beat: Beat): void {
    const length = this.config.width / 8;
    if (beat.keep !== 2 ** length - 1) this.recorder.raise('patternError');
    for (let i = 0; i < length; i++) piece.bytes.push(beat.data[i]);
    if (!onCreditBoundary(piece)) return;
    this.used++;
    const credits = piece.bytes.length / CREDIT_BYTES;
    if (credits < this.pieceCredits()) return;
    this.chainCredits = (this.chainCredits + credits) % this.config.burstLen;
    this.close(piece);
  }

  private pieceCredits(): number {
    const { burstMode, burstLen } = this.config;
    if (burstMode === 0 || burstLen < CHAINED_BURST_LEN) return burstLen;
    if (this.chainCredits === 0) return FIRST_LINK_CREDITS;
    return Math.min(LATER_LINK_CREDITS, burstLen - this.chainCredits);
  }

  private close(piece: SourcePiece): void {
    piece.readyAt = this.recorder.now + READY_DELAY;
    this.pieces.push(piece);
    this.open = null;
  }
}

function onCreditBoundary(piece: SourcePiece): boolean {
  return piece.bytes.length % CREDIT_BYTES === 0;
}
