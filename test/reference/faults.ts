import type { FaultConfig, LinkConfig } from '../../host/kernel/config.js';
import { Line } from './line.js';
import type { ReceiveQueues } from './receive-queues.js';
import type { Recorder } from './recorder.js';
import type { Scheduler } from './scheduler.js';
import type { ReferenceSink } from './sink.js';
import type { ReferenceSource } from './source.js';
import { Timetable } from './timetable.js';

interface Targets {
  source: ReferenceSource;
  sink: ReferenceSink;
  scheduler: Scheduler;
  queues: ReceiveQueues;
  recorder: Recorder;
}

export class Faults {
  readonly lines = { data: new Line(), status: new Line() };
  private schedule: Timetable[];
  private sourceResetEnd = 0;
  private sinkResetEnd = 0;
  private readonly targets: Targets;

  constructor(config: LinkConfig, targets: Targets) {
    this.targets = targets;
    this.schedule = config.faults.map((entry, index) => new Timetable(entry, index, config.seed));
  }

  /** The first step of a cycle. */
  endAndStart(): void {
    const { source, sink, recorder } = this.targets;
    for (const entry of this.schedule) {
      const fault = entry.take(recorder.now);
      if (fault) this.inject(fault);
    }
    source.resetN = recorder.now >= this.sourceResetEnd;
    sink.resetN = recorder.now >= this.sinkResetEnd;
    source.applyPins();
    sink.applyPins();
  }

  inject(fault: FaultConfig): void {
    const { source, sink, scheduler, queues, recorder } = this.targets;
    const { now } = recorder;
    recorder.counters.faultsInjected++;
    switch (fault.kind) {
      case 'abort':
      case 'dip4':
        scheduler.waiting[fault.kind]++;
        break;
      case 'dip2':
        sink.requestDip2Error();
        break;
      case 'stall':
        queues.stalledUntil[fault.channel] = Math.max(queues.stalledUntil[fault.channel], now + fault.cycles);
        break;
      case 'sourceReset':
        this.sourceResetEnd = Math.max(this.sourceResetEnd, now + fault.cycles);
        scheduler.dropBegun();
        // Reset_n is asynchronous: it acts even if the faults are stopped before the next cycle.
        source.resetN = false;
        source.applyPins();
        break;
      case 'sinkReset':
        this.sinkResetEnd = Math.max(this.sinkResetEnd, now + fault.cycles);
        sink.resetN = false;
        sink.applyPins();
        break;
      case 'words':
        this.lines.data.inject(fault, now);
        break;
      default:
        this.lines[fault.bus].inject(fault, now);
    }
  }

  stop(): void {
    this.schedule = [];
    this.lines.data.clear();
    this.lines.status.clear();
    this.sourceResetEnd = 0;
    this.sinkResetEnd = 0;
    this.targets.queues.stalledUntil.fill(0);
  }
}
