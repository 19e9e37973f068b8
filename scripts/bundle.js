// Replaces the command and the workers with bundles. Loading their 180 modules one by one would double start-up.
// Also makes the one module that a web page can import as it is.
import { copyFileSync, readFileSync } from 'node:fs';
import { build } from 'rolldown';

const ENTRIES = ['host/cli/main', 'workers/thread', 'workers/replay'];

await build({
  input: Object.fromEntries(ENTRIES.map((entry) => [entry, `dist/${entry}.js`])),
  platform: 'node',
  // Of the dependencies only zod is taken in: it has a hundred modules, most of them translations that go unused.
  external: (id) => !/^(@oxc-project|\.|\/|zod|dist\/|[A-Z]:)/.test(id),
  output: { dir: 'dist', chunkFileNames: 'bundle/[name]-[hash].js' },
});
copyFileSync('node_modules/zod/LICENSE', 'dist/bundle/zod.LICENSE');

await build({
  input: 'dist/host/index.js',
  platform: 'browser',
  output: {
    file: 'dist/browser/spi42.js',
    minify: true,
    keepNames: true,
    // The file travels alone, so it carries its licences.
    postBanner: `/*!\n${readFileSync('LICENSE', 'utf8')}\nIt includes zod:\n\n${readFileSync('node_modules/zod/LICENSE', 'utf8')}*/`,
  },
});

// A report inlines its script, which can therefore import nothing.
const PAGE_SCRIPT = 'dist/host/report/html/browser/main.js';
await build({ input: PAGE_SCRIPT, platform: 'browser', output: { file: PAGE_SCRIPT, minify: true } });
