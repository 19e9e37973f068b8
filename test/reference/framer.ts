import type { SourceConfig } from '../../host/kernel/config.js';
import type { CounterName, Recorder, ReferenceCounters } from './recorder.js';
import type { SourceFifo, SourcePiece } from './source-fifo.js';
import {
  addToDip4,
  CREDIT_BYTES,
  CTL,
  dip4,
  EOP,
  IDLE_WORD,
  PATTERN_WORDS,
  PAYLOAD,
  patternWord,
  SOP,
  SOP_SPACING,
} from './wire.js';

export interface FramerInputs {
  idleRequest: boolean;
  trainingRequest: boolean;
  /** Out of frame, without SrcOofOverride. */
  hunting: boolean;
}

export class Framer {
  private piece: SourcePiece | null = null;
  private bytesSent = 0;
  /** The FIFO was reset under the piece, which has one more word to send. */
  private cutShort = false;
  /** The piece whose data was the last word. */
  private justSent: SourcePiece | null = null;
  private training = false;
  private patternPosition = 0;
  private patternsOwed = 0;
  private requested = false;
  private requestWasHigh = false;
  private intervalStart = 0;
  private lastSopAt = -Infinity;
  private parity = 0;
  private readonly config: SourceConfig;
  private readonly fifo: SourceFifo;
  private readonly recorder: Recorder;
  private readonly counters: ReferenceCounters;

  constructor(config: SourceConfig, fifo: SourceFifo, recorder: Recorder, counters: ReferenceCounters) {
    this.config = config;
    this.fifo = fifo;
    this.recorder = recorder;
    this.counters = counters;
  }

  get inBurst(): boolean {
    return this.piece !== null || this.justSent !== null;
  }

  /** Reset_n has fallen. */
  forget(): void {
    this.piece = null;
    this.cutShort = false;
    this.justSent = null;
    this.training = false;
    this.patternPosition = 0;
    this.patternsOwed = 0;
    this.requested = false;
    this.intervalStart = this.recorder.now;
    this.lastSopAt = -Infinity;
    this.parity = 0;
  }

  /** The word of a cycle in which Reset_n is low. */
  resetWord(trainingRequest: boolean): number {
    this.requestWasHigh = trainingRequest;
    this.intervalStart = this.recorder.now + 1;
    this.counters.resetCycles++;
    return IDLE_WORD;
  }

  /** The FIFO is being reset. */
  abortPiece(): void {
    if (!this.piece) return;
    this.piece.eop = EOP.abort;
    this.piece.invertDip4 = false;
    if (this.justSent) this.piece = null;
    else this.cutShort = true;
  }

  nextWord(inputs: FramerInputs): number {
    const { now } = this.recorder;
    const { dataMaxT, alphaData } = this.config;
    if (inputs.trainingRequest && !this.requestWasHigh) this.requested = true;
    this.requestWasHigh = inputs.trainingRequest;

    if (this.piece) return this.dataWord(this.piece);
    if (this.patternPosition > 0) return this.trainingWord();

    const next = this.fifo.pieces.at(0);
    const ready = next !== undefined && next.readyAt <= now;
    if (this.justSent && ready && next.joins) return this.dataWord(this.begin());

    const continuous = inputs.hunting || (inputs.trainingRequest && alphaData === 0);
    if (this.training) {
      if (this.patternsOwed > 0 || continuous) {
        this.patternsOwed = Math.max(0, this.patternsOwed - 1);
        return this.trainingWord();
      }
      this.training = false;
      this.intervalStart = now;
    }

    const due = dataMaxT > 0 && alphaData > 0 && now - this.intervalStart >= dataMaxT;
    if (due || this.requested || continuous) {
      this.patternsOwed = due || this.requested ? Math.max(alphaData, 1) : 1;
      this.requested = false;
      this.training = true;
      return this.controlWord(0, 'trainingCycles');
    }

    if (inputs.idleRequest || !ready) return this.controlWord(0, 'idleCycles');
    if (next.sop && now - this.lastSopAt < SOP_SPACING) return this.controlWord(0, 'sopSpacingCycles');
    if (next.sop) this.lastSopAt = now;
    this.begin();
    return this.controlWord(PAYLOAD | (next.sop ? SOP : 0) | (next.channel << 4), 'controlCycles');
  }

  private begin(): SourcePiece {
    this.piece = this.fifo.pieces.shift() as SourcePiece;
    this.bytesSent = 0;
    this.counters.padBytes += this.piece.bytes.length % 2;
    return this.piece;
  }

  private dataWord(piece: SourcePiece): number {
    if (this.bytesSent % CREDIT_BYTES === 0 && !this.cutShort) this.fifo.used--;
    const word = (piece.bytes[this.bytesSent] << 8) | (piece.bytes[this.bytesSent + 1] ?? 0);
    this.bytesSent += 2;
    if (this.bytesSent >= piece.bytes.length || this.cutShort) this.piece = null;
    this.cutShort = false;
    this.justSent = piece;
    this.parity = addToDip4(this.parity, word);
    this.counters.dataCycles++;
    return word;
  }

  /** Ten F000 words leave the parity sum as good as zero, so the next control word need not cover them. */
  private trainingWord(): number {
    const word = patternWord(this.patternPosition);
    this.patternPosition = (this.patternPosition + 1) % PATTERN_WORDS;
    this.counters.trainingCycles++;
    return word;
  }

  private controlWord(fields: number, use: CounterName): number {
    const closed = this.justSent;
    const word = CTL | fields | ((closed?.eop ?? EOP.none) << 13);
    const code = dip4(this.parity, word) ^ (closed?.invertDip4 ? 0xf : 0);
    this.counters[closed ? 'controlCycles' : use]++;
    this.justSent = null;
    this.parity = 0;
    return word | code;
  }
}
