// The kernel's functions, as `assembly/*/exports.ts` define them. Addresses and booleans are numbers.

interface BaseExports {
  memory: WebAssembly.Memory;
  reserve(bytes: number): number;
  memoryInUse(): number;
  scratchSpans(): number;
  eventEntries(): number;
  takeEvents(): number;
  logEvents(): void;
  deliveryCount(): number;
  deliveryRows(): number;
  deliveryData(): number;
  releaseDeliveries(): void;
}

interface PairExports {
  pairCreate(link: number, source: number, sink: number): number;
  pairAttachPhy(pair: number, phy: number): void;
  pairAddStream(stream: number): void;
  pairAdvance(pair: number, target: number, until: number): number;
  pairNow(pair: number): number;
  pairStartTraffic(pair: number, cycles: number, packets: number): void;
  pairStopTraffic(pair: number): void;
  pairHasRoom(channel: number, size: number): number;
  pairQueuedBytes(channel: number): number;
  pairSend(pair: number, channel: number, size: number, tag: number): number;
  pairSendFrom(pair: number, channel: number, size: number, tag: number, from: number): number;
  pairPause(pair: number, channel: number, paused: number): void;
  pairAccepts(pair: number, fault: number): number;
  pairInject(pair: number, fault: number): void;
  pairEndFaults(pair: number): void;
  pairSettle(pair: number): void;
  pairSetTracing(pair: number, on: number): void;
  pairTrace(pair: number): number;
  pairCounter(pair: number, counter: number): number;
  pairChannelCounter(pair: number, channel: number, counter: number): number;
  pairFinding(finding: number): number;
  pairLatencyCount(channel: number, bin: number): number;
  pairRead(pair: number, reading: number): number;
  latencyBinOf(cycles: number): number;
  latencyBinStart(bin: number): number;
}

interface OutsideExports {
  outsideCutStatus(pair: number): void;
  outsideAddStatus(pair: number, symbol: number, cycle: number): void;
  outsideMakeStatus(pair: number, edge: number): number;
  outsideSetWords(pair: number, words: number): void;
}

interface PortExports {
  pairAddPort(pair: number, settings: number): void;
  portCounter(pair: number, side: number, channel: number, counter: number): number;
  portState(side: number, channel: number): number;
  portsCarryPackets(): number;
  pairFlowControl(pair: number, channel: number, reading: number): number;
  pairQueueLevel(pair: number, side: number, channel: number): number;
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
  monitorReset(monitor: number): void;
  monitorPiece(monitor: number, field: number): number;
  monitorReleasePiece(monitor: number): void;
  monitorCreateStatus(settings: number): number;
  monitorTakeStatus(receiver: number, symbol: number, enabled: number, now: number): number;
}

interface RuleExports {
  rulesCreate(limits: number, core: number): number;
  rulesTakeWords(checker: number, words: number, count: number): void;
  rulesTakeStatus(checker: number, symbol: number): void;
  rulesCut(checker: number): void;
  rulesBreachRows(checker: number): number;
  rulesTakeBreaches(checker: number): number;
  rulesReached(checker: number, situation: number): number;
  rulesRead(checker: number, reading: number): number;
  mirrorCreate(): number;
  mirrorConvert(mirror: number, words: number, count: number): void;
}

interface PinExports {
  sourceCreate(settings: number): number;
  sourcePins(core: number): number;
  sourceStep(core: number): number;
  sourceClockAxi(core: number): void;
  sinkCreate(settings: number, phy: number): number;
  sinkPins(core: number): number;
  sinkStep(core: number): number;
  sinkClockAxi(core: number): void;
  sinkState(core: number): number;
  decoderCreate(settings: number): number;
  decoderWords(decoder: number): number;
  decoderTake(decoder: number, count: number): void;
  decoderLeave(decoder: number): void;
  decoderFitsOppositeRotation(decoder: number): number;
  receiverCreate(settings: number): number;
  receiverTake(receiver: number, symbol: number, now: number): void;
}

export interface KernelExports
  extends BaseExports,
    PinExports,
    PhyExports,
    TestBenchExports,
    OutsideExports,
    PortExports,
    PairExports,
    RuleExports {}
