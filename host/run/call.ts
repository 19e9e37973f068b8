// What the calls `run`, `soak`, `sweep` and `design` share: they check their options, guard their callbacks and write their reports.
import { InputError } from '../errors.js';
import { type Reservation, reserveOutput } from '../formats/output-file.js';
import { type Warning, WarningLog } from '../results/warnings.js';
import { scenarioSchema } from '../scenario/schema/schema.js';
import { shorthandPath } from '../scenario/settings.js';
import { nearestWord } from '../scenario/spelling.js';

export interface CallOptions<Result> {
  /** Writes a report as one self-contained page. */
  html?: string;
  /** Stops the work early. The call then resolves with what was done, marked as interrupted. */
  signal?: AbortSignal;
  onWarning?: (message: string) => void;
  /** @internal Told of the result before the reports are written, which may fail. */
  onResult?: (result: Result) => void;
}

interface Verdict {
  verdict: 'pass' | 'fail';
  warnings?: Warning[];
}

/** The compiler holds such a list to its type. */
export type OptionNames<Options> = Record<Exclude<keyof Options, keyof CallOptions<unknown>>, true>;

const SHARED_OPTIONS = ['html', 'signal', 'onWarning', 'onResult'];
/** Flags that shape only what a command prints. */
const PRINTING_FLAGS = ['json', 'perChannel', 'logEvery'];
/** A text such as 'false' would turn these on. */
const SWITCHES = ['wireLength', 'bail', 'rfc2544'];

/** Gives nothing if the result has nothing to write. */
type Format<Result> = (result: Result) => string | undefined | Promise<string | undefined>;

/** What a call's own code may use. */
export interface Call<Options, Result> {
  /** The caller's, with callbacks that do not throw. */
  options: Options;
  warnings: WarningLog;
  /** Fails now if the path cannot be written. The report is written when there is a result. */
  addReport(path: string | undefined, format: Format<Result>, options?: { mayBeKilled: boolean }): void;
}

function complaintAbout(name: string, known: readonly string[]): string {
  const isSetting = name === 'set' || Object.hasOwn(scenarioSchema.shape, name) || shorthandPath(name);
  if (isSetting) return `the option ${name} is ignored; settings belong in the scenario`;
  const guess = nearestWord(name, known);
  return `the option ${name} is unknown, and ignored${guess ? `; did you mean ${guess}?` : ''}`;
}

/** Many callbacks are called from timers, where an error would end the process. */
function guardCallbacks<Options extends object>(
  options: Options,
  onError: (error: unknown) => void,
): Options {
  const guarded = Object.entries(options).map(([name, callback]) => {
    if (typeof callback !== 'function') return [name, callback];
    const guard = (...values: unknown[]): void => {
      try {
        const outcome: unknown = callback(...values);
        if (outcome instanceof Promise) outcome.catch(onError);
      } catch (error) {
        onError(error);
      }
    };
    return [name, guard];
  });
  return Object.fromEntries(guarded);
}

/** A link that failed matters more than files that cannot be written, so they are then only warnings. */
export function reportUnwritten(
  result: Verdict,
  errors: readonly InputError[],
  onWarning?: (message: string) => void,
): void {
  if (errors[0] && result.verdict === 'pass') throw errors[0];
  for (const { message } of errors) {
    result.warnings?.push({ kind: 'output', message });
    onWarning?.(message);
  }
}

/** Writes every report that can be written. */
async function writeReports<Result extends Verdict>(
  result: Result,
  reports: Map<Reservation, Format<Result>>,
  onWarning?: (message: string) => void,
): Promise<void> {
  const errors: InputError[] = [];
  for (const [file, format] of reports) {
    try {
      const text = await format(result);
      if (text !== undefined) file.write(text);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      errors.push(error);
    }
  }
  reportUnwritten(result, errors, onWarning);
}

/** A callback that throws stops the work, and the call then rejects with its error. */
export async function call<Result extends Verdict, Options extends CallOptions<Result>>(
  given: Options,
  names: OptionNames<Options>,
  work: (call: Call<Options, Result>) => Promise<Result>,
): Promise<Result> {
  const stopper = new AbortController();
  const stop = (): void => stopper.abort();
  const thrown: unknown[] = [];
  const onError = (error: unknown): void => {
    thrown.push(error);
    stop();
  };
  const options = { ...guardCallbacks(given, onError), signal: stopper.signal };
  const warnings = new WarningLog(options.onWarning);
  const known = [...SHARED_OPTIONS, ...Object.keys(names)];
  for (const [name, value] of Object.entries(given)) {
    if (SWITCHES.includes(name) && typeof value === 'string')
      throw new InputError(
        `${name}: ${JSON.stringify(value)} is not valid; allowed: true or false, without quotes`,
      );
    if (value === undefined || known.includes(name) || PRINTING_FLAGS.includes(name)) continue;
    const complaint = complaintAbout(name, known);
    warnings.add('setting', complaint);
    if (!options.onWarning) process.emitWarning(`spi42: ${complaint}`);
  }
  const reports = new Map<Reservation, Format<Result>>();
  const addReport: Call<Options, Result>['addReport'] = (
    path,
    format,
    { mayBeKilled } = { mayBeKilled: false },
  ) => {
    if (path !== undefined) reports.set(reserveOutput(path, mayBeKilled), format);
  };
  if (given.signal?.aborted) stop();
  given.signal?.addEventListener('abort', stop);
  try {
    const result = await work({ options, warnings, addReport });
    if (thrown.length > 0) throw thrown[0];
    given.onResult?.(result);
    await writeReports(result, reports, given.onWarning);
    return result;
  } finally {
    given.signal?.removeEventListener('abort', stop);
    for (const file of reports.keys()) file.release();
  }
}
