// Chooses which of a file's signals are the two buses and their clocks.

import { InputError } from '../../errors.js';
import { excerpt } from '../file-errors.js';
import { type Bit, type Bus, bitAt, pathOf, rangeOf, span, splitRange } from './buses.js';
import {
  DATA_BITS,
  MAX_SAMPLE_WORDS,
  type SignalNames,
  type SignalRole,
  type TraceOptions,
} from './types.js';

const ROLES: Record<SignalRole, { label: string; stem: string; width: number }> = {
  data: { label: 'data', stem: 'Dat', width: DATA_BITS },
  control: { label: 'control', stem: 'Ctl', width: 1 },
  clock: { label: 'clock', stem: 'DClk', width: 1 },
  status: { label: 'status', stem: 'Stat', width: 2 },
  statusClock: { label: 'status clock', stem: 'SClk', width: 1 },
};
/** Vivado adds `_IBUF` or `_OBUF` to the net behind a pin, and a number to a name that it has used already. */
const USUAL_NAME = /(?:^|_)([tr])_?(dat|ctl|dclk|stat|sclk)(_?p)?(?:_(?:i|o|in|out|ibuf|obuf))?(?:_\d+)?$/;
const CLOCK_NAME = /cl(?:oc)?k/;
const LEFT_OUT = 'none';
const LISTED_NAMES = 12;

export interface Signal {
  name: string;
  /** Lowest first. */
  bits: Bit[];
  /** The bus of its highest bit. Other signals are looked for near it. */
  bus: Bus;
}

export type Signals = Partial<Record<SignalRole, Signal>>;

export class SignalFinder {
  private readonly given: SignalNames;
  /** Words in a sample, which the data signal's width decides. */
  private words: number | undefined;

  constructor(
    private readonly file: string,
    private readonly buses: Bus[],
    { signals = {}, firstWord }: TraceOptions,
  ) {
    this.given = signals;
    if (firstWord === undefined) this.words = 1;
  }

  /** Whether any bus could be the data bus. This tells a table's header from the titles above it. */
  hasData(): boolean {
    const first = this.given.data?.split(',')[0];
    return (first === undefined ? this.usual('data') : this.named(first)).length > 0;
  }

  findAll(warn: (message: string) => void): Signals {
    const data = this.require('data');
    this.words = data.bits.length / DATA_BITS;
    const control = this.require('control', data.bus);
    const clock = this.find('clock', data.bus);
    const status = this.find('status', data.bus);
    const statusClock = status && this.find('statusClock', status.bus);
    if (status && !statusClock) warn(`${status.name} has no status clock, so the status bus is not read`);
    return { data, control, ...(clock && { clock }), ...(statusClock && { status, statusClock }) };
  }

  /** A waveform is read without a clock only if it has none, or if the user says so. */
  refuseUnnamedClock(): void {
    if (this.given.clock !== undefined) return;
    const statusClocks = new Set(this.usual('statusClock'));
    const clocks = this.buses.filter(
      (bus) => CLOCK_NAME.test(bus.leaf) && this.fits('clock', bus) && !statusClocks.has(bus),
    );
    if (clocks.length === 0) return;
    throw this.error(`no clock signal (TDClk or RDClk); name one of ${list(clocks)}, or give --clock none`);
  }

  private require(role: SignalRole, near?: Bus): Signal {
    const signal = this.find(role, near);
    if (signal) return signal;
    const { label, stem } = ROLES[role];
    throw this.error(`no ${label} signal (T${stem} or R${stem}); name one of ${this.suggestions(role)}`);
  }

  private find(role: SignalRole, near?: Bus): Signal | undefined {
    const given = this.given[role];
    if (given?.toLowerCase() === LEFT_OUT) return undefined;
    if (given !== undefined) return this.findGiven(role, given, near);
    const found = this.usual(role);
    const side = near && sideOf(near);
    const sameSide = found.filter((bus) => !side || sideOf(bus) === side);
    // The other side's status belongs to the other direction's link, so it never stands in.
    const fitting = sameSide.length > 0 || role === 'status' ? sameSide : found;
    const sized = fitting.filter((bus) => this.fits(role, bus));
    const bus = this.choose(role, sized.length > 0 ? sized : fitting, near);
    return bus && this.signal(role, [this.select(role, bus, undefined, this.width(role))]);
  }

  private findGiven(role: SignalRole, given: string, near?: Bus): Signal {
    const names = given.split(',');
    const pieces = names.map((name) => {
      const bus = this.choose(role, this.named(name), near);
      if (!bus) throw this.error(`no signal ${excerpt(name)}; there are ${this.suggestions(role)}`);
      return this.select(role, bus, splitRange(name.trim()).range, names.length > 1 ? 1 : this.width(role));
    });
    return this.signal(role, pieces);
  }

  private usual(role: SignalRole): Bus[] {
    const stem = ROLES[role].stem.toLowerCase();
    return this.buses.filter((bus) => USUAL_NAME.exec(bus.leaf)?.[2] === stem);
  }

  private named(name: string): Bus[] {
    const wanted = `.${pathOf(splitRange(name.trim()).name).join('.')}`;
    return this.buses.filter((bus) => `.${[...bus.scopes, bus.leaf].join('.')}`.endsWith(wanted));
  }

