// The pieces that reports are laid out with.
import type { ChartSpec } from './browser/chart-spec.js';
import { type Content, html, type Markup } from './markup.js';

/** Apart for most kinds of colour vision, and defined for both themes in page.css. */
export const PALETTE = ['blue', 'orange', 'green', 'purple', 'pink', 'cyan', 'gold', 'text'] as const;
/** A longer table starts folded. */
const OPEN_ROWS = 14;
const CHART_DIGITS = 9;
const TIME_UNITS = [
  [1e9, 's'],
  [1e6, 'ms'],
  [1e3, 'us'],
] as const;

export type Tile = [label: string, value: string, note: string];

interface TableStyle {
  /** The columns that hold words, not figures. */
  textColumns?: readonly number[];
  /** By the row's place below the headings. */
  isBad?: (row: number) => boolean;
}

export function section(title: string, ...content: Content[]): Markup {
  return html`<section><h2>${title}</h2>${content}</section>\n`;
}

export function tiles(all: readonly Tile[]): Markup {
  const tile = ([label, value, note]: Tile): Markup =>
    html`<dl class="tile"><dt class="note">${label}</dt><dd class="value">${value}</dd><dd class="note">${note}</dd></dl>`;
  return html`<div class="tiles">${all.map(tile)}</div>\n`;
}

/** Side by side where there is room. */
export function row(...cards: Content[]): Content {
  return cards.some(Boolean) && html`<div class="cards">${cards}</div>\n`;
}

export function card(title: string, note: string, ...content: Content[]): Markup {
  return html`<div class="card"><h3>${title}</h3>${note && html`<p class="note">${note}</p>`}${content}</div>\n`;
}

export function chart(title: string, note: string, spec: ChartSpec): Markup {
  const json = JSON.stringify(spec, (_, value) =>
    typeof value === 'number' ? Number(value.toPrecision(CHART_DIGITS)) : value,
  );
  const label = `${spec.y.label} against ${spec.x.label}`;
  return card(title, note, html`<div role="img" aria-label="${label}" data-chart="${json}"></div>`);
}

/** The first row holds the headings. */
export function table(
  [headings = [], ...rows]: readonly (readonly string[])[],
  style: TableStyle = {},
): Markup {
  const kind = (column: number): Content => style.textColumns?.includes(column) && html` class="text"`;
  const line = (cells: readonly string[], at: number): Markup =>
    html`<tr${style.isBad?.(at) && html` class="bad"`}>${cells.map((cell, column) => html`<td${kind(column)}>${cell}</td>`)}</tr>\n`;
  const head = headings.map((heading, column) => html`<th${kind(column)}>${heading}</th>`);
  return html`<div class="scroll" tabindex="0"><table><thead><tr>${head}</tr></thead><tbody>${rows.map(line)}</tbody></table></div>`;
}

export function foldedTable(title: string, rows: readonly (readonly string[])[], style?: TableStyle): Markup {
  const open = rows.length - 1 <= OPEN_ROWS && html` open`;
  return html`<details class="card"${open}><summary>${title}</summary>${table(rows, style)}</details>\n`;
}

/** The unit that keeps an axis of such times short. */
export function timeUnit(longestNs: number): { ns: number; name: string } {
  const [ns, name] = TIME_UNITS.find(([least]) => longestNs >= least) ?? [1, 'ns'];
  return { ns, name };
}

export const highest = (values: readonly (number | null | undefined)[]): number =>
  values.reduce<number>((most, value) => Math.max(most, value ?? 0), 0);
