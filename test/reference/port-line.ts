export const UNITS_A_BYTE = 2 ** 24;

export const unitsACycle = (bytesPerCycle: number): number =>
  Math.max(1, Math.round(bytesPerCycle * UNITS_A_BYTE));

export const zeroPortCounters = () => ({
  misses: 0,
  lineBytes: 0,
  lostCycles: 0,
  queueTrough: -1,
  leastLead: -1,
});
