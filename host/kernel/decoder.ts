import { REPORTED_BLOCK_CYCLES } from '../../assembly/abi/limits.js';
import type { SinkConfig, SourceConfig } from './config.js';
import { encodeSink, encodeSource } from './encode.js';
import { Kernel } from './loader.js';
import { takeEvents } from './readout/events.js';
import { eachPacket, takePackets } from './readout/packets.js';
import type { LinkEvent, PacketView } from './readout/readings.js';

const ANY_CORE = {
  width: 128,
  userClock: { cycles: 1, edges: 1 },
  afThresAssert: 1,
  afThresNegate: 1,
  calendar: [0],
  calendarM: 1,
  statusCycles: 8,
  invertMask: 0,
} as const;

/** Partial-burst reads let a burst be of any length, and no run of errors loses frame. */
const ANALYSER: SinkConfig = {
  ...ANY_CORE,
  readMode: 'partialBurst',
  fifoAFMode: 2,
  numDip4Errors: 2 ** 31 - 1,
  numTrainSequences: 1,
  rsClkPhase: 0,
};

/** A Sink as a protocol analyser. A packet's `sentAt` is the cycle of its first data word. */
export class BusDecoder {
  readonly #kernel = new Kernel();
  readonly #decoder: number;

  constructor(
    private readonly onPacket: (packet: PacketView) => void,
    private readonly onEvent: (event: LinkEvent) => void,
  ) {
    const { call } = this.#kernel;
    call.logEvents();
    this.#decoder = call.decoderCreate(this.#kernel.store(encodeSink(ANALYSER)));
  }

  /** Every control word judged so far has the parity of a DIP-4 that rotates the other way. */
  get fitsOppositeRotation(): boolean {
    return this.#kernel.call.decoderFitsOppositeRotation(this.#decoder) !== 0;
  }

  take(words: Uint32Array): void {
    const { call } = this.#kernel;
    for (let at = 0; at < words.length; at += REPORTED_BLOCK_CYCLES) {
      const block = words.subarray(at, at + REPORTED_BLOCK_CYCLES);
      new Uint32Array(this.#kernel.bytes.buffer, call.decoderWords(this.#decoder), REPORTED_BLOCK_CYCLES).set(
        block,
      );
      call.decoderTake(this.#decoder, block.length);
      this.#report();
    }
  }

  /** The stream ends, or has a gap. Open packets come out as incomplete. */
  cut(): void {
    this.#kernel.call.decoderLeave(this.#decoder);
    this.#report();
  }

  #report(): void {
    takePackets(this.#kernel, eachPacket(this.onPacket));
    for (const event of takeEvents(this.#kernel)) this.onEvent(event);
  }
}

/** A Source's status receiver as an analyser, for frames of this many statuses. */
export class StatusDecoder {
  readonly #kernel = new Kernel();
  readonly #receiver: number;

  constructor(statuses: number) {
    const config: SourceConfig = {
      ...ANY_CORE,
      calendarM: statuses,
      burstLen: 1,
      burstMode: 0,
      dataMaxT: 0,
      alphaData: 0,
      numDip2Errors: 2,
      numDip2Matches: 1,
      statusMode: 'transparent',
    };
    this.#kernel.call.logEvents();
    this.#receiver = this.#kernel.call.receiverCreate(this.#kernel.store(encodeSource(config)));
  }

  take(symbol: number, cycle: number): readonly LinkEvent[] {
    this.#kernel.call.receiverTake(this.#receiver, symbol, cycle);
    return takeEvents(this.#kernel);
  }
}
