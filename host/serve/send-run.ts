import { PacketBatch } from '../api/batch.js';
import type { Link } from '../api/link.js';

/** Shared, since it is large, and empty between steps. */
const batch = new PacketBatch();

/** Gathers the sends and advances of a step that follow each other, since a link takes them faster as a batch. */
export class SendRun {
  /** Indices among the step's sends. */
  readonly refused: number[] = [];
  /** The cycle of the last advance. */
  time: number;
  #played = 0;
  /** The part of the message that holds the gathered packets. */
  #start = 0;
  #end = 0;

  constructor(
    private readonly link: Link,
    private readonly message: Buffer,
  ) {
    this.time = link.now;
    batch.clear();
  }

  /** The packet's bytes begin `at` this place of the message. */
  add(channel: number, tag: number, length: number, at: number): void {
    if (batch.count === batch.lengths.length || at + length - this.#start > batch.bytes.length) this.play();
    if (batch.count === 0) this.#start = at;
    this.#end = at + length;
    const index = batch.count++;
    batch.channels[index] = channel;
    batch.tags[index] = tag;
    batch.lengths[index] = length;
    batch.offsets[index] = at - this.#start;
    batch.sentAt[index] = this.time;
  }

  /** Brings the link up to the last operation that has been gathered. */
  play(): void {
    const { link } = this;
    if (batch.count > 0) {
      this.message.copy(batch.bytes, 0, this.#start, this.#end);
      // A refusal ends the batch. The rest goes singly, since each new start would check all of it again.
      for (let index = link.playBatch(batch); index < batch.count; index++) {
        link.advanceTo(batch.sentAt[index] as number);
        if (!link.send(batch.channels[index] as number, batch.data(index), batch.tags[index]))
          this.refused.push(this.#played + index);
      }
      this.#played += batch.count;
      batch.clear();
    }
    link.advanceTo(this.time);
  }
}
