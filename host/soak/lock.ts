// Keeps two soaks out of one folder. Each makes a file named after its process, and then looks for the other's:
// whichever looks last must see it. A name is written at once and whole, even on a disk that is nearly full.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../errors.js';
import { errorCode } from '../formats/file-errors.js';

const LOCK_NAME = /^lock-([0-9a-f]+)-(\d+)-(\d+)$/;
const MACHINE_DIGITS = 12;
const TOUCH_MS = 5000;
/** A process on another machine cannot be asked, so its lock counts until it has been left untouched this long. */
const FOREIGN_SECONDS = 30;
/** In /proc/PID/stat, counted from the field after the name. */
const START_FIELD = 19;
const UNKNOWN_START = '0';

function ifReadable(read: () => string): string {
  try {
    return read();
  } catch {
    return '';
  }
}

/** Process ids mean the same to all who share this. */
function machineId(): string {
  const space = hostname() + ifReadable(() => fs.readlinkSync('/proc/self/ns/pid'));
  return createHash('sha256').update(space).digest('hex').slice(0, MACHINE_DIGITS);
}

/** When a process began, which tells it from a later one with its id. Undefined if it has ended. */
function startOf(pid: number): string | undefined {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (errorCode(error) !== 'EPERM') return undefined;
  }
  const fields = ifReadable(() => fs.readFileSync(`/proc/${pid}/stat`, 'latin1'))
    .replace(/^.*\) /s, '')
    .split(' ');
  return fields[0] === 'Z' ? undefined : (fields[START_FIELD] ?? UNKNOWN_START);
}

export class Lock {
  private readonly machine = machineId();
  private readonly name = `lock-${this.machine}-${process.pid}-${startOf(process.pid)}`;
  private readonly timer: NodeJS.Timeout;

  constructor(private readonly folder: string) {
    try {
      fs.writeFileSync(join(folder, this.name), '', { flag: 'wx' });
    } catch (error) {
      throw errorCode(error) === 'EEXIST' ? this.inUse(`process ${process.pid}`) : error;
    }
    this.timer = setInterval(() => this.touch(), TOUCH_MS).unref();
    try {
      for (const name of fs.readdirSync(folder)) if (name !== this.name) this.clear(name);
    } catch (error) {
      this.release();
      throw error;
    }
  }

  /** Throws if another soak has taken the folder over, as it may while this machine sleeps. */
  confirm(): void {
    if (!this.touch()) throw new InputError(`${this.folder}: this soak's lock has been removed`);
  }

  release(): void {
    clearInterval(this.timer);
    fs.rmSync(join(this.folder, this.name), { force: true });
  }

  private touch(): boolean {
    try {
      fs.utimesSync(join(this.folder, this.name), new Date(), new Date());
      return true;
    } catch (error) {
      return errorCode(error) !== 'ENOENT';
    }
  }

  /** Removes the lock of a soak that has died, and throws for that of a live one. */
  private clear(name: string): void {
    const [, machine, pid, start] = LOCK_NAME.exec(name) ?? [];
    if (machine === undefined) return;
    const path = join(this.folder, name);
    if (machine === this.machine) {
      if (startOf(Number(pid)) === start) throw this.inUse(`process ${pid}`);
    } else if (
      Date.now() - (fs.statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0) <
      FOREIGN_SECONDS * 1000
    ) {
      throw this.inUse(
        `another machine or container; the folder becomes free ${FOREIGN_SECONDS} s after that soak ends`,
      );
    }
    fs.rmSync(path, { force: true });
  }

  private inUse(owner: string): InputError {
    return new InputError(`${this.folder} is in use by the soak of ${owner}`);
  }
}
