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
  phySetRequest(phy: number, level: number, now: number): void;
  phySetHalt(phy: number, level: number): void;
  phySurvey(phy: number, now: number): void;
}

interface TestBenchExports {
  designCreate(source: number, sink: number, phy: number): number;
  designTick(design: number, rDat: number, tStat: number, inputs: number): number;
  designPins(design: number): number;
  stimulusAddData(sum: number, word: number): number;
  stimulusDip4(sum: number, control: number): number;
  stimulusCreateStatus(settings: number): number;
  stimulusSetStatus(sender: number, channel: number, status: number): void;
  stimulusNextStatus(sender: number, inFrame: number, spoilDip2: number): number;
  monitorCreateData(settings: number): number;
  monitorTakeWord(monitor: number, word: number, enabled: number, aligned: number): number;
  monitorPiece(monitor: number, field: number): number;
  monitorReleasePiece(monitor: number): void;
  monitorCreateStatus(settings: number): number;
  monitorTakeStatus(receiver: number, symbol: number, enabled: number, now: number): number;
}

export interface KernelExports extends BaseExports, PhyExports, TestBenchExports, PairExports {}
