// The simulator's process, and the two named pipes to it.
import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { closeSync, constants, mkdtempSync, openSync, rmSync, writeSync } from 'node:fs';
import { Socket, type SocketConstructorOpts } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError, messageOf } from '../errors.js';

export interface SimulatorOptions {
  command: readonly string[];
  /** The descriptor that gets its standard output. */
  output: 1 | 2;
  /** How long it may go without a message. */
  timeoutSeconds: number;
  signal?: AbortSignal;
  onMessage(line: string, reply: (bytes: Uint8Array) => void): void;
}

/** It exited, was ended by someone else's signal, or was killed here because it was silent. */
export type Ending = { how: 'exit'; code: number } | { how: 'signal'; signal: string } | { how: 'silence' };

/** As in spi42_port.sv. */
const MAX_FOLDER_CHARS = 200;
const READ_BYTES = 65536;
const WATCH_MS = 100;
/** After Ctrl-C, the time in which it may still end in order. */
const INTERRUPT_GRACE_MS = 1000;
/** Written by the host itself once the process has gone, so that all before it is read first. */
const END_OF_MESSAGES = 'over';

export class Simulator {
  readonly #folder: string;
  readonly #requests: number;
  readonly #replies: number;
  #child: ChildProcess | undefined;
  #messages = 0;
  readonly #reply = (bytes: Uint8Array): number => writeSync(this.#replies, bytes);

  constructor(private readonly options: SimulatorOptions) {
    let folder: string | undefined;
    try {
      folder = mkdtempSync(join(tmpdir(), 'spi42-'));
      if (Buffer.byteLength(folder) > MAX_FOLDER_CHARS) throw new Error('the path is too long');
      execFileSync('mkfifo', ['requests', 'replies'], { cwd: folder, stdio: 'pipe' });
      // Open at both ends, a pipe neither waits for the simulator nor ends when one module closes it.
      this.#requests = openSync(join(folder, 'requests'), constants.O_RDWR | constants.O_NONBLOCK);
      this.#replies = openSync(join(folder, 'replies'), constants.O_RDWR);
    } catch (error) {
      if (folder) rmSync(folder, { recursive: true });
      throw new InputError(
        `cannot make named pipes in ${tmpdir()}; TMPDIR chooses another folder: ${messageOf(error)}`,
      );
    }
    this.#folder = folder;
  }

  /** Once every module has the pipes open, their names can go. Then not even SIGKILL leaves a file. */
  removeFiles(): void {
    rmSync(this.#folder, { recursive: true, force: true });
  }

  /** Runs the command to its end, and leaves none of its processes. */
  async run(): Promise<Ending> {
    const cleanUp = (): void => {
      this.#kill();
      this.removeFiles();
    };
    process.on('exit', cleanUp);
    let socket: Socket | undefined;
    let timer: NodeJS.Timeout | undefined;
    try {
      return await new Promise<Ending>((resolve, reject) => {
        let ending: Ending | undefined;
        socket = this.#listen(() => resolve(ending as Ending), reject);
        timer = this.#watch(() => {
          ending ??= { how: 'silence' };
          this.#kill();
        });
        this.#start(reject).on('exit', (code, signal) => {
          ending ??= code === null ? { how: 'signal', signal: String(signal) } : { how: 'exit', code };
          this.#kill();
          if (!socket?.destroyed) socket?.write(`\t${END_OF_MESSAGES}\n`);
        });
      });
    } finally {
      clearInterval(timer);
      socket?.destroy();
      closeSync(this.#replies);
      cleanUp();
      process.off('exit', cleanUp);
    }
  }

  #start(onError: (error: Error) => void): ChildProcess {
    const [program = '', ...args] = this.options.command;
    const env = { ...process.env, SPI42_COSIM: this.#folder };
    this.#child = spawn(program, args, { env, detached: true, stdio: ['ignore', this.options.output, 2] });
    return this.#child.on('error', ({ code, message }: NodeJS.ErrnoException) => {
      const reason =
        code === 'ENOENT' ? 'there is no such program' : code === 'EACCES' ? 'it is not executable' : message;
      onError(new InputError(`cannot start ${program}: ${reason}`));
    });
  }

  #listen(onEnd: () => void, onError: (error: unknown) => void): Socket {
    const buffer = Buffer.alloc(READ_BYTES);
    let rest = '';
    const callback = (count: number): boolean => {
      const lines = (rest + buffer.toString('latin1', 0, count)).split('\n');
      rest = lines.pop() as string;
      try {
        for (const line of lines) {
          // A process that was killed may have left half a message before it.
          if (line.endsWith(END_OF_MESSAGES)) onEnd();
          else this.#answer(line);
        }
        return true;
      } catch (error) {
        onError(error);
        return false;
      }
    };
    // `onread` spares each message the cost of a stream.
    const options = { fd: this.#requests, onread: { buffer, callback } } as SocketConstructorOpts;
    return new Socket(options).on('error', onError).resume();
  }

  #answer(line: string): void {
    this.#messages++;
    this.options.onMessage(line, this.#reply);
  }

  /** It counts its own ticks, so time in which this process was suspended is not held against the simulator. */
  #watch(onSilence: () => void): NodeJS.Timeout {
    let [messages, silentMs, interruptedMs] = [0, 0, 0];
    return setInterval(() => {
      silentMs = messages === this.#messages ? silentMs + WATCH_MS : 0;
      messages = this.#messages;
      if (this.options.signal?.aborted) interruptedMs += WATCH_MS;
      if (silentMs >= 1000 * this.options.timeoutSeconds || interruptedMs >= INTERRUPT_GRACE_MS) onSilence();
    }, WATCH_MS);
  }

  /** The whole group, since the command may be a script that started the simulator. */
  #kill(): void {
    const pid = this.#child?.pid;
    this.#child = undefined;
    try {
      if (pid !== undefined) process.kill(-pid, 'SIGKILL');
    } catch {
      // All of them have gone already.
    }
  }
}
