// Replays a large capture, made for the purpose in the temporary folder and removed afterwards.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createCaptureWriter, LinkType } from '../host/formats/capture/index.js';
import { OutputFile } from '../host/formats/output-file.js';
import { timeCommand } from './commands.js';

export interface CaptureFigures {
  flags: string;
  wordsPerSecond: number;
  megabytesPerSecond: number;
  seconds: number;
  peakMegabytes: number;
}

const PAYLOAD_BYTES = 1e9;
const IMIX = [40, 576, 40, 40, 576, 40, 1500, 40, 576, 40, 576, 40];
const FLOWS = 1021;
const UDP_OVER_IPV4 = '4500000000000000401100000a0000010a000002';
const SOURCE_PORT_AT = UDP_OVER_IPV4.length / 2;
const NANOSECONDS_PER_BYTE = 1;
const VARIANTS = ['--replay-speed full', '--replay-speed recorded', '--out-pcap /dev/null'];

/** IMIX packets of many flows, at 8 Gb/s. */
function writeCapture(path: string): void {
  const file = new OutputFile(path);
  const writer = createCaptureWriter(file, 'pcap');
  const bytes = Buffer.alloc(Math.max(...IMIX), 'payload');
  bytes.write(UDP_OVER_IPV4, 'hex');
  for (let packet = 0, written = 0; written < PAYLOAD_BYTES; packet++) {
    const data = bytes.subarray(0, IMIX[packet % IMIX.length]);
    bytes.writeUInt16BE(packet % FLOWS, SOURCE_PORT_AT);
    writer.write({ data, seconds: 0, nanoseconds: written * NANOSECONDS_PER_BYTE, linkType: LinkType.raw });
    written += data.length;
  }
  file.close();
}

export function measureCapture(): CaptureFigures[] {
  const folder = mkdtempSync(join(tmpdir(), 'spi42-'));
  try {
    const path = join(folder, 'large.pcap');
    writeCapture(path);
    return VARIANTS.map((flags) => {
      const { wordsPerSecond, seconds, peakMegabytes } = timeCommand(`run --pcap ${path} ${flags}`);
      return {
        flags,
        wordsPerSecond,
        megabytesPerSecond: PAYLOAD_BYTES / 1e6 / seconds,
        seconds,
        peakMegabytes,
      };
    });
  } finally {
    rmSync(folder, { recursive: true });
  }
}
