// What the Verilog modules and the host say to each other. integrations/hdl/spi42_port.sv is the other side.
import { InputError } from '../errors.js';

export const MODULES = ['spi42_source', 'spi42_sink', 'spi42_axis_source', 'spi42_axis_sink'] as const;
export type ModuleName = (typeof MODULES)[number];

const VERSION = 1;
const ITEM_DIGITS = 5;
const HEADER_BYTES = 4;

export interface Hello {
  module: ModuleName;
  /** Bits of TDATA. */
  width: number;
}

/** What a module saw in one block of its cycles. */
export interface Report {
  module: ModuleName;
  /** The simulation is ending, and no reply is wanted. */
  isLast: boolean;
  cycles: number;
  /** The times of the first cycle and the last. */
  firstNs: number;
  lastNs: number;
  /** The next report reuses their memory. */
  items: Uint32Array;
  /** For each item, the hex digits that were X or Z, as a mask. They count as 0. Absent if there were none. */
  unknown?: Uint32Array;
}

/** `finish` ends the simulation. The other modules are then told to `halt`, as a second `$finish` can be fatal. */
export const Order = { goOn: 0, finish: 1, halt: 2 } as const;

const DIGITS = Int8Array.from({ length: 256 }, (_, code) => {
  const value = Number.parseInt(String.fromCharCode(code), 16);
  return Number.isNaN(value) ? -1 : value;
});

let scratch = new Uint32Array(0);

function parseItems(text: string): Pick<Report, 'items' | 'unknown'> {
  const count = text.length / ITEM_DIGITS;
  if (count > scratch.length) scratch = new Uint32Array(2 * count);
  const items = scratch.subarray(0, count);
  let unknown: Uint32Array | undefined;
  for (let index = 0, at = 0; index < items.length; index++) {
    let item = 0;
    for (let shift = 4 * (ITEM_DIGITS - 1); shift >= 0; shift -= 4) {
      const digit = DIGITS[text.charCodeAt(at++)] as number;
      if (digit >= 0) item |= digit << shift;
      else {
        unknown ??= new Uint32Array(items.length);
        unknown[index] = (unknown[index] as number) | (0xf << shift);
      }
    }
    items[index] = item;
  }
  return { items, unknown };
}

export function parseMessage(line: string): Hello | Report {
  const fields = line.split(' ');
  const [name, second] = fields;
  const module = MODULES.find((known) => known === (name === 'hello' ? second : name));
  if (name === 'hello' && module) {
    if (Number(fields[2]) === VERSION) return { module, width: Number(fields[3]) };
    throw new InputError(`the bench has ${module} of another version of spi42; compile it again`);
  }
  if (!module || fields.length !== 6) {
    throw new InputError(
      `the simulator sent a message that is not spi42's: ${JSON.stringify(line.slice(0, 60))}`,
    );
  }
  const { items, unknown } = parseItems(fields[5] as string);
  const [firstNs, lastNs] = [Number(fields[3]) / 1e3, Number(fields[4]) / 1e3];
  return { module, isLast: second === '1', cycles: Number(fields[2]), firstNs, lastNs, items, unknown };
}

export function replyOf(order: number, body: ArrayLike<number> = []): Buffer {
  const reply = Buffer.allocUnsafe(HEADER_BYTES + body.length);
  reply.writeUInt32BE(order * 2 ** 24 + body.length);
  reply.set(body, HEADER_BYTES);
  return reply;
}
