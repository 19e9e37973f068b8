import {
  ADDRESS_BITS,
  ADDRESS_SHIFT,
  CTL_BIT,
  EOPS_BITS,
  PAYLOAD_BIT,
  SOP_BIT,
  TRAINING_CONTROL,
} from '../../assembly/abi/control-word.js';
import type { Burst } from './timeline.js';

/** Cuts the words of the bus into what its control words announce. It checks nothing. */
export class Bursts {
  readonly all: Burst[] = [];
  private open: Burst | undefined;

  /** A time below 0 only finds the burst in which the window starts. */
  add(time: number, word: number): void {
    if (word & CTL_BIT) this.takeControl(time, word ^ CTL_BIT);
    if (!this.open || time < 0) return;
    if (this.all.at(-1) !== this.open) this.all.push(this.open);
    this.open[1] = time + 1;
  }

  private takeControl(time: number, word: number): void {
    const { open } = this;
    if (open && open[2] !== null) open[4] = (word & EOPS_BITS) !== 0;
    if (word & PAYLOAD_BIT)
      this.open = [time, time, (word & ADDRESS_BITS) >> ADDRESS_SHIFT, (word & SOP_BIT) !== 0, false];
    else if (word !== TRAINING_CONTROL) this.open = undefined;
    else if (open?.[2] !== null) this.open = [time, time, null, false, false];
  }
}
