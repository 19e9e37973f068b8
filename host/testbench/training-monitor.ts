// Checks that TDat trains and idles when the Source's settings and request signals say so.
import {
  CREDIT_WORDS,
  CTL_BIT,
  PAYLOAD_BIT,
  TRAINING_CONTROL,
  TRAINING_HALF,
  TRAINING_WORDS,
} from '../../assembly/abi/control-word.js';
import type { SourceConfig } from '../kernel/config.js';
import type { MessageLog } from './messages.js';

export interface SourceLevels {
  idleRequest: boolean;
  trainingRequest: boolean;
}

export class TrainingMonitor {
  /** Training may have to wait for a whole burst, or for the end of a pattern. */
  private readonly graceCycles: number;
  private dueBy = Infinity;
  private requestedBy = Infinity;
  private wasRequesting = false;
  /** Training control words in the sequence under way. */
  private controlWords = 0;
  private outOfFrameAt = 0;
  private beganAt = 0;

  constructor(
    private readonly source: SourceConfig,
    private readonly log: MessageLog,
  ) {
    this.graceCycles = source.burstLen * CREDIT_WORDS + TRAINING_WORDS;
  }

  /** A cycle passes with Reset_n low. */
  reset(): void {
    this.dueBy = this.requestedBy = Infinity;
    this.controlWords = 0;
  }

  take(word: number, { idleRequest, trainingRequest }: SourceLevels, inFrame: boolean, now: number): void {
    const { dataMaxT, alphaData } = this.source;
    if (!inFrame) this.outOfFrameAt = now;
    if (trainingRequest && !this.wasRequesting)
      this.requestedBy = Math.min(this.requestedBy, now + this.graceCycles);
    this.wasRequesting = trainingRequest;
    if (word === (CTL_BIT | TRAINING_CONTROL)) {
      if (this.controlWords++ === 0) this.beganAt = now;
      this.requestedBy = Infinity;
      this.dueBy = dataMaxT && alphaData ? now + dataMaxT + this.graceCycles : Infinity;
    } else if (word & CTL_BIT) {
      this.endSequence(now);
      if (idleRequest && word & PAYLOAD_BIT)
        this.log.raise('idleRequest', now, 'a burst begins on TDat while IdleRequest is high');
    }
    if (now > this.requestedBy) {
      this.requestedBy = Infinity;
      this.log.raise('trainingRequest', now, 'no training follows TrainingRequest on TDat');
    }
    if (now > this.dueBy) {
      this.dueBy = Infinity;
      this.log.raise(
        'dataMaxT',
        now,
        `TDat has gone without training for longer than dataMaxT, ${dataMaxT} cycles`,
      );
    }
  }

  private endSequence(now: number): void {
    const { alphaData } = this.source;
    const patterns = this.controlWords / TRAINING_HALF;
    this.controlWords = 0;
    // Out of frame, which may have ended with the idle word before, the Source trains for as long as it takes.
    if (patterns === 0 || alphaData === 0 || patterns === alphaData || this.outOfFrameAt >= this.beganAt - 1)
      return;
    this.log.raise(
      'alphaData',
      now,
      `a training sequence on TDat has ${patterns} patterns, and alphaData is ${alphaData}`,
    );
  }
}
