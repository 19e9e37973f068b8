// Reads a capture as many times as a replay needs it.
import { statSync } from 'node:fs';
import { InputError } from '../errors.js';
import { inputName, isStandardInput } from '../formats/byte-source.js';
import type { CaptureBatch } from '../formats/capture/batch.js';
import { readCapture } from '../formats/capture/reader.js';

/** A looped capture up to this size is kept in memory; a larger one is read again for each pass. */
export const MAX_KEPT_BYTES = 32 * 2 ** 20;

export class CapturePasses {
  /** The share of the current pass that has been read, if the capture's size is known. */
  fraction = 0;
  private kept: CaptureBatch[] | undefined;
  private isFirst = true;

  constructor(
    private readonly path: string,
    private readonly isLooped: boolean,
    private readonly warn?: (message: string) => void,
  ) {}

  next(): AsyncIterable<CaptureBatch> | Iterable<CaptureBatch> {
    this.fraction = 0;
    return this.kept ?? this.read();
  }

  private async *read(): AsyncGenerator<CaptureBatch> {
    const { path, isFirst } = this;
    const name = inputName(path);
    const warn = isFirst ? this.warn : undefined;
    this.isFirst = false;
    let size: number | undefined;
    const onProgress = (bytes: number): void => {
      size ??= isStandardInput(path) ? 0 : statSync(path).size;
      if (size > 0) this.fraction = Math.min(1, bytes / size);
    };
    let copies: CaptureBatch[] | undefined = isFirst && this.isLooped ? [] : undefined;
    let [packets, partial, keptBytes] = [0, 0, 0];
    for await (const batch of readCapture(path, { onWarning: warn, onProgress })) {
      packets += batch.count;
      for (let i = 0; i < batch.count; i++) if (batch.lengths[i] !== batch.originalLengths[i]) partial++;
      copies?.push(batch.copy());
      keptBytes += copies?.at(-1)?.byteLength ?? 0;
      if (copies && keptBytes > MAX_KEPT_BYTES) {
        copies = undefined;
        const limit = `${MAX_KEPT_BYTES / 2 ** 20} MiB`;
        if (!size)
          throw new InputError(`${name}: a pipe can be looped up to ${limit}; save it as a file first`);
      }
      yield batch;
    }
    this.kept = copies;
    if (packets === 0) warn?.(`${name}: the capture holds no packets`);
    if (partial > 0) warn?.(`${name}: packets captured only in part, and sent as captured: ${partial}`);
  }
}