  /** Of one signal seen through several levels of ports, takes the nearest, or else the outermost. */
  private choose(role: SignalRole, found: Bus[], near?: Bus): Bus | undefined {
    const nearness = (bus: Bus): number =>
      near ? 2 * sharedScopes(bus, near) + Number(prefixOf(bus) === prefixOf(near)) : 0;
    const best = found.reduce((most, bus) => Math.max(most, nearness(bus)), 0);
    const nearest = found.filter((bus) => nearness(bus) === best);
    nearest.sort((a, b) => a.scopes.length - b.scopes.length || Number(isPin(b)) - Number(isPin(a)));
    const [first] = nearest;
    if (!first) return undefined;
    const rivals = nearest.filter((bus) => netOf(bus) !== netOf(first) && !isInnerView(bus, first));
    if (rivals.length === 0) return first;
    throw this.error(`the ${ROLES[role].label} signal could be ${list([first, ...rivals])}; name one`);
  }

  private select(role: SignalRole, bus: Bus, range: [number, number] | undefined, unsized: number): Signal {
    const [left, right] = range ?? (bus.isSized ? rangeOf(bus) : [unsized - 1, 0]);
    const name = range ? `${bus.name}[${left === right ? left : `${left}:${right}`}]` : bus.name;
    if (span(left, right) > (role === 'data' ? MAX_SAMPLE_WORDS * DATA_BITS : this.width(role)))
      throw this.wrongWidth(role, name, span(left, right));
    const bits = Array.from({ length: span(left, right) }, (_, i) => {
      const index = left >= right ? right + i : right - i;
      const bit = bitAt(bus, index);
      if (!bit) throw this.error(`${bus.name} has no bit ${index}`);
      return bit;
    });
    return { name, bits, bus };
  }

  private signal(role: SignalRole, pieces: Signal[]): Signal {
    const name = pieces.map((piece) => piece.name).join(',');
    const bits = pieces.toReversed().flatMap((piece) => piece.bits);
    if (!this.allows(role, bits.length)) throw this.wrongWidth(role, name, bits.length);
    return { name, bits, bus: (pieces[0] as Signal).bus };
  }

  private fits(role: SignalRole, bus: Bus): boolean {
    return !bus.isSized || this.allows(role, span(...rangeOf(bus)));
  }

  private width(role: SignalRole): number {
    return ROLES[role].width * (role === 'data' || role === 'control' ? (this.words ?? 1) : 1);
  }

  private allows(role: SignalRole, bits: number): boolean {
    return role === 'data' && this.words === undefined ? isWholeWords(bits) : bits === this.width(role);
  }

  private suggestions(role: SignalRole): string {
    const fitting = this.buses.filter((bus) => this.fits(role, bus));
    return list(fitting.length > 0 ? fitting : this.buses) || 'no signals at all';
  }

  private wrongWidth(role: SignalRole, name: string, bits: number): InputError {
    const problem = `${name} is ${bits} bits wide, but the ${ROLES[role].label} signal has ${this.width(role)}`;
    const hint = `; if a sample holds ${bits / DATA_BITS} words, say with --first-word which comes first`;
    return this.error(role === 'data' && isWholeWords(bits) ? problem + hint : problem);
  }

  private error(problem: string): InputError {
    return new InputError(`${this.file}: ${problem}`);
  }
}

export function namesOf(signals: Signals): SignalNames {
  return Object.fromEntries(Object.entries(signals).map(([role, signal]) => [role, signal.name]));
}

function isWholeWords(bits: number): boolean {
  return bits % DATA_BITS === 0 && bits <= MAX_SAMPLE_WORDS * DATA_BITS;
}

/** `t` for the Source's pins, `r` for the Sink's. */
function sideOf(bus: Bus): string | undefined {
  return USUAL_NAME.exec(bus.leaf)?.[1];
}

function prefixOf(bus: Bus): string {
  return bus.leaf.slice(0, USUAL_NAME.exec(bus.leaf)?.index ?? 0);
}

function isPin(bus: Bus): boolean {
  return USUAL_NAME.exec(bus.leaf)?.[3] !== undefined;
}

function netOf(bus: Bus): string {
  return bus.parts.map((part) => part.source).join(' ');
}

function sharedScopes(a: Bus, b: Bus): number {
  const differing = a.scopes.findIndex((scope, i) => scope !== b.scopes[i]);
  return differing < 0 ? a.scopes.length : differing;
}

/** Whether `bus` is the same signal as `outer`, further inside the design or behind its pin. */
function isInnerView(bus: Bus, outer: Bus): boolean {
  if (sideOf(bus) !== sideOf(outer) || sharedScopes(bus, outer) < outer.scopes.length) return false;
  if (bus.scopes.length > outer.scopes.length) return true;
  return prefixOf(bus) === prefixOf(outer) && isPin(outer) && !isPin(bus);
}

function list(buses: Bus[]): string {
  const names = buses.slice(0, LISTED_NAMES).map((bus) => bus.name);
  return names.join(', ') + (buses.length > LISTED_NAMES ? ` and ${buses.length - LISTED_NAMES} more` : '');
}
