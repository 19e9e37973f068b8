import { closeSync } from 'node:fs';
import { isatty } from 'node:tty';
import { inspect } from 'node:util';
import { InputError, ProgramError } from '../errors.js';
import { hanging } from '../text/terminal.js';

export const ExitCode = { passed: 0, failed: 1, badInput: 2, programFailed: 70, interrupted: 130 } as const;

const TERMINALS = [0, 1, 2].filter((descriptor) => isatty(descriptor));
const PRINTS_TO_TERMINAL = TERMINALS.some((descriptor) => descriptor > 0);
const STOP_SIGNALS: NodeJS.Signals[] = [
  'SIGINT',
  'SIGTERM',
  ...(PRINTS_TO_TERMINAL ? (['SIGHUP'] as const) : []),
];
/** `npm` passes a terminal's Ctrl-C on, so one key press can arrive twice. */
const REPEAT_MS = 500;
const GRACE_MS = 5000;

export function exitCodeOf(result: { verdict: 'pass' | 'fail'; interrupted: boolean }): number {
  if (result.interrupted) return ExitCode.interrupted;
  return result.verdict === 'pass' ? ExitCode.passed : ExitCode.failed;
}

/** Node undoes what `nohup` has set up. A command that prints to no terminal has no reason to end with one. */
export function surviveHangUp(): void {
  if (!PRINTS_TO_TERMINAL) process.on('SIGHUP', () => {});
  // As it exits, Node resets each terminal that it began with, and aborts if that has hung up.
  process.on('exit', () => {
    for (const descriptor of TERMINALS) if (!isatty(descriptor)) closeSync(descriptor);
  });
}

/** Gives `work` a signal that Ctrl-C or a hang-up aborts. A second Ctrl-C, or work that does not stop, ends the process. */
export async function interruptible<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const quit = (): never => process.exit(ExitCode.interrupted);
  let firstAt: number | undefined;
  let timer: NodeJS.Timeout | undefined;
  const stop = (name: NodeJS.Signals): void => {
    firstAt ??= performance.now();
    if (name !== 'SIGHUP' && performance.now() - firstAt > REPEAT_MS) quit();
    timer ??= setTimeout(quit, GRACE_MS);
    controller.abort();
  };
  for (const name of STOP_SIGNALS) process.on(name, stop);
  try {
    return await work(controller.signal);
  } finally {
    clearTimeout(timer);
    for (const name of STOP_SIGNALS) process.off(name, stop);
  }
}

/** In a log each message keeps to one line, so that it can be searched for. */
function tell(text: string): void {
  const lines = process.stderr.isTTY && !text.includes('\n') ? hanging('spi42: ', text) : [`spi42: ${text}`];
  process.stderr.write(`${lines.join('\n')}\n`);
}

export function warn(message: string): void {
  tell(`warning: ${message}`);
}

/** Says why the command ends, and sets its exit code. */
export function reportError(error: unknown): void {
  const isExplained = error instanceof InputError || error instanceof ProgramError;
  const text = isExplained ? error.message : `the program itself failed, not the link\n${inspect(error)}`;
  tell(text);
  if (!(error instanceof InputError)) process.exitCode = ExitCode.programFailed;
  // A link that failed matters more than a report that could not be written.
  else if (process.exitCode !== ExitCode.failed) process.exitCode = ExitCode.badInput;
}
