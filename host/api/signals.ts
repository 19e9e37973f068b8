// Pins as properties with the guide's names. One-bit signals are booleans, TDATA is a bigint, and the rest are numbers.
import { Pin } from '../../assembly/abi/pins.js';
import { InputError } from '../errors.js';
import type { Core } from '../kernel/core.js';
import { requireBits } from './checks.js';

export interface Signal<Value, Direction extends 'in' | 'out'> {
  readonly direction: Direction;
  read(core: Core): Value;
  /** Throws if the value does not fit. */
  write(core: Core, value: Value, name: string): void;
}

type AnySignal = Signal<unknown, 'in' | 'out'>;
type ValueOf<S> = S extends { read(core: Core): infer Value } ? Value : never;
type Going<Table, Direction> = {
  [Name in keyof Table]: Table[Name] extends { direction: Direction } ? Name : never;
}[keyof Table];

/** Inputs can be assigned; outputs cannot. */
export type Signals<Table> = { -readonly [Name in Going<Table, 'in'>]: ValueOf<Table[Name]> } & {
  readonly [Name in Going<Table, 'out'>]: ValueOf<Table[Name]>;
};

export function bit<Direction extends 'in' | 'out'>(
  direction: Direction,
  pin: Pin,
): Signal<boolean, Direction> {
  return {
    direction,
    read: (core) => core.pins[pin] !== 0,
    write(core, value, name) {
      if (typeof value !== 'boolean') requireBits(value, 1, name);
      core.pins[pin] = Number(value);
    },
  };
}

/** Without `bits` it has one for each byte of TDATA. */
export function bus<Direction extends 'in' | 'out'>(
  direction: Direction,
  pin: Pin,
  bits?: number,
): Signal<number, Direction> {
  return {
    direction,
    read: (core) => core.pins[pin] as number,
    write(core, value, name) {
      requireBits(value, bits ?? core.tdata.length, name);
      core.pins[pin] = value;
    },
  };
}

export function tdata<Direction extends 'in' | 'out'>(direction: Direction): Signal<bigint, Direction> {
  return {
    direction,
    read: (core) => core.tdata.reduceRight((value, byte) => (value << 8n) | BigInt(byte), 0n),
    write(core, value, name) {
      const bits = 8 * core.tdata.length;
      if (typeof value !== 'bigint' || BigInt.asUintN(bits, value) !== value) {
        throw new InputError(
          `${name}: ${String(value)} is not valid; allowed: a bigint of up to ${bits} bits`,
        );
      }
      core.tdata.set(core.tdata.map((_, index) => Number(BigInt.asUintN(8, value >> BigInt(8 * index)))));
    },
  };
}

const AXI_LITE = {
  ARESETN: bit('in', Pin.AxiResetN),
  ARVALID: bit('in', Pin.ArValid),
  ARREADY: bit('out', Pin.ArReady),
  ARADDR: bus('in', Pin.ArAddr, 10),
  RVALID: bit('out', Pin.RValid),
  RREADY: bit('in', Pin.RReady),
  RDATA: bus('out', Pin.RData),
  AWVALID: bit('in', Pin.AwValid),
  AWREADY: bit('out', Pin.AwReady),
  AWADDR: bus('in', Pin.AwAddr, 10),
  WVALID: bit('in', Pin.WValid),
  WREADY: bit('out', Pin.WReady),
  WDATA: bus('in', Pin.WData, 32),
  WSTRB: bus('in', Pin.WStrb, 4),
  BVALID: bit('out', Pin.BValid),
  BREADY: bit('in', Pin.BReady),
};

export type AxiLiteSignals<Prefix extends string> = {
  [Name in keyof typeof AXI_LITE as `${Prefix}${Name}`]: (typeof AXI_LITE)[Name];
};

export function axiLite<Prefix extends string>(prefix: Prefix): AxiLiteSignals<Prefix> {
  return Object.fromEntries(
    Object.entries(AXI_LITE).map(([name, signal]) => [prefix + name, signal]),
  ) as AxiLiteSignals<Prefix>;
}

/** Gives instances of a class a property for each signal. `coreOf` finds an instance's core. */
export function defineSignals<Owner>(
  prototype: Owner,
  table: Record<string, AnySignal>,
  coreOf: (owner: Owner) => Core,
): void {
  for (const [name, signal] of Object.entries(table)) {
    Object.defineProperty(prototype, name, {
      get(this: Owner) {
        return signal.read(coreOf(this));
      },
      set(this: Owner, value: unknown) {
        if (signal.direction === 'out') throw new InputError(`${name} is an output, and cannot be set`);
        signal.write(coreOf(this), value, name);
      },
    });
  }
}
