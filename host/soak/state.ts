import { existsSync, mkdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError } from '../errors.js';
import { errorCode, fileError } from '../formats/file-errors.js';
import { releaseName } from '../jobs/release.js';
import { emptyTally, mergeTallies } from '../results/tally.js';
import { counted } from '../text/format.js';
import { Journal } from './journal.js';
import { Lock } from './lock.js';
import type { Plan } from './plan.js';
import { Ranges } from './ranges.js';
import { checkHeader, type Entry, headerOf, parseEntry } from './records.js';

/** A journal that has grown by this much is replaced by the sum of its records, so its size is bounded. */
const COMPACT_BYTES = 8 * 2 ** 20;

/** Node's own `recursive` never returns if a parent exists but takes no children, as one that was deleted. */
function makeFolder(path: string): void {
  const parent = dirname(path);
  if (parent !== path && !existsSync(parent)) makeFolder(parent);
  try {
    mkdirSync(path);
  } catch (error) {
    if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) throw error;
  }
}

const journalIn = (folder: string): string => join(folder, 'journal');

export const hasBegun = (folder?: string): boolean => folder !== undefined && existsSync(journalIn(folder));

/** What a soak has finished: in memory, and in a folder if it has one. */
export class SoakState {
  readonly done = new Ranges();
  tally = emptyTally();
  wallSeconds = 0;
  private store: { lock: Lock; journal: Journal; header: unknown } | undefined;
  private compactAt = COMPACT_BYTES;

  /** Takes the folder, and reads what earlier starts of this soak have left there. */
  async open(folder: string, plan: Plan, onWarning?: (message: string) => void): Promise<void> {
    let lock: Lock | undefined;
    try {
      makeFolder(folder);
      lock = new Lock(folder);
      const journal = new Journal(journalIn(folder));
      const header = await this.load(journal, plan, onWarning);
      this.store = { lock, journal, header: header ?? headerOf(plan) };
      if (!header || !journal.isSound) this.compact();
    } catch (error) {
      lock?.release();
      if (errorCode(error) === 'EEXIST')
        throw new InputError(`${folder} is a file; the state needs a folder`);
      throw fileError('write', folder, error);
    }
  }

  record(entry: Entry): void {
    this.add(entry);
    if (!this.store) return;
    const { lock, journal } = this.store;
    lock.confirm();
    journal.append(entry);
    if (journal.bytes >= this.compactAt) this.compact();
  }

  close(): void {
    this.store?.lock.release();
  }

  private add({ jobs, wallSeconds, tally }: Entry): void {
    for (const range of jobs) this.done.add(range);
    this.tally = mergeTallies(this.tally, tally);
    this.wallSeconds = Math.max(this.wallSeconds, wallSeconds);
  }

  /** Gives the header, if there is one. Records stand alone, so a damaged one costs only its own epochs. */
  private async load(journal: Journal, plan: Plan, onWarning?: (message: string) => void): Promise<unknown> {
    let header: Record<string, unknown> | undefined;
    let damaged = 0;
    for await (const record of journal.read()) {
      if (!header) {
        header = checkHeader(record, plan, journal.path);
        continue;
      }
      const entry = parseEntry(record);
      if (!entry) damaged++;
      else if (!entry.jobs.some((range) => this.done.overlaps(range))) this.add(entry);
    }
    if (damaged > 0)
      onWarning?.(
        `${journal.path}: dropped ${counted(damaged, 'torn or damaged record')}; those epochs will be run again`,
      );
    if (header && header.release !== releaseName() && this.done.size < plan.jobs) {
      onWarning?.(
        `${journal.path} was begun by spi42 ${header.release}; the digest may differ from that of a soak by ${releaseName()} alone`,
      );
    }
    return header;
  }

  private compact(): void {
    if (!this.store) return;
    const { journal, header } = this.store;
    const sum: Entry = { jobs: this.done.list, wallSeconds: this.wallSeconds, tally: this.tally };
    journal.replace(this.done.size === 0 ? [header] : [header, sum]);
    this.compactAt = journal.bytes + COMPACT_BYTES;
  }
}
