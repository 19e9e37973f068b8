import type { SourceConfig } from '../../host/kernel/config.js';
import { isUserEdge, SymbolDelay } from './clocks.js';
import { Framer } from './framer.js';
import { Recorder } from './recorder.js';
import { type Beat, SourceFifo } from './source-fifo.js';
import { StatusReceiver } from './status-receiver.js';
import { FRAMING } from './wire.js';

const STATUS_DELAY = { addressable: 9, transparent: 5 };

/** The Source core. Set its pins and call `step`; or call the four phases of a cycle, as a pair does. */
export class ReferenceSource {
  resetN = true;
  fifoResetN = true;
  enable = true;
  idleRequest = false;
  trainingRequest = false;
  oofOverride = false;

  readonly config: SourceConfig;
  readonly recorder: Recorder;
  readonly fifo: SourceFifo;
  readonly framer: Framer;
  readonly receiver: StatusReceiver;
  private readonly statusDelay: SymbolDelay;

  /** The use of bus cycles is counted in `cycleCounters`. */
  constructor(config: SourceConfig, recorder = new Recorder(), cycleCounters = recorder.counters) {
    this.config = config;
    this.recorder = recorder;
    this.fifo = new SourceFifo(config, recorder);
    this.framer = new Framer(config, this.fifo, recorder, cycleCounters);
    this.receiver = new StatusReceiver(config, recorder);
    this.statusDelay = new SymbolDelay(STATUS_DELAY[config.statusMode]);
  }

  get inFrame(): boolean {
    return this.receiver.inFrame;
  }

  /** As of the last user clock edge. */
  get tready(): boolean {
    return this.resetN && this.fifoResetN && !this.fifo.almostFull;
  }

  get atUserEdge(): boolean {
    return isUserEdge(this.config.userClock, this.recorder.now);
  }

  get atStatusEdge(): boolean {
    return this.recorder.now % this.config.statusCycles === 0;
  }

  /** One whole cycle. `tStat` matters only at a status clock edge, and `beat` only at a user clock edge. */
  step(tStat: number, beat: Beat | null = null): { word: number; taken: boolean } {
    this.applyPins();
    if (this.atStatusEdge) this.statusEdge(tStat);
    const taken = this.atUserEdge && this.userEdge(beat);
    const word = this.sendWord();
    this.recorder.now++;
    return { word, taken };
  }

  applyPins(): void {
    if (!this.resetN || !this.enable) {
      this.receiver.hold();
      this.statusDelay.clear();
    }
    if (!this.resetN || !this.fifoResetN) {
      this.fifo.clear();
      this.framer.abortPiece();
    }
    if (!this.resetN) this.framer.forget();
  }

  statusEdge(tStat: number): void {
    this.receiver.take(this.statusDelay.shift(this.resetN && this.enable ? tStat : FRAMING));
  }

  /** Returns whether the beat on offer was taken. */
  userEdge(beat: Beat | null): boolean {
    return this.resetN && this.fifoResetN && this.fifo.edge(beat);
  }

  sendWord(): number {
    const { idleRequest, trainingRequest } = this;
    const word = this.resetN
      ? this.framer.nextWord({ idleRequest, trainingRequest, hunting: !this.inFrame && !this.oofOverride })
      : this.framer.resetWord(trainingRequest);
    return word ^ this.config.invertMask;
  }
}
