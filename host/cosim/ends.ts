// The host's side of each Verilog module, and what they all share.
import type { Finding } from '../decode/events.js';
import type { Rotation } from '../decode/rule-checker.js';
import type { LinkConfig } from '../kernel/config.js';
import type { Pair } from '../kernel/pair.js';
import type { ResolvedPair } from '../scenario/resolve/resolve.js';
import type { BusWatcher } from './bus-watcher.js';
import type { FaultLog } from './fault-log.js';
import type { ModuleName, Report } from './messages.js';

/** Its cycle counts that module's clock. */
export interface CosimFinding extends Finding {
  module?: ModuleName;
}

/** A packet on its way into the design. */
export interface SentPacket {
  channel: number;
  data: Buffer;
  sentNs: number;
  /** When its last byte went in, as far as is known. */
  endNs: number;
  /** An injected fault damaged it, so the design may drop it. If it is `marked`, the design can tell and must say so. */
  state: 'intact' | 'spoilt' | 'marked';
}

/** A packet that has come out of the design. */
export interface Arrival {
  module: ModuleName;
  channel: number;
  data: Buffer;
  /** Why it is flagged; empty if it is not. */
  flags: readonly string[];
  /** spi42_sink received other bytes than the design drove. */
  isChangedOnBus?: boolean;
  cycle: number;
  timeNs: number;
}

export interface EndSetup extends Pick<ResolvedPair, 'config' | 'rate' | 'limit'> {
  dip4: Rotation;
  allowance: number | undefined;
  faults: FaultLog;
  onSent(packet: SentPacket): void;
  onArrival(arrival: Arrival): void;
  onFinding(finding: CosimFinding): void;
}

export interface End {
  readonly module: ModuleName;
  /** Of its clock. */
  readonly cycles: number;
  readonly timeNs: number;
  /** When its link first came into frame, or its reset ended. */
  readonly upAtNs: number | undefined;
  /** Changes whenever data moves. */
  readonly activity: number;
  /** For the two modules that face a bus. */
  readonly bus?: { pair: Pair; config: LinkConfig; watcher: BusWatcher; wordNs: number };
  /** Does what `next` depends on. The rest is left for `digest`, during which the simulator already runs on. */
  take(report: Report): void;
  /** What the module is to do in its next block. */
  next(): ArrayLike<number>;
  digest(report: Report): void;
  /** With `mustBeWhole`, a packet that the design has begun and not ended is a finding. */
  finish(mustBeWhole: boolean): void;
  /** Why it is not up, or why nothing moves, as far as it can tell. */
  diagnose(): string;
}

export interface Sender extends End {
  /** It makes no more packets. */
  readonly isTrafficOver: boolean;
  /** And it has handed over all that it made. */
  readonly isThrough: boolean;
  readonly hasBacklog: boolean;
  /** Each packet that could have come out of the design by this time has been given to `onSent`. */
  readonly knownUntilNs: number;
  totals(): { packetsSent: number; bytesSent: number; packetsHeldBack: number };
}

export interface Taker extends End {
  stopFaults(): void;
  /** Once finished: when the last byte left its queues, if it has any. */
  readonly emptyAtNs?: number;
}

/** The cycles of a block of either AXI4-Stream module. */
export const STREAM_BLOCK_CYCLES = 1024;
