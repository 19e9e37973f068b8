// The ways in which a run can pass and yet prove less than it seems to.
import { counted, formatPercent } from '../text/format.js';
import type { RunResult } from './result.js';
import type { Warning } from './warnings.js';

export function findCaveats({ packetsSent, packetsHeldBack }: RunResult['totals']): Warning[] {
  const caveats: Warning[] = [];
  if (packetsHeldBack > 0) {
    const share = formatPercent(packetsHeldBack / (packetsSent + packetsHeldBack));
    const message = `full send queues dropped ${counted(packetsHeldBack, 'packet')} before the link, ${share} of those offered`;
    caveats.push({ kind: 'dropped', message });
  }
  if (packetsSent === 0)
    caveats.push({ kind: 'noTraffic', message: 'no packet was sent, so nothing was tested' });
  return caveats;
}
