import { SINK_DELAY_CYCLES } from '../abi/limits';
import { FRACTION_BITS } from '../base/clock';
import { Sink } from '../sink/sink';
import { sendQueues } from '../traffic/send-queues';
import { ControlWord, EOP_TWO_BYTES, SOP_BIT } from '../wire/control-word';
import { Packing } from '../wire/packing';
import { Dip4 } from '../wire/parity';
import { arrivals } from './arrival';
import { assembler } from './assembler';
import { ReceiveQueues } from './receive-queues';

/**
 * The `BurstTaker` that takes bursts from the bus straight to the checker. It may stand in for the Sink's FIFO and the
 * reader while the FIFO is empty, no queue can hold anything up, and the FIFO is known not to become almost full.
 * The time at which a burst would have been read then follows from its time on the bus.
 */
@unmanaged
export class CutThrough {
  /** The reader's next edge, and the first that it may not use. Both count from the edge given to `open`. */
  edge: i64;
  private endEdge: i64;
  // The user clock, in the form that takes the fewest instructions.
  private edgesPerCycle: i64;
  private readyBias: i64;
  private cyclesPerEdge: i64;
  private finishBias: i64;
  private start: i64;
  private beatShift: i32;

  @inline open(sink: Sink, edge: i64, endEdge: i64): void {
    const clock = sink.clock;
    this.edge = 0;
    this.endEdge = endEdge - edge;
    this.edgesPerCycle = clock.edgesPerCycle;
    this.readyBias = clock.edgePhaseOf(SINK_DELAY_CYCLES, edge);
    this.cyclesPerEdge = clock.cyclesPerEdge;
    this.finishBias = clock.phaseOf(edge, sink.now);
    this.start = sink.now;
    this.beatShift = sink.fifo.beatShift;
  }

  @inline take(opening: u32, words: usize, bytes: i32, closing: u32, busAt: i64, endAt: i64): bool {
    const readyEdge = (endAt * this.edgesPerCycle + this.readyBias) >> FRACTION_BITS;
    const lastEdge = max(this.edge, readyEdge) + (u32(bytes - 1) >> this.beatShift);
    if (lastEdge >= this.endEdge) return false;
    const channel = ControlWord.channelOf(opening);
    const packet = sendQueues.at(channel).oldest;
    if (!packet) return false;
    if (assembler.isOutOfTurn(channel, packet, opening & SOP_BIT, busAt)) return false;
    const offset = arrivals.at(channel).bytes;
    if (offset + bytes > packet.size) return false;
    const sum = Packing.unpackAndMatch(words, packet.data + offset, packet.key, bytes);
    if (sum < 0) return false;
    if (!Dip4.isRight(u32(sum), closing)) return false;

    const finishedAt = this.start + ((lastEdge * this.cyclesPerEdge + this.finishBias) >> FRACTION_BITS);
    if (!assembler.accept(channel, packet, offset + bytes, closing & EOP_TWO_BYTES, finishedAt)) return false;
    this.edge = lastEdge + 1;
    ReceiveQueues.pass(channel, bytes);
    return true;
  }
}

export const cutThrough = changetype<CutThrough>(memory.data(offsetof<CutThrough>(), 8));
