import type { SinkConfig } from '../../host/kernel/config.js';
import type { PacketFlag } from '../../host/kernel/readout/readings.js';
import type { Recorder } from './recorder.js';
import type { Beat } from './source-fifo.js';
import { EOP, FIFO_LOCATIONS } from './wire.js';

const READ_DELAY = 66;
const NEGATE_PERIOD = 8;
const SOP_WORK_CYCLES = 8;
const MOST_WORK_WAITING = 128;
const BEATS_A_LOCATION = 2;

/** `err` is the abort flag. `flags` has it and the other error sidebands. */
export interface SinkBeat extends Beat {
  flags: PacketFlag[];
}

export interface SinkPiece {
  channel: number;
  sop: boolean;
  eop: boolean;
  bytes: number[];
  flags: PacketFlag[];
  readableAt: number;
}

export interface BurstStart {
  channel: number;
  sop: boolean;
  payloadErr: boolean;
  payloadDip4: boolean;
}

interface Burst extends BurstStart {
  words: number;
  /** It came while the write side was too busy. */
  refused: boolean;
}

export class SinkFifo {
  /** Locations in use. */
  used = 0;
  almostFull = false;
  burst: Burst | null = null;
  /** Gathers the words of the burst; null while they are being dropped. */
  private open: SinkPiece | null = null;
  private pieces: SinkPiece[] = [];
  private beatsRead = 0;
  private writeSideFreeAt = 0;
  private readonly config: SinkConfig;
  private readonly recorder: Recorder;

  constructor(config: SinkConfig, recorder: Recorder) {
    this.config = config;
    this.recorder = recorder;
  }

  clear(): void {
    this.used = 0;
    this.burst = null;
    this.open = null;
    this.pieces = [];
    this.beatsRead = 0;
    this.writeSideFreeAt = 0;
    this.negateAlmostFull();
  }

  beforeWord(): void {
    const sampled = this.recorder.now % NEGATE_PERIOD === 0;
    const empty = FIFO_LOCATIONS - this.used;
    if (sampled && empty >= this.config.afThresNegate && empty > this.config.afThresAssert)
      this.negateAlmostFull();
  }

  /** Called in the cycle of the burst's first data word. */
  openBurst(start: BurstStart): void {
    const controlAt = this.recorder.now - 1;
    const refused = start.sop && this.writeSideFreeAt - controlAt > MOST_WORK_WAITING;
    if (start.sop && !refused)
      this.writeSideFreeAt = Math.max(this.writeSideFreeAt, controlAt) + SOP_WORK_CYCLES;
    this.burst = { ...start, words: 0, refused };
  }

  write(word: number): void {
    if (!this.burst) return;
    const wordsALocation = this.config.width / 8;
    if (this.burst.words % wordsALocation === 0) this.takeLocation(this.burst);
    this.burst.words++;
    this.open?.bytes.push(word >> 8, word & 0xff);
  }

  endBurst(eop: number, parityWrong: boolean): void {
    const { burst, open } = this;
    if (burst && open) {
      open.eop = eop !== EOP.none;
      if (eop === EOP.odd) open.bytes.pop();
      if (eop === EOP.abort) open.flags.push('abort');
      if (parityWrong) open.flags.push('dip4Err');
      if (burst.payloadDip4) open.flags.push('payloadDip4');
      if (!open.eop && burst.words % 8 !== 0) open.flags.push('burstErr');
    }
    this.closePiece();
    this.burst = null;
  }

  /** The piece that the next beat comes from, if it can be read. */
  readable(): SinkPiece | null {
    const piece = this.pieces.at(0);
    return piece && piece.readableAt <= this.recorder.now ? piece : null;
  }

  /** The beat on offer; null while TVALID is low. */
  offer(): SinkBeat | null {
    const piece = this.readable();
    if (!piece) return null;
    const size = this.config.width / 8;
    const start = this.beatsRead * size;
    const bytes = piece.bytes.slice(start, start + size);
    const final = start + size >= piece.bytes.length;
    const flags = piece.flags.filter((flag) => final || flag === 'payloadErr');
    return {
      data: bytes.concat(new Array(size - bytes.length).fill(0)),
      keep: 2 ** bytes.length - 1,
      channel: piece.channel,
      sop: piece.sop && start === 0,
      last: piece.eop && final,
      err: flags.includes('abort'),
      flags,
    };
  }

  /** Takes the beat on offer. Returns whether it was the last of its piece. */
  read(): boolean {
    this.beatsRead++;
    const final = (this.beatsRead * this.config.width) / 8 >= this.pieces[0].bytes.length;
    if (final || this.beatsRead % BEATS_A_LOCATION === 0) this.used--;
    if (final) {
      this.pieces.shift();
      this.beatsRead = 0;
    }
    return final;
  }

  private takeLocation(burst: Burst): void {
    if (burst.refused || this.used === FIFO_LOCATIONS) {
      this.closePiece();
      this.recorder.raise('overflow');
      return;
    }
    if (this.config.readMode === 'partialBurst') this.closePiece();
    this.open ??= {
      channel: burst.channel,
      sop: burst.sop && burst.words === 0,
      eop: false,
      bytes: [],
      flags: burst.payloadErr ? ['payloadErr'] : [],
      readableAt: Infinity,
    };
    this.used++;
    if (!this.almostFull && FIFO_LOCATIONS - this.used <= this.config.afThresAssert) {
      this.almostFull = true;
      this.recorder.raise('almostFull');
    }
  }

  private closePiece(): void {
    if (!this.open) return;
    this.open.readableAt = this.recorder.now + READ_DELAY;
    this.pieces.push(this.open);
    this.open = null;
  }

  private negateAlmostFull(): void {
    if (this.almostFull) this.recorder.raise('almostFullCleared');
    this.almostFull = false;
  }
}
