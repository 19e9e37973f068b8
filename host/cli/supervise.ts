import type { CallOptions } from '../run/call.js';
import { exitCodeOf, interruptible, warn } from './exit.js';
import type { ProgressBar } from './progress-bar.js';

interface Printing<Result> {
  output: NodeJS.WriteStream;
  json: boolean | undefined;
  describe(result: Result): string;
}

/** Gives a call such as `run` the options that tie it to the terminal, prints its result and sets the exit code. */
export async function supervise<Result extends Parameters<typeof exitCodeOf>[0]>(
  bar: ProgressBar,
  { output, json, describe }: Printing<Result>,
  work: (options: CallOptions<Result>) => Promise<unknown>,
): Promise<void> {
  const onWarning = (message: string): void => {
    bar.stop();
    warn(message);
  };
  const onResult = (result: Result): void => {
    bar.stop();
    process.exitCode = exitCodeOf(result);
    output.write(json ? `${JSON.stringify(result)}\n` : describe(result));
  };
  await interruptible((signal) => work({ signal, onWarning, onResult })).finally(() => bar.stop());
}
