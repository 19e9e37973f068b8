import { LANES } from '../../assembly/abi/phy.js';

const CTL_LANE = LANES - 1;

export const laneName = (lane: number): string => (lane === CTL_LANE ? 'Ctl' : String(lane));

/** `lane 5`, `lanes 2, 16 (Ctl)`. */
export function nameLanes(lanes: readonly number[]): string {
  if (lanes.length === LANES) return `all ${LANES} lanes`;
  const names = lanes.map((lane) => (lane === CTL_LANE ? `${lane} (Ctl)` : lane));
  return `${lanes.length === 1 ? 'lane' : 'lanes'} ${names.join(', ')}`;
}
