// Decides the pair, channel and time of each packet of a capture, and packs it into a parcel.
import { MAX_PACKET_BYTES } from '../../assembly/abi/limits.js';
import { InputError } from '../errors.js';
import type { CaptureBatch } from '../formats/capture/batch.js';
import { UNKNOWN_FLOW } from '../formats/capture/flow.js';
import { packetTag } from '../recording/packet-tag.js';
import { busRate, resolvePair } from '../scenario/resolve/resolve.js';
import type { Scenario } from '../scenario/schema/schema.js';
import { CaptureClock } from './capture-clock.js';
import type { Batches, CaptureFile } from './capture-file.js';
import { type KeyMaker, keyMaker } from './capture-routes.js';
import type { Note } from './note.js';
import type { CaptureSource } from './options.js';
import { borrowPackets, copyPackets, isWorthBorrowing, NO_PACKET, type Parcel } from './parcel.js';

/** Those that the pair's generated traffic would use. */
function channelsOf(scenario: Scenario, pair: number): number[] {
  return [
    ...new Set(resolvePair(scenario, pair, 0, true).config.streams.flatMap((stream) => stream.channels)),
  ];
}

export class Router {
  /** The packets so far, through all files and loops. */
  position = 0;
  /** Whether each pair has been given a packet. */
  readonly isReached: Uint8Array;
  private name = '';
  private passStart = 0;
  /** The packets of the current batch that are in parcels. */
  private taken = 0;
  private readonly makeKeys: KeyMaker;
  private readonly clock: CaptureClock | undefined;
  private readonly isPadded: boolean;
  private readonly channels: number[][];
  /** The end of each pair's list in the current parcel. */
  private readonly lasts: Int32Array;
  private keys = new Float64Array(0);
  private readonly notes: Note[] = [];
  private readonly unknownLinks = new Set<number>();
  private lastUnknownLink = -1;

  constructor(
    scenario: Scenario,
    { channelBy, replaySpeed = Infinity, wireLength = false }: CaptureSource,
    private readonly needsTags: boolean,
  ) {
    this.makeKeys = keyMaker(channelBy);
    this.isPadded = wireLength;
    if (replaySpeed < Infinity)
      this.clock = new CaptureClock(busRate(scenario), replaySpeed, scenario.duration !== undefined);
    this.channels = Array.from({ length: scenario.pairs }, (_, pair) => channelsOf(scenario, pair));
    this.lasts = new Int32Array(scenario.pairs);
    this.isReached = new Uint8Array(scenario.pairs);
  }

  /** Gives the batches to pack. */
  startPass(file: CaptureFile): Batches {
    const { clock } = this;
    this.name = file.name;
    this.passStart = this.position;
    const batches = file.nextPass((message) => this.note(message, clock?.heldPackets));
    return clock?.time(file.name, this.position, batches) ?? batches;
  }

  /** Empties a parcel, to be filled next. */
  startParcel(parcel: Parcel): void {
    parcel.count = 0;
    parcel.bytes = parcel.memory;
    parcel.usedBytes = 0;
    parcel.position = this.position;
    parcel.firsts.fill(NO_PACKET);
    this.lasts.fill(NO_PACKET);
  }

  /** Returns false if the parcel must be sent now. Then call it again, with the same batch and an empty parcel. */
  pack(parcel: Parcel, batch: CaptureBatch): boolean {
    if (this.taken === 0 && !this.isPadded && isWorthBorrowing(parcel, batch)) {
      if (parcel.count > 0) return false;
      borrowPackets(parcel, batch);
      this.route(parcel, batch, 0, batch.count);
      this.taken = batch.count;
      return false;
    }
    while (this.taken < batch.count) {
      const first = this.taken;
      this.taken = copyPackets(parcel, batch, first, this.isPadded);
      if (this.taken === first) {
        this.checkLength(batch.originalLengths[first] as number);
        return false;
      }
      this.route(parcel, batch, first, this.taken);
    }
    this.taken = 0;
    return true;
  }

  finish(): Note[] {
    return [...this.notes, ...(this.clock?.finish() ?? [])].sort((a, b) => a.position - b.position);
  }

  /** Keeps a warning about the place that has been reached, or one so many packets ahead. */
  private note(message: string, ahead = 0): void {
    this.notes.push({ position: this.position + ahead, message });
  }

  private route(parcel: Parcel, batch: CaptureBatch, first: number, end: number): void {
    const { clock, lasts, isReached, needsTags } = this;
    const { next, firsts, channels: packetChannels } = parcel;
    const pairs = lasts.length;
    if (this.keys.length < end) this.keys = new Float64Array(2 * end);
    const { keys } = this;
    this.makeKeys(batch, first, end, this.position, keys);
    for (let index = first; index < end; index++) {
      const at = parcel.count;
      if (clock) parcel.dueAt[at] = clock.dueAt(index, this.position);
      if (needsTags) parcel.tags[at] = packetTag(batch, index, this.isPadded);
      let key = keys[index] as number;
      if (key === UNKNOWN_FLOW) {
        if (batch.linkTypes[index] !== this.lastUnknownLink)
          this.noteUnknownLink(batch.linkTypes[index] as number);
        key = 0;
      }
      // Keys pass 2^31, and the remainder of such a number is slow.
      const turn = pairs === 1 ? key : Math.floor(key / pairs);
      const pair = (key - turn * pairs) | 0;
      const channels = this.channels[pair] as number[];
      packetChannels[at] = channels[
        (turn - Math.floor(turn / channels.length) * channels.length) | 0
      ] as number;
      next[at] = NO_PACKET;
      const last = lasts[pair] as number;
      if (last === NO_PACKET) {
        firsts[pair] = at;
        isReached[pair] = 1;
      } else next[last] = at;
      lasts[pair] = at;
      parcel.count = at + 1;
      this.position++;
    }
  }

  private checkLength(length: number): void {
    if (!this.isPadded || length <= MAX_PACKET_BYTES) return;
    throw new InputError(
      `${this.name}: packet ${this.position - this.passStart + 1} had ${length} bytes on the wire; --wire-length pads to at most ${MAX_PACKET_BYTES}`,
    );
  }

  private noteUnknownLink(linkType: number): void {
    this.lastUnknownLink = linkType;
    if (this.unknownLinks.has(linkType)) return;
    this.unknownLinks.add(linkType);
    // With one channel in all, it makes no difference.
    if (this.channels.flat().length === 1) return;
    this.note(
      `${this.name}: flows cannot be told apart in packets of link type ${linkType}, so one channel carries them all, in order; --channel-by turn spreads them`,
    );
  }
}
