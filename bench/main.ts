// npm run bench [-- [suite...] [--json]]
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { measureCapture } from './capture.js';
import { measureCommands } from './commands.js';
import { measureRates } from './rates.js';
import { measureRtl } from './rtl.js';
import { measureStages } from './stages.js';

interface Suite {
  figures: unknown;
  table: string[][];
}

const figure = (value: number): string => Number(value.toPrecision(3)).toString();

const SUITES: Record<string, () => Promise<Suite> | Suite> = {
  rates() {
    const figures = measureRates();
    const rows = figures.map(
      ({ name, wordsPerSecond, packetsPerSecond, toScalar, toReference, toMemoryCopy }) => [
        packetsPerSecond ? `${name} (${figure(packetsPerSecond / 1e6)} M packets/s)` : name,
        ...[wordsPerSecond / 1e6, toScalar, toReference, toMemoryCopy].map(figure),
      ],
    );
    return { figures, table: [['one thread', 'M cycles/s', 'x scalar', 'x reference', 'x copy'], ...rows] };
  },
  async stages() {
    const figures = await measureStages();
    const rows = Object.keys(figures[0]?.shares ?? {}).map((stage) => [
      stage,
      ...figures.map(({ shares }) => `${Math.round(100 * (shares[stage] ?? 0))}%`),
    ]);
    return { figures, table: [['share of time', ...figures.map(({ name }) => name)], ...rows] };
  },
  commands() {
    const figures = measureCommands();
    const rows = figures.map(({ command, wordsPerSecond, seconds, peakMegabytes }) => [
      command,
      ...[wordsPerSecond / 1e6, seconds, peakMegabytes].map(figure),
    ]);
    return { figures, table: [['spi42', 'M cycles/s', 'seconds', 'peak MB'], ...rows] };
  },
  capture() {
    const figures = measureCapture();
    const rows = figures.map(({ flags, wordsPerSecond, megabytesPerSecond, seconds, peakMegabytes }) => [
      flags,
      ...[wordsPerSecond / 1e6, megabytesPerSecond, seconds, peakMegabytes].map(figure),
    ]);
    return { figures, table: [['a 1 GB capture', 'M cycles/s', 'MB/s', 'seconds', 'peak MB'], ...rows] };
  },
  rtl() {
    const figures = measureRtl();
    const rows = figures.map(({ name, wordsPerSecond }) => [name, figure(wordsPerSecond / 1e6)]);
    const title = rows.length > 0 ? 'against RTL' : 'against RTL: skipped, since Verilator is not installed';
    return { figures, table: [[title, 'M cycles/s'], ...rows] };
  },
};

function formatTable(table: string[][]): string {
  const width = (column: number): number => Math.max(...table.map((row) => row[column]?.length ?? 0));
  const pad = (cell: string, column: number): string =>
    column === 0 ? cell.padEnd(width(0)) : cell.padStart(width(column) + 2);
  return table.map((row) => row.map(pad).join('')).join('\n');
}

const { values, positionals } = parseArgs({ options: { json: { type: 'boolean' } }, allowPositionals: true });
const unknown = positionals.find((name) => !(name in SUITES));
if (unknown !== undefined) {
  console.error(`no suite "${unknown}"; choose from ${Object.keys(SUITES).join(', ')}`);
  process.exit(2);
}

const machine = `${cpus().length} x ${cpus()[0]?.model}, Node ${process.versions.node}`;
const results: Record<string, unknown> = { version: 1, machine };
if (!values.json) console.log(machine);
for (const [name, measure] of Object.entries(SUITES)) {
  if (positionals.length > 0 && !positionals.includes(name)) continue;
  const { figures, table } = await measure();
  results[name] = figures;
  if (!values.json) console.log(`\n${formatTable(table)}`);
}
if (values.json) console.log(JSON.stringify(results));
