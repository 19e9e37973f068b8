import { createRequire } from 'node:module';
import type { GenericFormatter, SingleBar } from 'cli-progress';

const STEPS = 1000;
/** A run that ends sooner shows no bar, and does not load its library. */
const QUIET_MS = 300;
/** The terminal echoes `^C` behind the bar. If that wrapped, only the second line would be cleared. */
const SPARE_COLUMNS = 8;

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
    this.bar.update(Math.floor(fraction * STEPS), { detail });
  }

  /** Clears the bar. A later update draws it again. */
  readonly stop = (): void => {
    process.off('exit', this.stop);
    this.bar?.stop();
    this.bar = undefined;
  };

  private start(): SingleBar {
    const library: typeof import('cli-progress') = createRequire(import.meta.url)('cli-progress');
    const format: GenericFormatter = (options, state, payload) =>
      library.Format.Formatter({ ...options, format: this.format }, state, payload).slice(
        0,
        Math.max(0, (process.stderr.columns || Infinity) - SPARE_COLUMNS),
      );
    // Escape codes pass standard error only as bytes.
    const stream = { isTTY: true, write: (text: string) => process.stderr.write(Buffer.from(text)) };
    // With `linewrap` the terminal's modes are left alone, so a killed run cannot leave them changed.
    const options = { format, barsize: this.width, clearOnComplete: true, linewrap: true, etaBuffer: 100 };
    const bar = new library.SingleBar(
      { ...options, stream: stream as unknown as NodeJS.WritableStream },
      library.Presets.shades_classic,
    );
    bar.start(STEPS, 0, { detail: '' });
    process.once('exit', this.stop);
    return bar;
  }
}
