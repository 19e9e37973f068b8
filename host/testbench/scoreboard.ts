// Holds what went into the design against what comes out. The loopback keeps order over all channels, but cuts
// bursts anew, so both sides are compared as one stream of bytes, each marked with its channel, SOP and end.
import { CREDIT_BYTES } from '../../assembly/abi/limits.js';
import { Flag } from '../../assembly/abi/reports.js';
import type { Piece } from './decoder.js';
import type { MessageLog } from './messages.js';

// A marked byte: channel, marks, value.
const VALUE = 0xff;
const MARK_SHIFT = 8;
const CHANNEL_SHIFT = 20;
const SOP = Flag.Sop << MARK_SHIFT;
const EOP = Flag.Eop << MARK_SHIFT;
const ABORT = Flag.Abort << MARK_SHIFT;
/** Bytes that were matched are forgotten this many at a time. */
const COMPACT_AT = 1 << 16;

function mark({ channel, flags }: Piece, bytes: readonly number[]): number[] {
  const ends = (flags << MARK_SHIFT) & (EOP | ABORT);
  return bytes.map(
    (value, at) =>
      (channel << CHANNEL_SHIFT) |
      (at === 0 ? (flags << MARK_SHIFT) & SOP : 0) |
      (at === bytes.length - 1 ? ends : 0) |
      value,
  );
}

function describe(marked: number | undefined): string {
  if (marked === undefined) return 'nothing';
  const marks = [
    marked & SOP && ' with SOP',
    marked & EOP && (marked & ABORT ? ' with an abort' : ' with EOP'),
  ];
  const value = (marked & VALUE).toString(16).padStart(2, '0');
  return `0x${value} on channel ${marked >> CHANNEL_SHIFT}${marks.filter(Boolean).join('')}`;
}

export class Scoreboard {
  private expected: number[] = [];
  private next = 0;
  /** After a mismatch, comparing resumes at an SOP that fits. */
  private isLost = false;
  /** The channels whose open packet has had an error. */
  private readonly damaged = new Set<number>();
  /** What the Source's writer has had of one channel, since an SOP or EOP. */
  private open = { channel: -1, bytes: 0 };

  constructor(
    private readonly beatBytes: number,
    private readonly log: MessageLog,
  ) {}

  get awaitedBytes(): number {
    return this.expected.length - this.next;
  }

  /** The design has been reset, so nothing that it held will come out. */
  reset(): void {
    [this.expected, this.next, this.isLost] = [[], 0, false];
    this.damaged.clear();
    this.open = { channel: -1, bytes: 0 };
  }

  /** Takes a piece from RDat, and repairs it as the design must. */
  expect(piece: Piece): void {
    const { channel, flags, data } = piece;
    if (flags & Flag.Sop || channel !== this.open.channel) this.interrupt(channel);
    if (flags & Flag.Sop) this.damaged.delete(channel);
    if (flags & Flag.Errors) this.damaged.add(channel);
    const ends = (flags & Flag.Eop) !== 0;
    const aborts = ends && this.damaged.delete(channel);
    // An abort keeps both bytes of its word, and a beat without TLAST keeps all of its bytes.
    const unit = aborts ? 2 : ends ? 1 : this.beatBytes;
    const bytes = Array.from({ length: Math.ceil(data.length / unit) * unit }, (_, at) => data[at] ?? 0);
    this.expected.push(
      ...mark({ ...piece, flags: (flags & ~Flag.Abort) | (aborts ? Flag.Abort : 0) }, bytes),
    );
    this.open.bytes = ends ? 0 : this.open.bytes + bytes.length;
  }

  /** Takes a piece from TDat. */
  compare(piece: Piece): void {
    const seen = mark(piece, [...piece.data]);
    if (this.isLost) {
      this.resume(seen);
      return;
    }
    const at = seen.findIndex((marked, index) => marked !== this.expected[this.next + index]);
    if (at >= 0) {
      const [wanted, got = 0] = [this.expected[this.next + at], seen[at]];
      const isData = wanted !== undefined && (wanted ^ got) <= VALUE;
      const text = `TDat carries ${describe(got)}, where RDat calls for ${describe(wanted)}`;
      this.log.raise(isData ? 'dataMismatch' : 'controlMismatch', piece.busAt + (at >> 1), text);
      this.isLost = true;
      this.resume(seen);
      return;
    }
    this.next += seen.length;
    if (this.next < COMPACT_AT) return;
    this.expected = this.expected.slice(this.next);
    this.next = 0;
  }

  /** Reports the bytes that have not come out, once TDat has fallen quiet. */
  close(cycle: number): void {
    const { awaitedBytes, open } = this;
    if (awaitedBytes === 0) return;
    if (awaitedBytes <= open.bytes) {
      const text = `${awaitedBytes} bytes for channel ${open.channel} stay in the Source, since their packet has no EOP`;
      this.log.raise('stuckInSource', cycle, text);
      return;
    }
    if (!this.isLost)
      this.log.raise('missingData', cycle, `${awaitedBytes} bytes from RDat never came out on TDat`);
    this.next = this.expected.length;
  }

  /** The Source aborts a burst that is broken off between two credits. */
  private interrupt(channel: number): void {
    if (this.open.bytes % CREDIT_BYTES !== 0) this.expected.push((this.expected.pop() ?? 0) | EOP | ABORT);
    this.open = { channel, bytes: 0 };
  }

  /** Looks for these bytes further on. If they are there, it moves past them. */
  private resume(seen: readonly number[]): void {
    const [first = 0] = seen;
    let at = first & SOP ? this.expected.indexOf(first, this.next) : -1;
    while (at >= 0 && seen.some((marked, index) => marked !== this.expected[at + index]))
      at = this.expected.indexOf(first, at + 1);
    if (at >= 0) [this.next, this.isLost] = [at + seen.length, false];
  }
}
