// The ways in which a run can pass and yet prove less than it seems to.
import { counted, formatPercent } from '../text/format.js';
import type { RunResult } from './result.js';
import type { Warning } from './warnings.js';

export function findCaveats({
  packetsSent,
  packetsHeldBack,
  overruns,
  underruns,
}: RunResult['totals']): Warning[] {
  const caveats: Warning[] = [];
  if (packetsHeldBack > 0) {
    const share = formatPercent(packetsHeldBack / (packetsSent + packetsHeldBack));
    const message = `full send queues dropped ${counted(packetsHeldBack, 'packet')} before the link, ${share} of those offered`;
    caveats.push({ kind: 'dropped', message });
  }
  if (overruns > 0)
    caveats.push({
      kind: 'overrun',
      message: `source ports lost ${counted(overruns, 'packet')} to over-runs`,
    });
  if (underruns > 0)
    caveats.push({
      kind: 'underrun',
      message: `sink ports spoiled ${counted(underruns, 'packet')} by under-runs`,
    });
  if (packetsSent === 0)
    caveats.push({ kind: 'noTraffic', message: 'no packet was sent, so nothing was tested' });
  return caveats;
}
