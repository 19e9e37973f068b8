// Watches RDat and TDat: the payload must come back, and each bus must keep the protocol.
import { CREDIT_BYTES } from '../../assembly/abi/limits.js';
import { Flag } from '../../assembly/abi/reports.js';
import type { Kernel } from '../kernel/loader.js';
import type { EventType, LinkEvent } from '../kernel/readout/readings.js';
import { BusDecoder, type Piece } from './decoder.js';
import type { MessageLog } from './messages.js';
import type { BenchSettings } from './options.js';
import { Scoreboard } from './scoreboard.js';

/** A packet as it came back on TDat. */
export interface BenchPacket {
  channel: number;
  data: Uint8Array;
  aborted: boolean;
  /** The cycle of the control word that ended it. */
  cycle: number;
}

const NEVER_LOSES_FRAME = 2 ** 30;
const OFFENCES: Partial<Record<EventType, string>> = {
  dip4Error: 'a wrong DIP-4',
  sopSpacing: 'two SOPs less than 8 cycles apart',
  eopWithoutData: 'an EOP that follows no data',
  payloadWithoutData: 'a payload control word that no data follows',
  reservedWord: 'a reserved control word',
  nonZeroAddress: 'an address in an idle word',
};

const endOf = ({ busAt, data }: Piece): number => busAt + Math.ceil(data.length / 2);

export class DataMonitor {
  readonly packets: BenchPacket[] = [];
  readonly scoreboard: Scoreboard;
  readonly rDat: BusDecoder;
  readonly tDat: BusDecoder;
  /** Enough training has come on TDat for status to be sent. */
  isTrained: boolean;
  private readonly needsTraining: boolean;
  private lastPayloadAt = 0;
  private readonly partial = new Map<number, number[]>();
  private readonly fullBurstBytes: number;
  /** The last burst on TDat, if it did not end its packet. */
  private unfinished: { channel: number; bytes: number } | undefined;

  constructor(
    kernel: Kernel,
    { config: { sink, source }, dataNumTrainSeq }: BenchSettings,
    private readonly log: MessageLog,
  ) {
    this.scoreboard = new Scoreboard(sink.width / 8, log);
    this.needsTraining = dataNumTrainSeq > 0;
    this.isTrained = !this.needsTraining;
    this.fullBurstBytes = source.burstLen * CREDIT_BYTES;
    // With the design's own settings, it drops what the design must drop while out of frame.
    this.rDat = new BusDecoder(kernel, sink, {
      onPiece: (piece) => this.sent(piece),
      onEvent: ({ type, cycle }) => {
        if (OFFENCES[type])
          log.raise('protocolViolation', cycle, `the test case put ${OFFENCES[type]} on RDat`);
      },
    });
    const farEnd = { ...sink, numDip4Errors: NEVER_LOSES_FRAME, numTrainSequences: dataNumTrainSeq };
    this.tDat = new BusDecoder(kernel, farEnd, {
      onPiece: (piece) => this.received(piece),
      onEvent: (event) => this.judge(event),
    });
  }

  /** A cycle passes with Reset_n low. */
  reset(): void {
    for (const part of [this.rDat, this.tDat, this.scoreboard]) part.reset();
    this.partial.clear();
    this.unfinished = undefined;
    this.isTrained = !this.needsTraining;
  }

  private sent(piece: Piece): void {
    if (piece.flags & Flag.BurstErr) {
      const text = `a burst on RDat for channel ${piece.channel} stops between two credits, with no EOP`;
      this.log.raise('creditBoundary', endOf(piece), text);
    }
    this.scoreboard.expect(piece);
  }

  private judge({ type, cycle }: LinkEvent): void {
    if (type === 'sinkInFrame') this.isTrained = true;
    if (!OFFENCES[type]) return;
    const condition = type === 'dip4Error' ? 'dip4' : type === 'sopSpacing' ? type : 'illegalControl';
    this.log.raise(condition, cycle, `TDat carries ${OFFENCES[type]}`);
  }

  private received(piece: Piece): void {
    const { channel, flags, data } = piece;
    this.scoreboard.compare(piece);
    this.checkBurst(piece);
    const bytes = (flags & Flag.Sop ? undefined : this.partial.get(channel)) ?? [];
    bytes.push(...data);
    this.partial.set(channel, bytes);
    if (!(flags & Flag.Eop)) return;
    this.partial.delete(channel);
    const aborted = (flags & Flag.Abort) !== 0;
    this.packets.push({ channel, data: Uint8Array.from(bytes), aborted, cycle: endOf(piece) });
  }

  private checkBurst(piece: Piece): void {
    const { channel, flags, data, busAt } = piece;
    const before = this.unfinished;
    const isSameBurst = busAt === this.lastPayloadAt;
    if (
      !isSameBurst &&
      before?.channel === channel &&
      !(flags & Flag.Sop) &&
      before.bytes < this.fullBurstBytes
    ) {
      const text = `the Source resumes a packet on channel ${channel} after a burst of only ${before.bytes} bytes`;
      this.log.raise('segmenting', busAt - 1, text);
    }
    if (flags & (Flag.BurstErr | Flag.PayloadErr)) {
      const fault =
        flags & Flag.BurstErr ? 'stops between two credits, with no EOP' : 'has no payload control word';
      this.log.raise('illegalControl', endOf(piece), `a burst on TDat ${fault}`);
    }
    const bytes = (isSameBurst ? (before?.bytes ?? 0) : 0) + data.length;
    this.unfinished = flags & Flag.Eop ? undefined : { channel, bytes };
    this.lastPayloadAt = endOf(piece);
  }
}
