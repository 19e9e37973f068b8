// A design as text for a terminal.
import type { DesignedSetting, DesignResult, Sum } from '../design/result.js';
import { counted, formatCount, formatNs } from '../text/format.js';
import { hanging, notedTable, wrapped } from '../text/terminal.js';

/** A longer list is shown by its first entries. */
const SHOWN_ENTRIES = 10;

function sumLines({ title, unit, terms, total }: Sum, note = ''): string[] {
  const figure = (value: number): string => (unit === '%' ? `${value.toFixed(1)}%` : formatCount(value));
  const rows = [...terms, { label: `${unit === '%' ? '' : `${unit} `}in all${note}`, value: total }];
  const width = Math.max(...rows.map(({ value }) => figure(value).length));
  return [
    ...hanging('', title),
    ...rows.flatMap(({ label, value }) => hanging(`  ${figure(value).padStart(width)}  `, label)),
    '',
  ];
}

function valueText({ value, isFixed }: DesignedSetting): string {
  const entries = [value].flat();
  const text = entries.slice(0, SHOWN_ENTRIES).join(' ') + (entries.length > SHOWN_ENTRIES ? ' ...' : '');
  return isFixed ? `${text} (given)` : text;
}

function settingLines(settings: readonly DesignedSetting[]): string[] {
  return [...new Set(settings.map(({ channels }) => channels))].flatMap((channels) => {
    const rows = settings
      .filter((setting) => setting.channels === channels)
      .map((setting) => [setting.name, valueText(setting), setting.margin]);
    return [
      channels === null
        ? 'Settings of the link, and their margins'
        : `Settings of sink ports ${channels}, in bytes`,
      ...notedTable(rows, 2, '  '),
      '',
    ];
  });
}

export function formatDesign(result: DesignResult): string {
  const { obstacle, worstLatencyNs, lowestRateMbps, lowestUserClockMHz } = result;
  const [bus, ...clocks] = result.loads as [Sum, Sum, Sum];
  const lines = result.interrupted
    ? wrapped(['INTERRUPTED', 'no settings were found yet'])
    : obstacle
      ? [
          ...obstacle.sums.flatMap((sum) => sumLines(sum)),
          ...wrapped(['FAIL', `no settings can work for the card as it is described: ${obstacle.message}`]),
        ]
      : [
          ...sumLines(bus),
          ...sumLines(clocks[1].total > clocks[0].total ? clocks[1] : clocks[0]),
          ...result.lmax.flatMap((sum) =>
            sumLines(
              { ...sum, title: `Lmax of sink ports ${sum.channels}, at two bytes a bus cycle` },
              `; the trials reached ${formatCount(sum.measuredBytes)}`,
            ),
          ),
          ...settingLines(result.settings),
          ...wrapped([
            'Latency',
            `at most ${formatNs(worstLatencyNs ?? 0)} at line rate, in the trials without stalls`,
          ]),
          ...wrapped([
            'Lowest',
            `${lowestRateMbps} Mb/s a pin and a user clock of ${lowestUserClockMHz} MHz would be enough, if the queues were designed for them`,
          ]),
          ...wrapped(['Trials', `${counted(result.trials, 'run')} in ${formatNs(result.wallSeconds * 1e9)}`]),
          '',
          ...wrapped(['PASS', 'every port held its line rate, with no over-run and no under-run']),
        ];
  return `${lines.join('\n')}\n`;
}
