import { Pin } from '../../assembly/abi/pins.js';
import type { SinkConfig, SourceConfig } from './config.js';
import { encodeSink, encodeSource } from './encode.js';
import { takeEvents } from './events.js';
import { Kernel } from './loader.js';
import type { LinkEvent } from './readings.js';

/** One core with its pins, in a kernel instance of its own. It trusts its arguments. */
export class Core {
  readonly kernel = new Kernel();
  readonly address: number;
  /** By `Pin`. A core allocates nothing once made, so these views stay valid. */
  readonly pins: Float64Array;
  readonly tdata: Uint8Array;
  /** Runs one bus cycle, and returns its `Edge` bits. */
  readonly step: () => number;
  readonly clockAxi: () => void;

  constructor(config: SourceConfig | SinkConfig) {
    const { kernel } = this;
    const { call } = kernel;
    const isSource = 'burstLen' in config;
    const side = isSource ? 'source' : 'sink';
    call.logEvents();
    const address = call[`${side}Create`](kernel.store(isSource ? encodeSource(config) : encodeSink(config)));
    const [step, clockAxi, pins] = [
      call[`${side}Step`],
      call[`${side}ClockAxi`],
      call[`${side}Pins`](address),
    ];
    this.address = address;
    this.step = () => step(address);
    this.clockAxi = () => clockAxi(address);
    this.pins = new Float64Array(kernel.bytes.buffer, pins, Pin.Count);
    this.tdata = new Uint8Array(kernel.bytes.buffer, pins + this.pins.byteLength, config.width / 8);
  }

  takeEvents(): LinkEvent[] {
    return [...takeEvents(this.kernel)];
  }
}
