import type { LinkConfig, PortConfig, SinkPortConfig } from '../kernel/config.js';
import type { PortStateName, Ports } from '../kernel/ports.js';
import { Ramps, Steps } from './curves.js';
import type { ChannelTimeline, Mark } from './timeline.js';

/** Follows one channel's flow control and queues. */
export class ChannelSampler {
  private readonly sinkStatus = new Steps();
  private readonly sourceStatus = new Steps();
  private readonly credit = new Steps();
  private readonly sendQueue = new Ramps();
  private readonly receiveQueue = new Ramps();
  private readonly portState = new Steps<PortStateName>();
  private readonly sourcePort: PortConfig | undefined;
  private readonly sinkPort: SinkPortConfig | undefined;
  /** The greatest share of its receive queue that was in use. */
  fullness = 0;

  constructor(
    readonly channel: number,
    private readonly config: LinkConfig,
  ) {
    const ports = config.ports?.filter((port) => port.channel === channel);
    this.sourcePort = ports?.find((port) => port.side === 'source');
    this.sinkPort = ports?.find((port) => port.side === 'sink');
  }

  sample(time: number, ports: Ports): void {
    const { channel, sinkPort } = this;
    const { sinkStatus, sourceStatus, credit } = ports.flowControl(channel);
    const level = ports.queueLevel('sink', channel);
    this.sinkStatus.add(time, sinkStatus);
    this.sourceStatus.add(time, sourceStatus);
    this.credit.add(time, credit);
    this.sendQueue.add(time, ports.queueLevel('source', channel));
    this.receiveQueue.add(time, level);
    this.fullness = Math.max(this.fullness, level / (sinkPort ?? this.config.queues).capacity);
    if (sinkPort) this.portState.add(time, ports.state(sinkPort));
  }

  finish(end: number): ChannelTimeline {
    const { channel, config } = this;
    const isSaturated =
      !this.sourcePort &&
      config.streams.some(
        ({ arrivals, channels }) => arrivals.kind === 'saturated' && channels.includes(channel),
      );
    return {
      channel,
      sinkStatus: this.sinkStatus.finish(end),
      sourceStatus: this.sourceStatus.finish(end),
      credit: this.credit.finish(end),
      sendQueue: isSaturated
        ? null
        : { level: this.sendQueue.finish(end), marks: [['sendQueueBytes', config.scheduler.sendQueueBytes]] },
      receiveQueue: { level: this.receiveQueue.finish(end), marks: this.receiveMarks() },
      sinkPort: this.sinkPort ? this.portState.finish(end) : null,
    };
  }

  private receiveMarks(): Mark[] {
    const { sinkPort } = this;
    const { lowWatermark, highWatermark, capacity } = sinkPort ?? this.config.queues;
    const start: Mark[] =
      sinkPort && sinkPort.startBytes <= capacity ? [['startBytes', sinkPort.startBytes]] : [];
    return [
      ...start,
      ['lowWatermark', lowWatermark],
      ['highWatermark', highWatermark],
      ['queueBytes', capacity],
    ];
  }
}
