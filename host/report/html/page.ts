// The frame of every report. All that the page needs is inside it, and its policy forbids any request.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { builtFile, manifest } from '../../package.js';
import { type Content, html, Markup } from './markup.js';

export interface Page {
  command: 'run' | 'soak' | 'sweep';
  title: string;
  subtitle: string;
  outcome: { verdict: 'pass' | 'fail'; interrupted: boolean };
  /** A pass that proves less than it seems to is amber, not green. */
  hasCaveats?: boolean;
  /** The verdict in words, and the reasons for a failure. */
  sentence: string;
  reasons: readonly string[];
  body: Content;
  footer: string;
}

const require = createRequire(import.meta.url);

const libraryFile = (name: string): string => readFileSync(require.resolve(`uplot/dist/${name}`), 'utf8');

const browserFile = (name: string): string =>
  readFileSync(builtFile(`host/report/html/browser/${name}`), 'utf8');

export function renderPage({
  command,
  title,
  subtitle,
  outcome,
  hasCaveats,
  sentence,
  reasons,
  body,
  footer,
}: Page): string {
  const { version } = manifest;
  const state = outcome.interrupted ? 'interrupted' : outcome.verdict;
  const tone = state === 'interrupted' || (state === 'pass' && hasCaveats) ? 'amber' : state;
  const style = libraryFile('uPlot.min.css') + browserFile('page.css');
  // A browser hashes the script after it has turned line ends into line feeds.
  const script = `${libraryFile('uPlot.iife.min.js')}\n${browserFile('main.js')}`.replace(/\r\n/g, '\n');
  const hash = createHash('sha256').update(script).digest('base64');
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-${hash}'">
<meta name="generator" content="spi42 ${version}">
<link rel="icon" href="data:,">
<title>${state.toUpperCase()}: ${title}</title>
<style>${new Markup(style)}</style>
</head>
<body>
<main>
<header>
<p class="note">spi42 ${command}</p>
<h1>${title}</h1>
<p class="muted">${subtitle}</p>
</header>
<div class="verdict" style="--tone: var(--${tone})">
<strong>${state.toUpperCase()}</strong>
<p>${sentence}.</p>
${reasons.length > 0 && html`<ul>${reasons.map((reason) => html`<li>${reason}</li>`)}</ul>`}
</div>
<noscript><p class="note">The charts need JavaScript.</p></noscript>
${body}
<footer class="note">spi42 ${version}. ${footer}.</footer>
</main>
<script type="module">${new Markup(script)}</script>
</body>
</html>
`.text;
}
