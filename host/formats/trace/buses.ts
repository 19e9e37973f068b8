// Turns the variables of a waveform, or the columns of a table, into buses that can be found by name.

/** A variable or column as the file declares it. */
export interface Declaration {
  /** With its scopes, joined by dots or slashes, and any index or range. */
  name: string;
  /** Declarations with the same source are one net. */
  source: string;
  /** Unknown for a column that shows no range. */
  width?: number;
}

/** One bit of a source's value, counted from the right. */
export interface Bit {
  source: string;
  position: number;
}

interface Part {
  source: string;
  left: number;
  right: number;
}

export interface Bus {
  /** As the file spells it, without a range. */
  name: string;
  /** In lower case, outermost first. */
  scopes: string[];
  leaf: string;
  parts: Part[];
  isSized: boolean;
}

/** As in Verilog, `[15:0]`; in Quartus, `[15..0]`; or in VHDL, `(15 downto 0)`. */
const RANGE = /[[(<](\d{1,9})(?: ?(?::|\.\.|downto|to) ?(\d{1,9}))?[\])>]$/i;
/** Analysers that allow no brackets number the usual buses' lines as `TDat3` or `TDat_P_3`. */
const NUMBERED_LINE = /(?<=[tr](?:dat|stat)(?:_p)?)[_ ]?(\d{1,2})$/i;

export function splitRange(text: string): { name: string; range?: [left: number, right: number] } {
  const match = RANGE.exec(text) ?? NUMBERED_LINE.exec(text);
  if (!match) return { name: text };
  const name = text.slice(0, match.index).trim();
  const range: [number, number] = [Number(match[1]), Number(match[2] ?? match[1])];
  // A converter may add the range to a name that has it already.
  const isDoubled = match[2] !== undefined && name.endsWith(match[0]);
  return { name: isDoubled ? name.slice(0, -match[0].length) : name, range };
}

export function pathOf(name: string): string[] {
  return name.toLowerCase().replaceAll('\\', '').split(/[./|]/).filter(Boolean);
}

/** Joins single lines and slices of the same name. */
export function groupBuses(declarations: Declaration[]): Bus[] {
  const buses = new Map<string, Bus>();
  for (const { name: declared, source, width } of declarations) {
    const split = splitRange(declared);
    const fits = split.range && (width === undefined || span(...split.range) === width);
    const { name, range } = fits ? split : { name: declared, range: undefined };
    const [left, right] = range ?? [(width ?? 1) - 1, 0];
    const scopes = pathOf(name);
    const leaf = scopes.pop() ?? '';
    const isSized = range !== undefined || width !== undefined;
    // Two plain columns of one name stay apart, so that choosing between them is seen to be ambiguous.
    const key = isSized ? name : `${name}\n${source}`;
    const bus = buses.get(key) ?? { name, scopes, leaf, parts: [], isSized };
    bus.parts.push({ source, left, right });
    buses.set(key, bus);
  }
  return [...buses.values()];
}

/** The indices of a bus's most and least significant bits. */
export function rangeOf({ parts }: Bus): [left: number, right: number] {
  const high = parts.reduce((most, { left, right }) => Math.max(most, left, right), 0);
  const low = parts.reduce((least, { left, right }) => Math.min(least, left, right), high);
  return parts.some(({ left, right }) => left === low && right === high) ? [low, high] : [high, low];
}

export function span(left: number, right: number): number {
  return Math.abs(left - right) + 1;
}

/** Where a file has both a bus and its single lines, the lines are read, since they need no radix. */
export function bitAt(bus: Bus, index: number): Bit | undefined {
  const parts = bus.parts.filter(
    ({ left, right }) => !bus.isSized || (index >= Math.min(left, right) && index <= Math.max(left, right)),
  );
  const part = parts.find(({ left, right }) => left === right) ?? parts[0];
  return part && { source: part.source, position: Math.abs(index - part.right) };
}
