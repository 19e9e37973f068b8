import type { ClockRatio } from '../kernel/config.js';
import type { Counters } from '../kernel/readout/readings.js';
import type { CycleBudget } from './result.js';

export const BUDGET_LABELS: Readonly<Record<keyof CycleBudget, string>> = {
  payload: 'payload',
  pad: 'pad bytes',
  control: 'control words',
  training: 'training',
  sopSpacing: 'SOP spacing',
  idleNoData: 'idle, no data',
  idleNoCredit: 'idle, no credit',
  idleUserClock: 'idle, user clock',
  reset: 'reset',
};

/**
 * The Source's cycles between two readings, by use, less the `overrun` that was emulated after the last byte.
 * Idle cycles are put down to data and credit as far as the scheduler lacked those, and beyond that to the user clock.
 */
export function cycleBudget(
  start: Counters,
  end: Counters,
  userClock: ClockRatio,
  overrun: number,
): CycleBudget {
  const since = (name: keyof Counters): number => end[name] - start[name];
  const cyclesPerEdge = userClock.cycles / userClock.edges;
  const idleOverrun = Math.min(overrun, since('idleCycles'));
  const idle = since('idleCycles') - idleOverrun;
  const noData = Math.max(0, since('edgesWithoutData') * cyclesPerEdge - overrun);
  const noCredit = since('edgesWithoutCredit') * cyclesPerEdge;
  const explained = Math.min(idle, Math.round(noData + noCredit));
  const idleNoCredit = explained === 0 ? 0 : Math.round((explained * noCredit) / (noData + noCredit));
  const pad = since('padBytes') / 2;
  return {
    payload: since('dataCycles') - pad,
    pad,
    control: since('controlCycles'),
    training: Math.max(0, since('trainingCycles') - (overrun - idleOverrun)),
    sopSpacing: since('sopSpacingCycles'),
    idleNoData: explained - idleNoCredit,
    idleNoCredit,
    idleUserClock: idle - explained,
    reset: since('resetCycles'),
  };
}
