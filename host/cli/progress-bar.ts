import { createRequire } from 'node:module';
import type { SingleBar } from 'cli-progress';

const STEPS = 1000;
/** A run that ends sooner shows no bar, and does not load its library. */
const QUIET_MS = 300;

/** A bar on standard error, if that is a terminal. */
export class ProgressBar {
  private readonly startedAt = performance.now();
  private bar: SingleBar | undefined;

  constructor(
    private readonly format = '{bar} {percentage}%  {eta_formatted} left  {detail}',
    private readonly width = 30,
  ) {}

  update(fraction: number, detail = ''): void {
    if (!process.stderr.isTTY || performance.now() - this.startedAt < QUIET_MS) return;
    this.bar ??= this.start();
    this.bar.update(Math.floor(fraction * STEPS), {
      detail: detail.slice(0, (process.stderr.columns || Infinity) - this.width - 2),
    });
  }

  /** Clears the bar. A later update draws it again. */
  stop(): void {
    this.bar?.stop();
    this.bar = undefined;
  }

  private start(): SingleBar {
    const library: typeof import('cli-progress') = createRequire(import.meta.url)('cli-progress');
    const { format, width } = this;
    // With `linewrap` the terminal's modes are left alone, so a killed run cannot leave them changed.
    const options = { format, barsize: width, clearOnComplete: true, linewrap: true, etaBuffer: 100 };
    const bar = new library.SingleBar(options, library.Presets.shades_classic);
    bar.start(STEPS, 0, { detail: '' });
    return bar;
  }
}
