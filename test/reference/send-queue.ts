const LEAST_PACKET_COST = 64;

export interface Outgoing {
  data: Uint8Array;
  tag: number;
  /** Null until a saturated stream's packet has its first chunk picked. */
  sentAt: number | null;
  /** Bytes picked so far. */
  picked: number;
  /** Called when it leaves its queue. */
  onLeave?: () => void;
}

const cost = (length: number): number => Math.max(length, LEAST_PACKET_COST);

export class SendQueue {
  readonly packets: Outgoing[] = [];
  /** What the packets count as. */
  bytes = 0;
  private readonly limit: number;

  constructor(limit: number) {
    this.limit = limit;
  }

  hasRoomFor(length: number): boolean {
    return this.packets.length === 0 || this.bytes + cost(length) <= this.limit;
  }

  add(packet: Outgoing): void {
    this.packets.push(packet);
    this.bytes += cost(packet.data.length);
  }

  removeFirst(): void {
    const packet = this.packets.shift() as Outgoing;
    this.bytes -= cost(packet.data.length);
    packet.onLeave?.();
  }
}
