import type { ClockRatio } from '../../host/kernel/config.js';
import { FRAMING } from './wire.js';

export function isUserEdge({ cycles, edges }: ClockRatio, cycle: number): boolean {
  const nextEdge = Math.ceil((cycle * edges) / cycles);
  return Math.floor((nextEdge * cycles) / edges) === cycle;
}

/** A shift register on the status clock. */
export class SymbolDelay {
  private readonly symbols: number[];

  constructor(edges: number) {
    this.symbols = new Array(edges).fill(FRAMING);
  }

  clear(): void {
    this.symbols.fill(FRAMING);
  }

  shift(symbol: number): number {
    this.symbols.push(symbol);
    return this.symbols.shift() as number;
  }
}
