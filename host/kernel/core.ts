import { Pin } from '../../assembly/abi/pins.js';
import type { LinkConfig } from './config.js';
import { encodeSink, encodeSource } from './encode.js';
import { Kernel } from './loader.js';
import { Phy } from './phy.js';
import { takeEvents } from './readout/events.js';
import type { LinkEvent } from './readout/readings.js';

/** One core of a link with its pins, in a kernel instance of its own. It trusts its arguments. */
export class Core {
  /** Bus cycles so far. */
  now = 0;
  readonly kernel = new Kernel();
  readonly address: number;
  /** A Sink's lanes, unless its alignment is ideal. */
  readonly phy: Phy | undefined;
  /** By `Pin`. A core allocates nothing once made, so these views stay valid. */
  readonly pins: Float64Array;
  readonly tdata: Uint8Array;
  readonly #step: (core: number) => number;
  readonly #clockAxi: (core: number) => void;

  constructor(
    config: LinkConfig,
    readonly side: 'source' | 'sink',
  ) {
    const { kernel } = this;
    const { call } = kernel;
    call.logEvents();
    if (side === 'source') this.address = call.sourceCreate(kernel.store(encodeSource(config.source)));
    else {
      this.phy = config.phy && new Phy(kernel, config.phy, config.seed, () => this.now);
      this.address = call.sinkCreate(kernel.store(encodeSink(config.sink)), this.phy?.address ?? 0);
    }
    this.#step = call[`${side}Step`];
    this.#clockAxi = call[`${side}ClockAxi`];
    const pins = call[`${side}Pins`](this.address);
    this.pins = new Float64Array(kernel.bytes.buffer, pins, Pin.Count);
    this.tdata = new Uint8Array(kernel.bytes.buffer, pins + this.pins.byteLength, config[side].width / 8);
  }

  /** Runs one bus cycle, and returns its `Edge` bits. */
  step(): number {
    this.now++;
    return this.#step(this.address);
  }

  clockAxi(): void {
    this.#clockAxi(this.address);
  }

  takeEvents(): LinkEvent[] {
    return [...takeEvents(this.kernel)];
  }
}
