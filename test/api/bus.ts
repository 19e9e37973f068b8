// Bus words and status frames for tests, with parity worked out bit by bit as the standard describes it.
export const CTL = 0x10000;
export const IDLE = 0x1000f;
export const [NO_EOP, ABORT, EOP_EVEN, EOP_ODD] = [0, 1, 2, 3];
export const [STARVING, HUNGRY, SATISFIED, FRAMING] = [0, 1, 2, 3];
export const WIDTHS = [64, 128] as const;

export const bytes = (count, first = 1) =>
  Array.from({ length: count }, (_, index) => (first + index) & 0xff);
export const idles = (count) => new Array(count).fill(IDLE);
export const training = (patterns) =>
  Array.from({ length: 20 * patterns }, (_, index) => (index % 20 < 10 ? 0x10fff : 0x0f000));

/** With a channel it is a payload control word. `seal` adds the parity. */
export function control({ channel = undefined, sop = false, eops = NO_EOP } = {}) {
  return CTL | (channel === undefined ? 0 : 0x8000 | (channel << 4)) | (eops << 13) | (sop ? 0x1000 : 0);
}

export const dataWords = (data) =>
  Array.from(
    { length: Math.ceil(data.length / 2) },
    (_, index) => (data[2 * index] << 8) | (data[2 * index + 1] ?? 0),
  );

export const eopsOf = (data) => (data.length % 2 ? EOP_ODD : EOP_EVEN);

/** A whole packet between its own two control words. */
export const burst = (channel, data, eops = eopsOf(data)) => [
  control({ channel, sop: true }),
  ...dataWords(data),
  control({ eops }),
];

/** Sets the DIP-4 of each control word. */
export function seal(words, rotate = (sum) => (sum >> 1) | ((sum & 1) << 15)) {
  let sum = 0;
  return words.map((word) => {
    sum = rotate(sum) ^ ((word & CTL ? word | 0xf : word) & 0xffff);
    if (!(word & CTL)) return word;
    const code = (sum ^ (sum >> 4) ^ (sum >> 8) ^ (sum >> 12)) & 0xf;
    sum = 0;
    return (word & ~0xf) | code;
  });
}

export function frames(statuses, count = 1) {
  const dip2 = [...statuses, FRAMING].reduce((sum, symbol) => (((sum & 1) << 1) | (sum >> 1)) ^ symbol, 0);
  return Array.from({ length: count }, () => [FRAMING, ...statuses, dip2]).flat();
}

/** From the first word that is no idle to the last. */
export function busy(words) {
  const list = [...words];
  return list.slice(
    list.findIndex((word) => word !== IDLE),
    list.findLastIndex((word) => word !== IDLE) + 1,
  );
}
