// Every command prints through standard output and standard error, so this is where they are made safe.
import { errorCode } from '../formats/file-errors.js';
import { printable } from '../text/printable.js';
import { ExitCode } from './exit.js';

/** The reader has seen enough, as `head` has, or the terminal has hung up. */
const READER_LEFT = ['EPIPE', 'ECONNRESET', 'EIO'];

const lost = new AbortController();
/** Aborts when standard output takes no more. */
export const outputLost: AbortSignal = lost.signal;

/** Text is made printable, since it may hold names from files. Bytes pass as they are. After an error, all is dropped. */
function guard(stream: NodeJS.WriteStream, onError?: (error: Error) => void): void {
  const write = stream.write.bind(stream) as (data: unknown, ...rest: unknown[]) => boolean;
  let isBroken = false;
  stream.write = (data: unknown, ...rest: unknown[]): boolean => {
    if (!isBroken) return write(typeof data === 'string' ? printable(data) : data, ...rest);
    const done = rest.at(-1);
    if (typeof done === 'function') process.nextTick(done);
    return true;
  };
  stream.on('error', (error: Error) => {
    if (!isBroken) onError?.(error);
    isBroken = true;
    stream.emit('drain');
  });
}

/** A command goes on without its streams, since its exit code and its files still carry the verdict. */
export function guardStandardStreams(): void {
  guard(process.stderr);
  guard(process.stdout, (error) => {
    lost.abort();
    if (READER_LEFT.includes(errorCode(error) ?? '')) return;
    process.stderr.write(`spi42: cannot write standard output: ${error.message}\n`);
    process.once('exit', () => {
      process.exitCode ||= ExitCode.badInput;
    });
  });
}
