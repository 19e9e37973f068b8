import type { SinkConfig } from '../../host/kernel/config.js';
import { isUserEdge, SymbolDelay } from './clocks.js';
import { Deframer } from './deframer.js';
import { Recorder } from './recorder.js';
import { type SinkBeat, SinkFifo } from './sink-fifo.js';
import { StatusSender } from './status-sender.js';
import { EOP, FRAMING } from './wire.js';

const STATUS_DELAY = 6;

/** The Sink core. Set its pins and call `step`; or call the phases of a cycle, as a pair does. */
export class ReferenceSink {
  resetN = true;
  fifoResetN = true;
  enable = true;
  aligned = true;
  /** The symbol that the core drives. */
  rStat = FRAMING;

  readonly config: SinkConfig;
  readonly recorder: Recorder;
  readonly fifo: SinkFifo;
  readonly deframer: Deframer;
  readonly sender: StatusSender;
  private readonly statusDelay = new SymbolDelay(STATUS_DELAY);

  constructor(config: SinkConfig, recorder = new Recorder()) {
    this.config = config;
    this.recorder = recorder;
    this.fifo = new SinkFifo(config, recorder);
    this.deframer = new Deframer(config, this.fifo, recorder);
    this.sender = new StatusSender(config);
  }

  get inFrame(): boolean {
    return this.deframer.inFrame;
  }

  get atUserEdge(): boolean {
    return isUserEdge(this.config.userClock, this.recorder.now);
  }

  get atStatusEdge(): boolean {
    return this.recorder.now % this.config.statusCycles === 0;
  }

  requestDip2Error(): void {
    this.sender.dip2ErrorRequested = true;
  }

  /** One whole cycle. `beat` is what is on offer if it has a user clock edge; `tready` takes it. */
  step(word: number, tready = true): { rStat: number; beat: SinkBeat | null } {
    this.applyPins();
    if (this.atStatusEdge) this.statusEdge();
    this.takeWord(word);
    const beat = this.atUserEdge ? this.fifo.offer() : null;
    if (beat && tready) this.fifo.read();
    this.recorder.now++;
    return { rStat: this.rStat, beat };
  }

  applyPins(): void {
    const { deframer, fifo } = this;
    if (!this.resetN || !this.enable || !this.aligned) deframer.leaveFrame('reset');
    else if (deframer.state === 'reset') deframer.state = 'hunt';
    if (deframer.state === 'reset') {
      this.statusDelay.clear();
      this.rStat = FRAMING;
    }
    if (!this.resetN || !this.fifoResetN) fifo.clear();
    if (!this.aligned) fifo.endBurst(EOP.none, false);
    if (!this.fifoResetN && deframer.inFrame) deframer.state = 'syncWait';
    if (!this.resetN) {
      deframer.forget();
      this.sender.dip2ErrorRequested = false;
    }
  }

  statusEdge(): number {
    const allSatisfied = this.fifo.almostFull && this.config.fifoAFMode === 1;
    this.rStat = this.statusDelay.shift(this.sender.make(this.inFrame, allSatisfied));
    return this.rStat;
  }

  takeWord(word: number): void {
    if (!this.resetN) return;
    this.fifo.beforeWord();
    this.deframer.take(word ^ this.config.invertMask, !this.fifoResetN);
  }
}
