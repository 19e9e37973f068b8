import { REPORTED_BLOCK_CYCLES, SINK_DELAY_CYCLES } from '../abi/limits';
import { Arena } from '../base/arena';
import { Settings } from '../base/settings';
import { Table } from '../base/table';
import { assembler } from '../receive/assembler';
import { Deliveries } from '../receive/deliveries';
import { Sink } from '../sink/sink';
import { Block } from '../wire/block';
import { CTL_BIT, DIP4_BITS } from '../wire/control-word';
import { Dip4 } from '../wire/parity';

/** A Sink as a protocol analyser: in frame from the first control word, and read as fast as it fills. */
@unmanaged
export class Decoder {
  /** Where the host puts the next words. */
  words: Table<u32>;
  sink: Sink;
  /** Every control word so far has had the parity that the opposite rotation gives. */
  fitsOppositeRotation: bool;
  private hasJoined: bool;
  private oppositeSum: u32;
  private block: Block;

  static create(settings: Settings): Decoder {
    const decoder = Arena.make<Decoder>();
    decoder.words = Table.make<u32>(REPORTED_BLOCK_CYCLES);
    decoder.block = Block.create();
    decoder.sink = Sink.create(settings);
    decoder.sink.fifo.keepsUpWithSops = true;
    assembler.configure(false);
    assembler.deliveries = Deliveries.create();
    decoder.fitsOppositeRotation = true;
    return decoder;
  }

  take(count: i32): void {
    const sink = this.sink;
    const end = sink.now + count;
    let first = 0;
    if (!this.hasJoined) {
      while (first < count && !(this.words.at(first) & CTL_BIT)) first++;
      sink.now += first;
      if (first === count) return;
      sink.join(this.words.at(first) & ~CTL_BIT);
    }
    this.tryOppositeRotation(this.hasJoined ? 0 : first + 1, count);
    this.hasJoined = true;
    this.block.pack(changetype<Table<u32>>(changetype<usize>(this.words) + first * 4), count - first);
    while (sink.now < end) {
      sink.receive(this.block, end);
      this.read();
    }
  }

  /** The trace ends or has a gap: completes what is open, and waits for a control word again. */
  leave(): void {
    this.sink.leave();
    this.read();
    assembler.flush(this.sink.now);
    this.hasJoined = false;
    this.oppositeSum = 0;
  }

  private read(): void {
    const fifo = this.sink.fifo;
    while (fifo.ring.hasClosed) {
      const piece = fifo.isolateOldest();
      assembler.take(piece, piece.readyAt - SINK_DELAY_CYCLES);
      fifo.readWholly(fifo.beatsOf(piece));
    }
  }

  private tryOppositeRotation(first: i32, count: i32): void {
    for (let i = first; i < count && this.fitsOppositeRotation; i++) {
      const word = this.words.at(i);
      const isControl = (word & CTL_BIT) !== 0;
      const sum = Dip4.addRotatingLeft(this.oppositeSum, isControl ? word | DIP4_BITS : word);
      this.fitsOppositeRotation = !isControl || sum === (word & DIP4_BITS);
      this.oppositeSum = isControl ? 0 : sum;
    }
  }
}
