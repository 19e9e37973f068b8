// Reads the captures once, however many threads there are, and hands every parcel to every shard.
import { InputError } from '../errors.js';
import type { CaptureFile } from './capture-file.js';
import type { Note } from './note.js';
import { createParcel, type Parcel } from './parcel.js';
import type { Router } from './router.js';
import type { PairEnd, Shard, ShardState } from './shard.js';

/** How far the reader may run ahead of the slowest thread. */
const SHARED_PARCELS = 6;

export class Dispatcher {
  private parcel: Parcel;
  /** The parcels that the shards have been given, oldest first. */
  private readonly out: { parcel: Parcel; states: Promise<ShardState[]> }[] = [];
  private states: ShardState[] | undefined;
  /** What ended the reading early. */
  private damage: InputError | undefined;
  private repeatsFrom = Infinity;
  private loop = 0;
  private file = 0;

  constructor(
    private readonly files: readonly CaptureFile[],
    private readonly loops: number,
    private readonly router: Router,
    private readonly shards: readonly Shard[],
    private readonly options: { signal?: AbortSignal; onParcel?: (parcel: Parcel) => void },
  ) {
    this.parcel = this.newParcel();
    router.startParcel(this.parcel);
  }

  get progress(): number {
    const read =
      (this.loop + (this.file + (this.files[this.file]?.fraction ?? 0)) / this.files.length) / this.loops;
    return Math.min(1, Math.max(read, Math.min(...this.shards.map((shard) => shard.progress))));
  }

  async run(): Promise<{ ends: PairEnd[]; notes: Note[] }> {
    for await (const _ of this.fillParcels()) {
      await this.post(this.shards.length > 1 ? SHARED_PARCELS - 1 : 0);
      if (this.options.signal?.aborted || (this.states && this.wanting().length === 0)) break;
    }
    await this.post(0);
    // What lies beyond the run's limit does not count, however far the reader has run ahead.
    const isWhole = this.wanting().length > 0 && !this.options.signal?.aborted;
    if (this.damage && isWhole) throw this.damage;
    const lastDueAt = Math.max(...(this.states ?? []).map((state) => state.lastDueAt));
    const ends = (await Promise.all(this.shards.map((shard) => shard.drain(lastDueAt)))).flat();
    const reached = isWhole ? Infinity : Math.max(...ends.map((end) => end.lastPosition));
    return { ends, notes: this.router.finish().filter(({ position }) => position <= reached) };
  }

  /** Yields whenever the parcel should go out. */
  private async *fillParcels(): AsyncGenerator<void> {
    const { files, router } = this;
    try {
      for (; this.loop < this.loops && !this.isFutile; this.loop++) {
        for (const [index, file] of files.entries()) {
          this.file = index;
          for await (const batch of router.startPass(file)) {
            while (!router.pack(this.parcel, batch)) yield;
            if (file.isLive) yield;
          }
        }
        this.repeatsFrom = Math.min(this.repeatsFrom, router.position);
      }
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.damage = error;
    }
  }

  /** A pair that the capture never reaches stays open. In turn, each is reached within as many loops as there are pairs. */
  private get isFutile(): boolean {
    const { isReached } = this.router;
    if (this.loop < isReached.length) return false;
    return this.states ? !this.wanting().some((pair) => isReached[pair]) : this.router.position === 0;
  }

  private wanting(): number[] {
    return (this.states ?? []).flatMap((state) => state.wanting);
  }

  /** Hands the parcel out, and waits until no more than `lead` are still being sent. */
  private async post(lead: number): Promise<void> {
    const { parcel, out } = this;
    parcel.repeatsFrom = this.repeatsFrom;
    this.options.onParcel?.(parcel);
    const states = Promise.all(this.shards.map((shard) => shard.send(parcel)));
    // A failure is thrown when its turn comes.
    states.catch(() => {});
    out.push({ parcel, states });
    let free: Parcel | undefined;
    for (let oldest = out[0]; oldest && out.length > lead; oldest = out[0]) {
      this.states = await oldest.states;
      free = oldest.parcel;
      out.shift();
    }
    this.parcel = free ?? this.newParcel();
    this.router.startParcel(this.parcel);
  }

  private newParcel(): Parcel {
    return createParcel(this.router.isReached.length, this.shards.length > 1);
  }
}
