// Decoded events, for people.
import type { Trace } from '../formats/trace/index.js';
import type { Warning } from '../results/warnings.js';
import { counted, formatNs } from '../text/format.js';
import { hanging, wrapped } from '../text/terminal.js';
import { assuranceRows, coverageTable } from './assurance.js';
import type { DecodeEvent, DecodeSummary, Evidence, PacketEvent } from './events.js';
import { oppositeRotation } from './findings.js';
import type { Rotation } from './rule-checker.js';

const SHOWN_BYTES = 16;
const TEXT_COLUMN = 23;
const TIME_DIGITS = 7;

/** What qualifies a pass. */
export function warningsOf({ packets, statusesInFrame, coverage }: DecodeSummary): Warning[] {
  if (packets === 0)
    return [{ kind: 'noTraffic', message: 'the trace holds no packet, so little was checked' }];
  const hasStatus = coverage.statusFrameLost !== null;
  if (!hasStatus || statusesInFrame !== null) return [];
  return [{ kind: 'unused', message: 'no frame was found on the status bus, so it was not checked' }];
}

function describePacket({ channel, data, flags, sop, message }: PacketEvent): string {
  const shown = data.slice(0, 2 * SHOWN_BYTES) + (data.length > 2 * SHOWN_BYTES ? '...' : '');
  const notes = [...flags, ...(sop === false && flags.length === 0 ? ['begun before the trace'] : [])];
  return `channel ${channel}, ${counted(data.length / 2, 'byte')}: ${shown}${notes.length > 0 ? ` (${notes.join(', ')})` : ''}${message ? `: ${message}` : ''}`;
}

/** The words around a finding, with its own in brackets. */
export function describeWords({ words = [], wordAt }: Evidence): string {
  return words.map((word, index) => (index === wordAt ? `[${word}]` : word)).join(' ');
}

export const describeTime = (nanoseconds: number): string => formatNs(nanoseconds, TIME_DIGITS);

/** `rate` gives the time if the trace has none. */
function describePlace(cycle: number, trace: Trace, rate: number): string {
  const place = trace.locate(cycle);
  const time = place?.seconds === undefined ? describeTime((1e9 * cycle) / rate) : undefined;
  return [place?.text, time].filter(Boolean).join(', ');
}

export function describeEvent(event: DecodeEvent, trace: Trace, rate: number): string {
  const text = event.type === 'packet' ? describePacket(event) : `${event.kind}: ${event.message}`;
  const place = event.message ? ` [${describePlace(event.cycle, trace, rate)}]` : '';
  const head = `${String(event.cycle).padStart(10)}  ${event.type.padEnd(9)}  `;
  const words = event.words ? [[''.padEnd(TEXT_COLUMN), describeWords(event)] as const] : [];
  const rows = [[head, text + place] as const, ...words];
  // In a pipe each event keeps to one line, so that it can be searched for.
  const lines = rows.flatMap(([start, rest]) => (process.stdout.isTTY ? hanging(start, rest) : start + rest));
  return `${lines.join('\n')}\n`;
}

export function describeSummary(
  summary: DecodeSummary,
  options: { quiet?: boolean; dip4: Rotation },
): string {
  const { cycles, packets, bytes, findings, statusesInFrame } = summary;
  const status = statusesInFrame === null ? '' : `; status frames of ${statusesInFrame}`;
  const caveats = warningsOf(summary).map(({ message }) => `, but ${message}`);
  const pass = `PASS  nothing is wrong${caveats.join('')}`;
  const hint = summary.fitsOppositeRotation ? `: ${oppositeRotation(options.dip4)}` : '';
  // What was not reached qualifies only a pass.
  const assurance =
    options.quiet && findings > 0
      ? []
      : [...coverageTable(summary), ...assuranceRows(summary).flatMap(wrapped)];
  return [
    ...assurance,
    `${counted(cycles, 'cycle')}, ${counted(packets, 'packet')}, ${counted(bytes, 'byte')}${status}`,
    `${findings === 0 ? pass : `FAIL  ${counted(findings, 'finding')}`}${hint}\n`,
  ].join('\n');
}
