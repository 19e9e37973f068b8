// A pair that is cut open, so that one of its cores faces someone else's design.
import { SENDER_DELAY_CLOCKS } from '../abi/limits';
import { Table } from '../base/table';
import { OutsideStatus } from '../status/outside-status';
import { Pair } from './pair';

/** The Source no longer hears the Sink. Call it before the first cycle. */
export function outsideCutStatus(pair: Pair): void {
  pair.first.status.cut();
}

export function outsideAddStatus(pair: Pair, symbol: u32, cycle: f64): void {
  changetype<OutsideStatus>(pair.first.status.outside).add(symbol, i64(cycle));
}

/** The Sink's symbol for an edge. It is asked for ahead of time, so the faults that act on it are those of its making. */
export function outsideMakeStatus(pair: Pair, edge: f64): u32 {
  const status = pair.first.status;
  return changetype<OutsideStatus>(status.outside).damage(
    status.symbolAt(i64(edge)),
    i64(edge) - SENDER_DELAY_CLOCKS,
  );
}

/** From now on the Sink's pins have these words in place of the Source's. */
export function outsideSetWords(pair: Pair, words: Table<u32>): void {
  pair.first.lines.outside = words;
}
