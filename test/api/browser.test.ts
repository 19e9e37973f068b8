import { expect, test } from 'vitest';
import { inChromium, lacks } from '../tools.js';

const ORIGIN = 'http://localhost';
const PAGE = `<script type="importmap">{"imports": {"zod": "/node_modules/zod/index.js"}}</script>
<script type="module">
  import { Link } from '/dist/host/index.js';
  const link = new Link({ channels: 4, width: 128 });
  link.send(2, Uint8Array.of(1, 2, 3));
  link.advance(10_000);
  document.title = link.receive().map(({ channel, data }) => channel + ':' + data);
</script>`;

test.skipIf(lacks('chromium'))('a link runs in a browser', async () => {
  await inChromium(async (page) => {
    // Every request is answered from the checkout, so no socket is opened.
    await page.route('**', (route) => {
      const { pathname } = new URL(route.request().url());
      return route.fulfill(
        pathname === '/' ? { body: PAGE, contentType: 'text/html' } : { path: `.${pathname}` },
      );
    });
    await page.goto(ORIGIN);
    expect(await page.title()).toBe('2:1,2,3');
  });
});
