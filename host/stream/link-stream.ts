import { Duplex } from 'node:stream';
import { Link } from '../api/link.js';
import type { ScenarioOptions } from '../scenario/index.js';

export interface OutgoingPacket {
  channel: number;
  data: Uint8Array;
  tag?: number;
}

type Done = (error?: Error | null) => void;

const STEP_CYCLES = 4096;
const STEPS_A_TURN = 64;
/** A link that holds packets and gives none for this long is taken to be stuck. */
const PATIENCE_CYCLES = 2 ** 28;

/**
 * A link as an object stream: write `OutgoingPacket`s, read `ReceivedPacket`s. It advances time itself, but only while
 * the link holds packets and the reader wants more, so a slow reader holds the writer back.
 */
export class LinkStream extends Duplex {
  readonly link: Link;
  #refused: { packet: OutgoingPacket; done: Done } | undefined;
  #isWanted = false;
  #isEnding = false;
  #isScheduled = false;
  #movedAt = 0;

  constructor(options: ScenarioOptions = {}) {
    super({ objectMode: true });
    this.link = new Link(options);
  }

  override _write(packet: OutgoingPacket, _encoding: BufferEncoding, done: Done): void {
    this.#offer(packet, done);
    this.#schedule();
  }

  override _final(done: Done): void {
    this.#isEnding = true;
    this.#schedule();
    done();
  }

  override _read(): void {
    this.#isWanted = true;
    this.#schedule();
  }

  #offer(packet: OutgoingPacket, done: Done): void {
    let error: Error | undefined;
    try {
      this.#refused = this.link.send(packet.channel, packet.data, packet.tag) ? undefined : { packet, done };
    } catch (cause) {
      this.#refused = undefined;
      error = cause as Error;
    }
    if (!this.#refused) done(error);
  }

  #schedule(): void {
    if (this.#isScheduled) return;
    this.#isScheduled = true;
    setImmediate(() => {
      this.#isScheduled = false;
      this.#pump();
    });
  }

  #pump(): void {
    const { link } = this;
    for (let step = 0; step < STEPS_A_TURN && this.#isWanted && !this.destroyed; step++) {
      if (link.isEmpty && !this.#refused) {
        if (this.#isEnding) this.push(null);
        this.#isWanted = !this.#isEnding;
        return;
      }
      link.advance(STEP_CYCLES);
      if (link.waiting > 0) this.#movedAt = link.now;
      for (const packet of link.receive()) this.#isWanted = this.push(packet);
      if (this.#refused) this.#offer(this.#refused.packet, this.#refused.done);
      if (link.now - this.#movedAt > PATIENCE_CYCLES) {
        this.destroy(
          new Error(
            `the link has delivered nothing for ${PATIENCE_CYCLES} cycles${link.inFrame ? '' : ', and is out of frame'}`,
          ),
        );
      }
    }
    if (this.#isWanted && !this.destroyed) this.#schedule();
  }
}
