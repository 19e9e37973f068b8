// How busy each port was, and whether it lost anything.
import type { PortResult, RunResult } from '../../results/result.js';
import { counted } from '../../text/format.js';
import { describePorts, missesOf, portRows } from '../ports.js';
import type { Content } from './markup.js';
import { chart, foldedTable, row } from './parts.js';

function utilisationChart(result: RunResult, side: PortResult['side']): Content {
  const ports = result.ports.filter((port) => port.side === side);
  if (ports.length < 2) return null;
  const percents = (key: 'utilisation' | 'lostLineTime'): number[] => ports.map((port) => 100 * port[key]);
  const lost = {
    label: 'lost',
    colour: 'orange',
    style: 'points',
    values: percents('lostLineTime'),
  } as const;
  return chart(`Utilisation of the ${side} ports`, `${describePorts(result, side)}.`, {
    x: { label: 'Channel', scale: 'slots' },
    xs: ports.map(({ channel }) => channel),
    y: { label: 'Line time (%)' },
    series: [
      { label: 'used', colour: 'blue', style: 'bars', values: percents('utilisation') },
      ...(side === 'sink' ? [lost] : []),
    ],
  });
}

export function portCards(result: RunResult): Content {
  const { ports = [] } = result;
  if (ports.length === 0) return null;
  const style = { textColumns: [0], isBad: (at: number) => missesOf(ports[at] as PortResult) > 0 };
  return [
    row(utilisationChart(result, 'source'), utilisationChart(result, 'sink')),
    row(foldedTable(`Table of ${counted(ports.length, 'port')}`, portRows(result), style)),
  ];
}
