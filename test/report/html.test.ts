import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { inlineExecutor as executor } from '../../host/executors/executor.js';
import { formatHtml } from '../../host/report/html/index.js';
import { run } from '../../host/run/run.js';
import { soak } from '../../host/soak/soak.js';
import { sweep } from '../../host/sweep/sweep.js';
import { lacks, scratchFolder, tool } from '../tools.js';

const MARKUP = `</script></pre><img src=x onerror="console.error(1)"><b id="planted">'&amp;`;
const path = scratchFolder();

/** Runs in the page. Axes and their labels are near grey, so a chart with no strong colour has no data drawn. */
function colouredCharts() {
  return [...document.querySelectorAll('[data-chart]')].map((holder) => {
    const canvas = holder.querySelector('canvas');
    const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    let coloured = 0;
    for (let at = 0; at < data.length; at += 4) {
      if (data[at + 3] > 200 && Math.abs(data[at] - data[at + 2]) > 60) coloured++;
    }
    return { title: holder.parentElement.querySelector('h3').textContent, coloured };
  });
}

describe.skipIf(lacks('chromium'))('in Chromium', () => {
  let browser = null;
  let page = null;
  const problems = [];

  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: tool('sh', ['-c', 'command -v chromium']).trim() });
    page = await browser.newPage({ viewport: { width: 380, height: 300 } });
    page.on('console', (message) => problems.push(message.text()));
    page.on('pageerror', (error) => problems.push(error.message));
    page.on('request', (request) => request.isNavigationRequest() || problems.push(request.url()));
  }, 60_000);
  afterAll(() => browser?.close());

  /** Gives the titles of the charts, all of which must be drawn, on a page that fits a narrow window. */
  async function open(result) {
    problems.length = 0;
    await page.goto(pathToFileURL(path('report.html', formatHtml(result))).href);
    const charts = await page.evaluate(colouredCharts);
    expect(charts.filter(({ coloured }) => coloured < 10)).toEqual([]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(380);
    expect(await page.innerText('main')).not.toMatch(/NaN|undefined|Infinity/);
    const clipped = () =>
      [...document.querySelectorAll('.scroll, .card, .tile')]
        .filter((box) => box.scrollWidth > box.clientWidth)
        .map((box) => box.textContent.slice(0, 60));
    expect(await page.evaluate(clipped)).toEqual([]);
    expect(problems).toEqual([]);
    return charts.map(({ title }) => title);
  }

  const OF_A_RUN = ['Throughput against packet size', 'Latency percentiles', 'FIFO levels', 'Queue levels'];
  const OF_CHANNELS = ['Throughput by channel', 'Latency by channel'];

  test('a run has its charts and eyes, keeps markup as text, and holds the scenario that reproduces it', async () => {
    const result = await run({
      name: MARKUP,
      duration: '200us',
      channels: 256,
      sink: { alignment: 'dynamic' },
      traffic: { streams: [{ name: MARKUP }] },
    });
    expect(await open(result)).toEqual([...OF_A_RUN, ...OF_CHANNELS]);
    const seen = await page.evaluate(() => ({
      heading: document.querySelector('h1').textContent,
      stream: document.querySelector('td.text').textContent,
      planted: document.querySelectorAll('#planted, img').length,
      taps: document.querySelectorAll('.eye .tap').length,
    }));
    expect(seen).toEqual({ heading: MARKUP, stream: MARKUP, planted: 0, taps: 17 });
    expect((await run(parse(await page.textContent('#scenario')))).digest).toBe(result.digest);
  });

  test('a failed soak of one channel says why', async () => {
    const scenario = { duration: '200us', channels: 1, load: '50%', expect: { minThroughput: '60%' } };
    expect(await open(await soak(scenario, { epoch: '100us', executor }))).toEqual(OF_A_RUN);
    expect(await page.textContent('.verdict')).toMatch(/FAIL[\s\S]*expect.minThroughput is 60%/);
  });

  test('a sweep has a line for each value of its second axis, whose markup stays text', async () => {
    const vary = { size: '32..512:x2', name: [MARKUP, 'plain'] };
    const titles = await open(await sweep({ duration: '20us' }, { vary, executor }));
    expect(titles).toEqual([
      'Throughput against packet size',
      'Latency against packet size',
      `Where the bus cycles go, name=${MARKUP}`,
      'Where the bus cycles go, name=plain',
      ...OF_A_RUN,
      ...OF_CHANNELS,
    ]);
    expect(await page.textContent('.u-legend')).toContain(`name=${MARKUP}name=plain`);
    expect(await page.locator('#planted, img').count()).toBe(0);
  });

  test('the timeline opens at the failure, zooms, and follows the channel that is clicked', async () => {
    const result = await run({
      duration: '50us',
      channels: 4,
      drain: '30%',
      sink: { queueBytes: 1024, afThresAssert: 8 },
    });
    await open(result);
    const canvas = page.locator('.timeline canvas');
    const span = async () =>
      (await canvas.getAttribute('aria-label')).replaceAll(',', '').match(/\d+/g).map(Number);
    const [from, to] = await span();
    expect(from < result.failures[0].cycle && result.failures[0].cycle < to).toBe(true);
    await page.click('[data-move=in]');
    expect((await span()).reduce((first, last) => last - first)).toBe((to - from) / 2);
    await canvas.dblclick({ position: { x: 100, y: 10 } });
    expect((await span())[0]).toBe(0);
    // The third row is under the axis, the bus and two titles.
    await canvas.click({ position: { x: 100, y: 22 + 24 + 2 * 22 + 2.5 * 12 } });
    expect([await page.inputValue('.timeline select'), problems]).toEqual(['2', []]);
  });

  test('a link that never comes up has a verdict and no charts', async () => {
    expect(await open(await run({ channels: 2, sink: { invertMask: 1 } }))).toEqual([]);
    expect(await page.textContent('.verdict strong')).toBe('FAIL');
  });
});

test('a sweep that was stopped before its first point still has a page', async () => {
  const result = await sweep({}, { vary: { size: '1..9' }, executor, signal: AbortSignal.abort() });
  expect(formatHtml(result)).toContain('<p>0 of 9 points finished, and 0 failed.</p>');
});
