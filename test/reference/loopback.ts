import type { LinkConfig } from '../../host/kernel/config.js';
import { type Recorder, zeroCounters } from './recorder.js';
import { ReferenceSink } from './sink.js';
import { ReferenceSource } from './source.js';

/** The second Source and Sink, fed by the first Sink. */
export class Loopback {
  readonly source: ReferenceSource;
  readonly sink: ReferenceSink;
  private readonly feeder: ReferenceSink;
  /** Channels whose packet under way has had an error flag. */
  private readonly damaged = new Set<number>();

  constructor(config: LinkConfig, feeder: ReferenceSink, recorder: Recorder) {
    this.feeder = feeder;
    this.source = new ReferenceSource(config.source, recorder, zeroCounters());
    this.sink = new ReferenceSink(config.sink, recorder);
    this.sink.applyPins();
  }

  poll(): void {
    this.source.receiver.status.forEach((status, channel) => {
      this.feeder.sender.memory[channel] = status;
    });
  }

  statusEdge(): void {
    if (this.sink.atStatusEdge) this.sink.statusEdge();
    if (this.source.atStatusEdge) this.source.statusEdge(this.sink.rStat);
  }

  moveData(): void {
    if (this.source.atUserEdge) this.moveBeat();
    this.sink.takeWord(this.source.sendWord());
  }

  private moveBeat(): void {
    const beat = this.feeder.fifo.offer();
    if (!beat) {
      this.source.userEdge(null);
      return;
    }
    const damaged = beat.flags.length > 0 || (!beat.sop && this.damaged.has(beat.channel));
    if (!this.source.userEdge({ ...beat, err: beat.last && damaged })) return;
    this.feeder.fifo.read();
    if (damaged && !beat.last) this.damaged.add(beat.channel);
    else this.damaged.delete(beat.channel);
  }
}
