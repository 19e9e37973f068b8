// The Sink's ports for dynamic phase alignment. The names are the guide's, without SnkDPA.
import { AlignPhase, LANES, PhyReading, TAPS } from '../../assembly/abi/phy.js';
import { InputError } from '../errors.js';
import type { Phy } from '../kernel/phy.js';

function requireLane(lane: number): number {
  if (Number.isInteger(lane) && lane >= 0 && lane < LANES) return lane;
  throw new InputError(`lane ${lane} does not exist; allowed: 0 to ${LANES - 1}, which is Ctl`);
}

/** Inputs act from the next cycle. A method stands for a pulse of one clock. */
export class DpaPorts {
  readonly #phy: Phy;
  #request = false;
  #halt = false;
  /** Undefined while the address follows the scan. */
  #address: number | undefined;

  /** @internal */
  constructor(phy: Phy) {
    this.#phy = phy;
  }

  /** Its rise takes the Sink out of frame, and its fall starts the search. */
  get phaseAlignRequest(): boolean {
    return this.#request;
  }

  set phaseAlignRequest(level: boolean) {
    if (level) this.#address = undefined;
    this.#request = level;
    this.#phy.setRequest(level);
  }

  get phaseAlignComplete(): boolean {
    return this.#phy.read(PhyReading.Complete) !== 0;
  }

  /** From the end of a failed search until the next request, or until a retry succeeds. */
  get failed(): boolean {
    return this.#phy.read(PhyReading.Failed) !== 0;
  }

  /** SnkCDPAHalt: continuous alignment moves no tap while it is high. */
  get halt(): boolean {
    return this.#halt;
  }

  set halt(level: boolean) {
    this.#halt = level;
    this.#phy.setHalt(level);
  }

  /** The tap that the scan finished last, unless `addrRst` or `addrEn` has moved it. */
  get ramAddr(): number {
    return this.#address ?? Math.max(0, this.#phy.read(PhyReading.ScannedTaps) - 1);
  }

  /** A bit for each lane, Ctl highest: whether the tap at `ramAddr` is good. */
  get ramData(): number {
    let data = 0;
    for (let lane = 0; lane < LANES && this.ramValid; lane++)
      data |= ((this.#phy.read(PhyReading.GoodTaps, lane) >>> this.ramAddr) & 1) << lane;
    return data;
  }

  get ramValid(): boolean {
    return this.ramAddr < this.#phy.read(PhyReading.ScannedTaps);
  }

  /** The setting of the clock's delay line, which ClkDlyRst, ClkDlyCe and ClkDlyInc drive in hardware. */
  get clockTap(): number {
    return this.#phy.read(PhyReading.ClockTap);
  }

  /** Scans the eyes again while data flows. Continuous alignment stops until the next request. */
  diagWin(): void {
    this.#address = undefined;
    this.#phy.survey();
  }

  addrRst(): void {
    this.#address = 0;
  }

  addrEn(): void {
    this.#address = (this.ramAddr + 1) % TAPS;
  }

  tap(lane: number): number {
    return this.#phy.read(PhyReading.Tap, requireLane(lane));
  }

  /** What status monitoring puts on SnkBusErrStat: the phase above a lane's tap. Null once alignment is complete. */
  monitor(lane: number): number | null {
    return this.#phy.status(requireLane(lane));
  }

  /** The lane whose `monitor` value a Sink's SnkBusErrStat carries during a search. Null turns status monitoring off. */
  get monitoredLane(): number | null {
    return this.#phy.monitoredLane;
  }

  set monitoredLane(lane: number | null) {
    this.#phy.monitoredLane = lane === null ? null : requireLane(lane);
  }

  /** A search or a diagnostic scan is under way. */
  get busy(): boolean {
    return this.#phy.read(PhyReading.Phase) !== AlignPhase.Idle;
  }
}
