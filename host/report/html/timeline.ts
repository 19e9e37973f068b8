// The timeline's frame. The page's script draws it.
import type { TimelineOutcome } from '../../timeline/timeline.js';
import { type Content, html, jsonScript } from './markup.js';
import { row } from './parts.js';

const KEY = [
  ['starving', 'green'],
  ['hungry', 'gold'],
  ['satisfied', 'purple'],
  ['training', 'grey'],
] as const;

export function timelineCard(timeline: TimelineOutcome): Content {
  if ('missing' in timeline) return html`<p class="muted">${timeline.missing}</p>`;
  const { caption, channels, focus } = timeline;
  const options = channels.map(
    ({ channel }) => html`<option${channel === focus && html` selected`}>${channel}</option>`,
  );
  const key = KEY.map(
    ([name, colour]) =>
      html`<li><span class="swatch pale" style="--tone: var(--${colour})"></span>${name}</li>`,
  );
  return row(html`<div class="card timeline">
<p class="note">${caption} Drag to zoom, and double-click to see it all. Click a channel's row to follow that channel.</p>
<div class="controls">
<label>Channel <select>${options}</select></label>
<span><button data-move="in" aria-label="Zoom in">+</button><button data-move="out" aria-label="Zoom out">−</button><button data-move="left" aria-label="Earlier">←</button><button data-move="right" aria-label="Later">→</button><button data-move="all">All</button></span>
<ul class="uses">${key}</ul>
</div>
<canvas role="img" aria-label="Bursts, status, credit and queue levels against time"></canvas>
${jsonScript(timeline)}
</div>`);
}
