// Captures laid out by hand from the two formats' specifications, and read back as plain objects.
import { readCapture } from '../../host/formats/capture/index.js';
import { tool } from '../tools.js';

export const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');

/** Builders for one byte order. Each gives one record or block. */
export function layout(isLittle = true) {
  const int = (bytes, value) => {
    const field = hex(
      BigInt(value)
        .toString(16)
        .padStart(2 * bytes, '0'),
    );
    return isLittle ? field.reverse() : field;
  };
  const words = (...values) => Buffer.concat(values.map((value) => int(4, value)));
  const pad = (data) => Buffer.concat([data, Buffer.alloc(-data.length & 3)]);
  const block = (type, ...parts) => {
    const body = Buffer.concat(parts.map(pad));
    return Buffer.concat([words(type, body.length + 12), body, words(body.length + 12)]);
  };
  const pair = (first, second) => Buffer.concat([int(2, first), int(2, second)]);
  return {
    int,
    block,
    header: (magic = 0xa1b2c3d4, linkType = 1) =>
      Buffer.concat([words(magic), pair(2, 4), words(0, 0, 65535, linkType)]),
    record: (data, seconds = 0, ticks = 0, original = data.length) =>
      Buffer.concat([words(seconds, ticks, data.length, original), data]),
    section: () => block(0x0a0d0d0a, words(0x1a2b3c4d), pair(1, 0), Buffer.alloc(8, 0xff)),
    option: (code, value) => Buffer.concat([pair(code, value.length), value]),
    interface: (linkType, snapLength = 0, ...options) =>
      block(1, pair(linkType, 0), words(snapLength), ...options),
    packet: (id, data, ticks = 0n, ...options) =>
      block(6, words(id, ticks >> 32n, ticks & 0xffffffffn, data.length, data.length), data, ...options),
    simplePacket: (data, original = data.length) => block(3, words(original), data),
  };
}

export async function packetsOf(path, warnings = []) {
  const packets = [];
  for await (const batch of readCapture(path, { onWarning: (message) => warnings.push(message) })) {
    for (let i = 0; i < batch.count; i++) {
      packets.push({
        data: Buffer.from(batch.data(i)).toString('hex'),
        time: `${batch.seconds[i]}.${String(batch.nanoseconds[i]).padStart(9, '0')}`,
        length: batch.originalLengths[i],
        linkType: batch.linkTypes[i],
        interface: batch.interfaces[i],
      });
    }
  }
  return packets;
}

/** One row of fields for each packet. A name without a dot is that of a `frame` field. */
export function tsharkRows(path, ...fields) {
  const columns = fields.flatMap((field) => ['-e', field.includes('.') ? field : `frame.${field}`]);
  const text = tool('tshark', [
    '-n',
    '-r',
    path,
    '-o',
    'frame.generate_md5_hash:TRUE',
    '-Tfields',
    ...columns,
  ]);
  return text
    .split('\n')
    .slice(0, -1)
    .map((line) => line.split('\t'));
}

/** An Ethernet frame with UDP over IPv4, after any VLAN tags. */
export const udpFrame = (port, tags = '', payload = '') =>
  hex(
    `020000000001 020000000002 ${tags} 0800 4500001c 00000000 40110000 0a000001 0a000002 ${port.toString(16).padStart(4, '0')} 0035 00080000 ${payload}`,
  );
