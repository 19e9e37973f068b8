// The kernel's functions, as `assembly/*/exports.ts` define them. Addresses and booleans are numbers.

interface BaseExports {
  memory: WebAssembly.Memory;
  reserve(bytes: number): number;
  memoryInUse(): number;
  eventEntries(): number;
  takeEvents(): number;
}

interface PairExports {
  pairCreate(link: number, source: number, sink: number): number;
  pairAttachPhy(pair: number, phy: number): void;
  pairAddStream(pair: number, stream: number): void;
  pairAdvance(pair: number, target: number, until: number): number;
  pairNow(pair: number): number;
  pairStartTraffic(pair: number, cycles: number, packets: number): void;
  pairStopTraffic(pair: number): void;
  pairHasRoom(pair: number, channel: number, size: number): number;
  pairSend(pair: number, channel: number, size: number, tag: number): number;
  pairPause(pair: number, channel: number, paused: number): void;
  pairInject(pair: number, fault: number): number;
  pairEndFaults(pair: number): void;
  pairSettle(pair: number): void;
  pairDeliveryCount(pair: number): number;
  pairDeliveries(pair: number): number;
  pairReleaseDeliveries(pair: number): void;
  pairSetTracing(pair: number, on: number): void;
  pairTrace(pair: number): number;
  pairCounter(pair: number, counter: number): number;
  pairChannelCounter(pair: number, channel: number, counter: number): number;
  pairLatencyCount(pair: number, channel: number, bin: number): number;
  pairRead(pair: number, reading: number): number;
  latencyBinOf(cycles: number): number;
  latencyBinStart(bin: number): number;
}

interface PhyExports {
  phyCreate(settings: number): number;
  phyRead(phy: number, reading: number, lane: number, now: number): number;
}

export interface KernelExports extends BaseExports, PhyExports, PairExports {}
