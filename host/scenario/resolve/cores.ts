// The two cores' configuration, with the defaults that depend on other settings.
import { FIFO_LOCATIONS, MAX_CLOCK_PERIOD } from '../../../assembly/abi/limits.js';
import type { CoreConfig, Side, SinkConfig, SourceConfig } from '../../kernel/config.js';
import { parseFrequency } from '../quantities/units.js';
import { MAX_THRESHOLD } from '../schema/limits.js';
import type { Scenario } from '../schema/schema.js';
import { SettingError } from '../setting-error.js';
import { clockRatio, weightedCalendar } from './ratios.js';

type Thresholds = Pick<CoreConfig, 'afThresAssert' | 'afThresNegate'>;

/** From this many credits on, a burst passes through the Source FIFO in pieces. */
const LONG_BURST = 256;
const LONG_BURST_PIECE = 240;
/** Half of the Source FIFO is left unused, since all that it holds is sent even after the Sink says stop. */
const SOURCE_ASSERT = 256;
const SOURCE_NEGATE = 446;
/** Between the two thresholds when the scenario gives only one. */
const SOURCE_HYSTERESIS = 64;
const SINK_ASSERT = 128;
const SINK_HYSTERESIS = 32;
/** The guide's limit for the user interface, in its fastest device. */
const FASTEST_USER_MHZ = 312.5;

/** The most locations that can wait in the Source FIFO for the rest of their burst. */
export function largestOpenPiece(burstLen: number): number {
  return burstLen < LONG_BURST ? burstLen : LONG_BURST_PIECE;
}

export function channelWeights({ link, source }: Scenario, owner: 'link' | 'source'): number[] {
  const weights = (owner === 'link' ? link : source).weights ?? link.weights;
  if (weights && weights.length !== link.channels) {
    const problem = `has ${weights.length} entries; each of the ${link.channels} channels needs one`;
    throw new SettingError([owner, 'weights'], problem);
  }
  return weights ?? new Array<number>(link.channels).fill(1);
}

function calendarOf(scenario: Scenario, side: Side): number[] {
  const owner = scenario[side].calendar ? side : 'link';
  const calendar = scenario[owner].calendar ?? weightedCalendar(channelWeights(scenario, 'link'));
  if (typeof calendar === 'string') {
    throw new SettingError(
      [owner, 'calendar'],
      'a list of channels is needed; only loadScenario reads files',
    );
  }
  const length = scenario[side].calendarLen ?? scenario.link.calendarLen ?? calendar.length;
  return Array.from({ length }, (_, slot) => calendar[slot] ?? 0);
}

function coreOf(scenario: Scenario, side: Side, rate: number, thresholds: Thresholds): CoreConfig {
  const { link, [side]: core } = scenario;
  const hertz = parseFrequency(core.userClock ?? link.userClock);
  if (hertz * MAX_CLOCK_PERIOD < rate) {
    const problem = `is too slow; allowed: at least 1/${MAX_CLOCK_PERIOD} of the pin rate`;
    throw new SettingError([core.userClock ? side : 'link', 'userClock'], problem);
  }
  if (thresholds.afThresNegate < thresholds.afThresAssert) {
    const problem = `is below afThresAssert; allowed: ${thresholds.afThresAssert} to ${MAX_THRESHOLD}`;
    throw new SettingError([side, 'afThresNegate'], `${thresholds.afThresNegate} ${problem}`);
  }
  return {
    width: core.width ?? link.width,
    userClock: clockRatio(rate, hertz),
    ...thresholds,
    calendar: calendarOf(scenario, side),
    calendarM: core.calendarM ?? link.calendarM,
    statusCycles: scenario.sink.rsClkDiv === 0 ? 8 : 16,
    invertMask: core.invertMask,
  };
}

export function userClockWarnings(scenario: Scenario): string[] {
  return (['source', 'sink'] as const).flatMap((side) => {
    const clock = scenario[side].userClock;
    const megahertz = parseFrequency(clock ?? scenario.link.userClock) / 1e6;
    if (megahertz <= FASTEST_USER_MHZ) return [];
    return `${clock ? side : 'link'}.userClock is ${megahertz} MHz, and the cores are rated up to ${FASTEST_USER_MHZ} MHz, so hardware may not reach this result`;
  });
}

function sourceThresholds({
  burstLen,
  burstMode,
  afThresAssert,
  afThresNegate,
}: Scenario['source']): Thresholds {
  const lowest = burstMode === 0 ? 1 : Math.min(burstLen, LONG_BURST);
  if (afThresAssert !== undefined && afThresAssert < lowest) {
    const allowed = `allowed in burst mode 1 with burstLen ${burstLen}: ${lowest} to ${MAX_THRESHOLD}`;
    throw new SettingError(['source', 'afThresAssert'], `${afThresAssert} is too low; ${allowed}`);
  }
  const piece = largestOpenPiece(burstLen);
  const shallow = Math.min(SOURCE_ASSERT, FIFO_LOCATIONS - piece);
  const assert =
    afThresAssert ??
    (afThresNegate === undefined ? shallow : Math.max(lowest, afThresNegate - SOURCE_HYSTERESIS));
  // Writing resumes while a burst is left to send behind the open one, so the bus does not run dry.
  const wanted = afThresAssert === undefined ? SOURCE_NEGATE : assert + SOURCE_HYSTERESIS;
  const resume = Math.min(wanted, FIFO_LOCATIONS - 2 * piece);
  return { afThresAssert: assert, afThresNegate: afThresNegate ?? Math.max(assert, resume) };
}

export function resolveSource(scenario: Scenario, rate: number): SourceConfig {
  const { burstLen, burstMode, dataMaxT, alphaData, numDip2Errors, numDip2Matches, statusMode } =
    scenario.source;
  if (burstMode === 0 && burstLen > LONG_BURST) {
    const problem = `${burstLen} is too long; allowed in burst mode 0: 1 to ${LONG_BURST}`;
    throw new SettingError(['source', 'burstLen'], problem);
  }
  const core = coreOf(scenario, 'source', rate, sourceThresholds(scenario.source));
  return { ...core, burstLen, burstMode, dataMaxT, alphaData, numDip2Errors, numDip2Matches, statusMode };
}

export function resolveSink(scenario: Scenario, rate: number): SinkConfig {
  const { fifoAFMode, numDip4Errors, numTrainSequences, rsClkPhase, ...sink } = scenario.sink;
  const afThresAssert =
    sink.afThresAssert ??
    (sink.afThresNegate === undefined ? SINK_ASSERT : Math.max(1, sink.afThresNegate - SINK_HYSTERESIS));
  const afThresNegate = sink.afThresNegate ?? Math.min(MAX_THRESHOLD, afThresAssert + SINK_HYSTERESIS);
  const core = coreOf(scenario, 'sink', rate, { afThresAssert, afThresNegate });
  const readMode = sink.readMode ?? (scenario.source.burstLen < LONG_BURST ? 'fullBurst' : 'partialBurst');
  return { ...core, readMode, fifoAFMode, numDip4Errors, numTrainSequences, rsClkPhase };
}
