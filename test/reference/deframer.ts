import type { SinkConfig } from '../../host/kernel/config.js';
import type { Recorder } from './recorder.js';
import type { SinkFifo } from './sink-fifo.js';
import {
  addToDip4,
  CTL,
  dip4,
  EOP,
  IDLE_WORD,
  PATTERN_WORDS,
  PAYLOAD,
  patternWord,
  SOP,
  SOP_SPACING,
  TRAINING_CONTROL,
} from './wire.js';

export type SinkState = 'reset' | 'hunt' | 'syncWait' | 'syncData' | 'syncTrain';

const addressOf = (word: number): number => (word >> 4) & 0xff;
const isTraining = (word: number): boolean => (word | 0xf) === TRAINING_CONTROL;

export class Deframer {
  state: SinkState = 'reset';
  /** Whole training patterns in a row. */
  patterns = 0;
  private patternPosition = 0;
  private parity = 0;
  private parityErrors = 0;
  private lastControl = IDLE_WORD;
  private lastControlWasWrong = false;
  private afterControl = true;
  private lastSopAt = -Infinity;
  private lastChannel = 0;
  private readonly config: SinkConfig;
  private readonly fifo: SinkFifo;
  private readonly recorder: Recorder;

  constructor(config: SinkConfig, fifo: SinkFifo, recorder: Recorder) {
    this.config = config;
    this.fifo = fifo;
    this.recorder = recorder;
  }

  get inFrame(): boolean {
    return this.state !== 'reset' && this.state !== 'hunt';
  }

  leaveFrame(state: 'reset' | 'hunt'): void {
    if (this.inFrame) this.recorder.raise('sinkOutOfFrame');
    this.state = state;
    this.patterns = 0;
    this.patternPosition = 0;
    this.parityErrors = 0;
  }

  /** Reset_n is low. */
  forget(): void {
    this.parity = 0;
    this.lastControl = IDLE_WORD;
    this.lastControlWasWrong = false;
    this.afterControl = true;
    this.lastSopAt = -Infinity;
    this.lastChannel = 0;
  }

  take(word: number, fifoInReset: boolean): void {
    if (this.state !== 'reset') this.lookForTraining(word);
    if (word & CTL) this.takeControl(word);
    else this.takeData(word, fifoInReset);
    this.afterControl = (word & CTL) !== 0;
  }

  private get stoppedByAlmostFull(): boolean {
    return this.fifo.almostFull && this.config.fifoAFMode === 0;
  }

  private lookForTraining(word: number): void {
    if (word !== patternWord(this.patternPosition)) {
      this.patterns = 0;
      if (word !== TRAINING_CONTROL) this.patternPosition = 0;
      else if (this.patternPosition !== PATTERN_WORDS / 2) this.patternPosition = 1;
      return;
    }
    if (++this.patternPosition < PATTERN_WORDS) return;
    this.patternPosition = 0;
    this.patterns++;
    if (
      this.state === 'hunt' &&
      this.patterns >= this.config.numTrainSequences &&
      !this.stoppedByAlmostFull
    ) {
      this.state = 'syncWait';
      this.recorder.raise('sinkInFrame');
    }
  }

  private takeControl(word: number): void {
    const wrong = dip4(this.parity, word) !== (word & 0xf);
    const eop = (word >> 13) & 3;
    this.fifo.endBurst(eop, wrong);
    if (this.inFrame) {
      this.findViolations(word, eop, wrong);
      if (this.state === 'syncData' && isTraining(word)) this.state = 'syncTrain';
      if (wrong) this.recorder.raise('dip4Error');
      this.parityErrors = wrong ? this.parityErrors + 1 : 0;
      if (wrong && this.parityErrors >= this.config.numDip4Errors) this.leaveFrame('hunt');
    }
    this.parity = 0;
    this.lastControl = word;
    this.lastControlWasWrong = wrong;
  }

  private findViolations(word: number, eop: number, wrong: boolean): void {
    const { recorder } = this;
    const payload = (word & PAYLOAD) !== 0;
    const sop = (word & SOP) !== 0;
    const afterPayloadData = !this.afterControl && !isTraining(this.lastControl);
    if (payload && sop) {
      if (recorder.now - this.lastSopAt < SOP_SPACING) recorder.raise('sopSpacing');
      this.lastSopAt = recorder.now;
    }
    if (eop !== EOP.none && !afterPayloadData) recorder.raise('eopWithoutData');
    if (this.afterControl && this.lastControl & PAYLOAD) recorder.raise('payloadWithoutData');
    if (wrong && !payload && !afterPayloadData) recorder.raise('dip4Idle');
    if (sop && !payload) recorder.raise('reservedWord');
    if (!payload && addressOf(word) !== 0 && !isTraining(word)) recorder.raise('nonZeroAddress');
  }

  private takeData(word: number, fifoInReset: boolean): void {
    this.parity = addToDip4(this.parity, word);
    if (this.afterControl && this.inFrame && !fifoInReset) this.openBurst();
    this.fifo.write(word);
    if (this.inFrame && this.stoppedByAlmostFull) this.leaveFrame('hunt');
  }

  private openBurst(): void {
    if (this.lastControl & PAYLOAD) {
      const sop = (this.lastControl & SOP) !== 0;
      if (this.state === 'syncWait' && !sop) return;
      this.state = 'syncData';
      this.lastChannel = addressOf(this.lastControl);
      this.fifo.openBurst({
        channel: this.lastChannel,
        sop,
        payloadErr: false,
        payloadDip4: this.lastControlWasWrong,
      });
    } else if (this.state === 'syncData') {
      this.fifo.openBurst({ channel: this.lastChannel, sop: false, payloadErr: true, payloadDip4: false });
    }
  }
}
