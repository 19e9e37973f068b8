// Reads one capture as many times as a replay needs it.
import { accessSync, constants, statSync } from 'node:fs';
import { InputError } from '../errors.js';
import { inputName, isStandardInput } from '../formats/byte-source.js';
import type { CaptureBatch } from '../formats/capture/batch.js';
import { readCapture } from '../formats/capture/reader.js';
import { fileError } from '../formats/file-errors.js';

/** Looped files are kept in memory up to this size in all, and so is each looped pipe. */
const MAX_KEPT_BYTES = 32 * 2 ** 20;

export type Batches = AsyncIterable<CaptureBatch> | Iterable<CaptureBatch>;

/** Undefined for a pipe. */
function sizeOf(path: string): number | undefined {
  if (isStandardInput(path)) return undefined;
  try {
    accessSync(path, constants.R_OK);
    const status = statSync(path);
    return status.isFile() ? status.size : undefined;
  } catch (error) {
    throw fileError('read', path, error);
  }
}

export class CaptureFile {
  readonly name: string;
  /** The share of the current pass that has been read, if the capture's size is known. */
  fraction = 0;
  private readonly size: number | undefined;
  private kept: CaptureBatch[] | undefined;
  private isFirst = true;

  /** Fails now if one is missing, and not when its turn comes. */
  static openAll(paths: readonly string[], isLooped: boolean): CaptureFile[] {
    return paths.map((path) => new CaptureFile(path, isLooped, MAX_KEPT_BYTES / paths.length));
  }

  private constructor(
    private readonly path: string,
    private readonly isLooped: boolean,
    private readonly allowance: number,
  ) {
    this.name = inputName(path);
    this.size = sizeOf(path);
  }

  /** Its packets come from a pipe: they cannot be read again, and the next may be long in coming. */
  get isLive(): boolean {
    return this.size === undefined && !this.kept;
  }

  /** Only the first pass warns. */
  nextPass(warn: (message: string) => void): Batches {
    this.fraction = 0;
    return this.kept ?? this.read(this.isFirst ? warn : undefined);
  }

  private async *read(warn?: (message: string) => void): AsyncGenerator<CaptureBatch> {
    const { name, size } = this;
    const mayKeep = this.isFirst && this.isLooped && (size ?? 0) <= this.allowance;
    let copies: CaptureBatch[] | undefined = mayKeep ? [] : undefined;
    this.isFirst = false;
    const onProgress = (bytes: number): void => {
      if (size) this.fraction = Math.min(1, bytes / size);
    };
    let [packets, keptBytes] = [0, 0];
    for await (const batch of readCapture(this.path, { onWarning: warn, onProgress })) {
      packets += batch.count;
      copies?.push(batch.copy());
      keptBytes += copies?.at(-1)?.byteLength ?? 0;
      if (size !== undefined && keptBytes > this.allowance) copies = undefined;
      if (copies && keptBytes > MAX_KEPT_BYTES) {
        const limit = `${MAX_KEPT_BYTES / 2 ** 20} MiB`;
        throw new InputError(`${name}: a pipe can be looped up to ${limit}; save it as a file first`);
      }
      yield batch;
    }
    this.kept = copies;
    if (packets === 0) warn?.(`${name}: the capture holds no packets`);
  }
}
