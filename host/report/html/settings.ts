// Every setting in force, with those that were derived marked.
import type { RunResult } from '../../results/result.js';
import { withPairSettings } from '../../scenario/overrides.js';
import { settingsOf } from '../settings.js';
import { type Content, html, type Markup } from './markup.js';
import { card } from './parts.js';

const SECTIONS = ['link', 'source', 'sink', 'traffic', 'faults'] as const;
/** They do nothing unless the Sink's alignment is dynamic. */
const DYNAMIC_ONLY =
  /^(alignmentTestInterval|masterSlaveOffset|waitForTraining|autoRetry|continuousAlignment|clockAdjust|initialClockTap)$/;
const SHOWN_ITEMS = 32;

function formatList(items: readonly unknown[]): string {
  if (items.length > 3 && items.every((item) => item === items[0])) return `all ${items[0]}`;
  if (items.length > 3 && items.every((item, at) => item === at)) return `0 to ${items.length - 1}`;
  const rest = items.length > SHOWN_ITEMS ? `, and ${items.length - SHOWN_ITEMS} more` : '';
  return items.slice(0, SHOWN_ITEMS).map(formatSetting).join(', ') + rest;
}

function formatSetting(value: unknown): string {
  if (Array.isArray(value)) return value.length === 0 ? 'none' : formatList(value);
  if (typeof value !== 'object' || value === null) return String(value);
  return `{${Object.entries(value)
    .map(([key, item]) => `${key}: ${formatSetting(item)}`)
    .join(', ')}}`;
}

function entry(key: string, value: unknown, isDerived: boolean): Markup {
  return html`<div${isDerived && html` class="derived"`}><dt>${key}</dt><dd>${formatSetting(value)}</dd></div>`;
}

export function settingCards(result: RunResult): Content {
  const settings = settingsOf(result);
  const given = withPairSettings(result.scenario, 0, (own) => own);
  const sections = SECTIONS.map((name) => {
    const entries = Object.entries(settings[name])
      .filter(
        ([key]) => key !== 'ports' && (settings.sink.alignment === 'dynamic' || !DYNAMIC_ONLY.test(key)),
      )
      .map(([key, value]) => entry(key, value, !(key in given[name])));
    return card(name, '', html`<dl class="settings">${entries}</dl>`);
  });
  const ports = (['source', 'sink'] as const).flatMap((side) =>
    (settings[side].ports ?? []).map((port) => {
      const isDerived = (key: string): boolean => !given[side].ports?.some((own) => key in own);
      const entries = Object.entries(port).map(([key, value]) => entry(key, value, isDerived(key)));
      return card(`${side}.ports`, '', html`<dl class="settings">${entries}</dl>`);
    }),
  );
  const whose = result.scenario.overrides.length > 0 ? 'These are the settings of pair 0. ' : '';
  return html`<p class="muted lead">${whose}Values <span class="derived">in blue italics</span> were not in the scenario, and were derived from the others.</p>
<div class="columns">${sections.slice(0, 3)}${ports}${sections.slice(3)}</div>\n`;
}
