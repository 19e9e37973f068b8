import { BLOCK_CYCLES } from '../abi/limits';
import { Arena } from '../base/arena';
import { Table } from '../base/table';
import { CTL_BIT } from './control-word';

/** One control word, `repeats` times (perhaps none), then `dataWords` data words (perhaps none). */
@unmanaged
export class Run {
  control: u32;
  repeats: i32;
  data: usize;
  dataWords: i32;

  @inline get preceding(): Run {
    return changetype<Run>(changetype<usize>(this) - offsetof<Run>());
  }

  @inline get following(): Run {
    return changetype<Run>(changetype<usize>(this) + offsetof<Run>());
  }
}

/**
 * Up to BLOCK_CYCLES cycles of the data bus, run-length coded so that idles cost nothing and the Sink finds
 * control words without a search. It holds the 17 lines and nothing else.
 */
@unmanaged
export class Block {
  /** The first run that the Sink has not used up. */
  next: Run;
  end: Run;
  /** The Sink has put the last run off, so that it begins the next block. */
  isCarriedOver: bool;
  private firstRun: Run;
  /** The data words after `pack`. Until then, runs point at those of their sender. */
  private packed: usize;

  static create(): Block {
    const block = Arena.make<Block>();
    block.firstRun = changetype<Run>(Arena.takeScratch(BLOCK_CYCLES * offsetof<Run>()));
    block.packed = Arena.take(BLOCK_CYCLES * 2);
    block.clear();
    return block;
  }

  @inline clear(): void {
    const last = this.next;
    this.next = this.firstRun;
    this.end = this.firstRun;
    if (this.isCarriedOver) this.add(last.control, last.repeats, last.data, last.dataWords);
    this.isCarriedOver = false;
  }

  /** Adds the data words of a burst that the last block cut, straight after `clear`. */
  @inline resume(data: usize, words: i32): void {
    if (this.end === this.firstRun) this.add(0, 0, data, words);
    else this.firstRun.dataWords += words;
  }

  @inline add(control: u32, repeats: i32, data: usize, dataWords: i32): void {
    const run = this.end;
    run.control = control;
    run.repeats = repeats;
    run.data = data;
    run.dataWords = dataWords;
    this.end = run.following;
  }

  /** Writes out one entry a cycle, with Ctl in bit 16. */
  expand(lines: Table<u32>): void {
    let cycle = 0;
    for (let run = this.next; run !== this.end; run = run.following) {
      for (let i = 0; i < run.repeats; i++) lines.put(cycle++, run.control | CTL_BIT);
      for (let i = 0; i < run.dataWords; i++) lines.put(cycle++, load<u16>(run.data + (i << 1)));
    }
  }

  /** The reverse of `expand`; replaces the contents. */
  pack(lines: Table<u32>, cycles: i32): void {
    this.clear();
    let cycle = 0;
    while (cycle < cycles) {
      const start = cycle;
      const first = lines.at(start);
      if (first & CTL_BIT) while (cycle < cycles && lines.at(cycle) === first) cycle++;
      const dataStart = cycle;
      while (cycle < cycles && !(lines.at(cycle) & CTL_BIT)) {
        store<u16>(this.packed + (cycle << 1), lines.at(cycle));
        cycle++;
      }
      this.add(first & ~CTL_BIT, dataStart - start, this.packed + (dataStart << 1), cycle - dataStart);
    }
  }
}
