// Configs as the arrays of doubles that the kernel reads.
import {
  Arrivals,
  CoreSetting,
  FaultKind,
  FaultSetting,
  LinkSetting,
  StreamSetting,
} from '../../assembly/abi/settings.js';
import type {
  CoreConfig,
  FaultConfig,
  LinkConfig,
  SinkConfig,
  SourceConfig,
  StreamConfig,
} from './config.js';
import type { Observers } from './readout/readings.js';

type Slots = Record<number, number | boolean | undefined>;

export function encode(slots: Slots, listAt: number, list: readonly number[]): number[] {
  const values: number[] = [];
  for (let slot = 0; slot < listAt; slot++) values.push(Number(slots[slot] ?? 0));
  return values.concat(list);
}

function encodeCore(core: CoreConfig, own: Slots): number[] {
  const slots = {
    [CoreSetting.Width]: core.width,
    [CoreSetting.ClockCycles]: core.userClock.cycles,
    [CoreSetting.ClockEdges]: core.userClock.edges,
    [CoreSetting.AfThresAssert]: core.afThresAssert,
    [CoreSetting.AfThresNegate]: core.afThresNegate,
    [CoreSetting.StatusCycles]: core.statusCycles,
    [CoreSetting.InvertMask]: core.invertMask,
    [CoreSetting.CalendarM]: core.calendarM,
    [CoreSetting.CalendarLength]: core.calendar.length,
  };
  return encode({ ...slots, ...own }, CoreSetting.Calendar, core.calendar);
}

export function encodeSource(source: SourceConfig): number[] {
  return encodeCore(source, {
    [CoreSetting.BurstLen]: source.burstLen,
    [CoreSetting.BurstMode]: source.burstMode,
    [CoreSetting.DataMaxT]: source.dataMaxT,
    [CoreSetting.AlphaData]: source.alphaData,
    [CoreSetting.NumDip2Errors]: source.numDip2Errors,
    [CoreSetting.NumDip2Matches]: source.numDip2Matches,
    [CoreSetting.Transparent]: source.statusMode === 'transparent',
  });
}

export function encodeSink(sink: SinkConfig): number[] {
  return encodeCore(sink, {
    [CoreSetting.PartialBurst]: sink.readMode === 'partialBurst',
    [CoreSetting.FifoAFMode]: sink.fifoAFMode,
    [CoreSetting.NumDip4Errors]: sink.numDip4Errors,
    [CoreSetting.NumTrainSequences]: sink.numTrainSequences,
    [CoreSetting.RsClkPhase]: sink.rsClkPhase,
  });
}

export function encodeLink(
  { seed, channels, topology, scheduler, queues, streams }: LinkConfig,
  observers: Observers,
): number[] {
  const slots = {
    [LinkSetting.Seed]: seed,
    [LinkSetting.Channels]: channels,
    [LinkSetting.Loopback]: topology === 'loopback',
    [LinkSetting.MaxBurst1]: scheduler.maxBurst1,
    [LinkSetting.MaxBurst2]: scheduler.maxBurst2,
    [LinkSetting.SendQueueBytes]: scheduler.sendQueueBytes,
    [LinkSetting.QueueCapacity]: queues.capacity,
    [LinkSetting.LowWatermark]: queues.lowWatermark,
    [LinkSetting.HighWatermark]: queues.highWatermark,
    [LinkSetting.PollCycles]: queues.pollCycles,
    [LinkSetting.LargestGenerated]: Math.max(
      0,
      ...streams.flatMap(({ sizes }) => sizes.map(({ max }) => max)),
    ),
    [LinkSetting.KeepPackets]: (observers.onPacket ?? observers.onPackets) !== undefined,
    [LinkSetting.LogEvents]: observers.onEvent !== undefined,
    [LinkSetting.TraceWords]: observers.onWords !== undefined,
  };
  const perChannel = Array.from({ length: channels }, (_, channel) => [
    scheduler.weights[channel] ?? 1,
    queues.drain?.[channel] ?? Number.POSITIVE_INFINITY,
  ]);
  return encode(slots, LinkSetting.ChannelPairs, perChannel.flat());
}

const ARRIVALS = { saturated: Arrivals.Saturated, paced: Arrivals.Paced, poisson: Arrivals.Poisson };

export function encodeStream({ channels, sizes, arrivals }: StreamConfig): number[] {
  const paced = arrivals.kind === 'paced' ? arrivals : undefined;
  const slots = {
    [StreamSetting.Arrivals]: ARRIVALS[arrivals.kind],
    [StreamSetting.PerPacket]: paced?.perPacket,
    [StreamSetting.PerByte]: paced?.perByte,
    [StreamSetting.On]: paced?.on,
    [StreamSetting.Off]: paced?.off,
    [StreamSetting.MeanGap]: arrivals.kind === 'poisson' && arrivals.meanGap,
    [StreamSetting.ChannelCount]: channels.length,
    [StreamSetting.ClassCount]: sizes.length,
  };
  return encode(slots, StreamSetting.Lists, [
    ...channels,
    ...sizes.flatMap(({ min, max, weight }) => [min, max, weight]),
  ]);
}

const FAULT_KINDS: Record<FaultConfig['kind'], FaultKind> = {
  flip: FaultKind.Flip,
  force: FaultKind.Force,
  noise: FaultKind.Noise,
  words: FaultKind.Words,
  abort: FaultKind.Abort,
  dip4: FaultKind.Dip4,
  dip2: FaultKind.Dip2,
  stall: FaultKind.Stall,
  sourceReset: FaultKind.SourceReset,
  sinkReset: FaultKind.SinkReset,
};

export function encodeFault(fault: FaultConfig): number[] {
  const words = 'words' in fault ? fault.words : [];
  const slots = {
    [FaultSetting.Kind]: FAULT_KINDS[fault.kind],
    [FaultSetting.OnStatusBus]: 'bus' in fault && fault.bus === 'status',
    [FaultSetting.Cycles]: 'cycles' in fault ? fault.cycles : words.length,
    [FaultSetting.Mask]: 'mask' in fault && fault.mask,
    [FaultSetting.Value]: 'value' in fault && fault.value,
    [FaultSetting.Probability]: 'probability' in fault && fault.probability,
    [FaultSetting.Seed]: 'seed' in fault && fault.seed,
    [FaultSetting.Channel]: 'channel' in fault && fault.channel,
    [FaultSetting.Unrecorded]: 'unrecorded' in fault && fault.unrecorded === true,
  };
  return encode(slots, FaultSetting.Words, words);
}
