// Puts bursts, idles and training on RDat. Unlike a Source, it will break the rules when a test case says so.
import {
  ADDRESS_SHIFT,
  CTL_BIT,
  DIP4_BITS,
  EOP_ABORT,
  EOP_ONE_BYTE,
  EOP_TWO_BYTES,
  MIN_SOP_SPACING,
  PAYLOAD_BIT,
  SOP_BIT,
  TRAINING_CONTROL,
  TRAINING_DATA,
  TRAINING_HALF,
  TRAINING_WORDS,
} from '../../assembly/abi/control-word.js';
import { DesignPin } from '../../assembly/abi/testbench.js';
import type { Harness } from './harness.js';
import type { BenchSettings } from './options.js';

export interface Burst {
  channel: number;
  data: Uint8Array;
  sop: boolean;
  eop: boolean;
  err: boolean;
}

export class Stimulus {
  private sum = 0;
  /** The EOP status that the next control word must carry. */
  private ending = 0;
  private nextSopAt = 0;
  private trainedAt = -1;

  constructor(
    private readonly harness: Harness,
    private readonly settings: BenchSettings,
  ) {}

  /** Sends what must come before a burst: periodic training, and idles to keep SOPs apart. */
  prepare(sop: boolean): void {
    this.trainIfDue();
    while (sop && this.harness.now < this.nextSopAt) this.idle();
  }

  /** Leaves the burst open: the next control word ends it. */
  burst({ channel, data, sop, eop, err }: Burst): void {
    const { harness } = this;
    if (sop) this.nextSopAt = harness.now + MIN_SOP_SPACING;
    this.control(PAYLOAD_BIT | (sop ? SOP_BIT : 0) | (channel << ADDRESS_SHIFT));
    for (let at = 0; at < data.length; at += 2) {
      const word = ((data[at] ?? 0) << 8) | (data[at + 1] ?? 0);
      this.sum = harness.kernel.call.stimulusAddData(this.sum, word);
      harness.drive(word);
    }
    if (err) this.ending = EOP_ABORT;
    else if (eop) this.ending = data.length % 2 ? EOP_ONE_BYTE : EOP_TWO_BYTES;
  }

  /** Gives an EOP a control word of its own, unless it is to be merged with the next. */
  endPacket(): void {
    if (this.ending !== 0 && !this.settings.mergePayload) this.idle();
  }

  idle(): void {
    this.control(0);
  }

  /** One idle word; or training, if it is due or the Sink is out of frame. */
  rest(): void {
    if (!this.harness.shows(DesignPin.SnkInFrame)) this.train(1);
    else {
      this.trainIfDue();
      this.idle();
    }
  }

  train(patterns: number): void {
    const { harness } = this;
    if (patterns === 0) return;
    if (harness.now !== this.trainedAt) this.idle();
    for (let word = 0; word < patterns * TRAINING_WORDS; word++)
      harness.drive(word % TRAINING_WORDS < TRAINING_HALF ? CTL_BIT | TRAINING_CONTROL : TRAINING_DATA);
    this.trainedAt = harness.now;
  }

  private trainIfDue(): void {
    const { snkDataMaxT, snkAlphaData } = this.settings;
    if (snkDataMaxT > 0 && this.harness.now - this.trainedAt >= snkDataMaxT) this.train(snkAlphaData);
  }

  private control(fields: number): void {
    const { harness } = this;
    const word = fields | this.ending;
    const code = harness.kernel.call.stimulusDip4(this.sum, word);
    this.sum = this.ending = 0;
    harness.drive(CTL_BIT | word | (harness.signals.dip4Request ? code ^ DIP4_BITS : code));
  }
}
