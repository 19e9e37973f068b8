import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import * as library from '../../host/index.js';
import { inChromium, lacks, scratchFolder, tool } from '../tools.js';

const site = scratchFolder();
const MODULE = './node_modules/spi42/dist/browser/spi42.js';

/** Unpacks the package as npm would, but without its dependencies, which the module must not need. */
function install() {
  const folder = site('node_modules/spi42');
  const tarball = tool('npm', ['pack', '--silent', '--ignore-scripts', '--pack-destination', site()]).trim();
  mkdirSync(folder, { recursive: true });
  tool('tar', ['-xf', site(tarball), '--strip-components=1', '-C', folder]);
  return folder;
}

test.skipIf(lacks('chromium'))(
  "the docs' page runs from the installed package",
  { timeout: 120_000 },
  async () => {
    const docs = readFileSync(`${install()}/docs/embedding.md`, 'utf8');
    site('index.html', /```html\n(.*?)```/s.exec(docs)[1]);
    await inChromium(async (page) => {
      const requested = [];
      // Every request is answered from the folder, so no socket is opened.
      await page.route('**', (route) => {
        const path = `.${new URL(route.request().url()).pathname}`;
        requested.push(path);
        return existsSync(site(path)) ? route.fulfill({ path: site(path) }) : route.abort();
      });
      await page.goto('http://localhost/index.html');
      expect(await page.textContent('output')).toBe('Channel 2 delivered 1,2,3');
      expect(requested.filter((path) => path.endsWith('.js'))).toEqual([MODULE]);

      // Seventy links are enough to need the second kind of memory.
      const found = await page.evaluate(`import('${MODULE}').then((spi42) => {
      const last = Array.from({ length: 70 }, () => new spi42.Link()).at(-1);
      last.send(0, new Uint8Array(9));
      last.advance(1000);
      try { new spi42.Link({ channels: 0 }); } catch (error) {
        return [Object.keys(spi42).sort(), last.waiting, new spi42.Source().SrcOof, error.name];
      }
    })`);
      expect(found).toEqual([Object.keys(library).sort(), 1, true, 'InputError']);
    });
  },
);
