// Decoded events, for people.
import type { Trace } from '../formats/trace/index.js';
import type { DecodeEvent, DecodeSummary, PacketEvent } from './events.js';

const SHOWN_BYTES = 16;

const MEANINGS: Record<Exclude<DecodeEvent, PacketEvent>['kind'], string> = {
  sopSpacing: 'an SOP comes under 8 cycles after the one before',
  eopWithoutData: 'an EOP does not follow data',
  payloadWithoutData: 'the payload control word before has no data',
  dip4Idle: 'an idle or training word has the wrong DIP-4',
  reservedWord: 'a control word has SOP without the payload bit',
  nonZeroAddress: 'an idle word has an address',
  dip2Error: 'a status frame has the wrong DIP-2',
  frameError: 'DIP-2 is not followed by a framing word',
  unknownData: 'the data bus has X or Z bits',
  unknownStatus: 'the status bus has X or Z bits',
  gap: 'the recording has a gap, so words may be missing',
};

export const OPPOSITE_ROTATION =
  'the parity in this trace fits only the opposite DIP-4 rotation: the design rotates its sum left, where the Sink rotates it right';

const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;

function describePacket({ channel, data, flags, sop }: PacketEvent): string {
  const shown = data.slice(0, 2 * SHOWN_BYTES) + (data.length > 2 * SHOWN_BYTES ? '...' : '');
  const notes = [...flags, ...(sop === false && flags.length === 0 ? ['begun before the trace'] : [])];
  return `channel ${channel}, ${counted(data.length / 2, 'byte')}: ${shown}${notes.length > 0 ? ` (${notes.join(', ')})` : ''}`;
}

export function describeEvent(event: DecodeEvent, trace: Trace): string {
  const isFinding = event.type !== 'packet' || event.flags.length > 0;
  const place = isFinding ? trace.locate(event.cycle) : undefined;
  const text = event.type === 'packet' ? describePacket(event) : `${event.kind}: ${MEANINGS[event.kind]}`;
  return `${String(event.cycle).padStart(10)}  ${event.type.padEnd(9)}  ${text}${place ? ` [${place.text}]` : ''}\n`;
}

export function describeSummary(summary: DecodeSummary): string {
  const { cycles, packets, bytes, findings, statusesInFrame } = summary;
  const status = statusesInFrame === null ? '' : `; status frames of ${statusesInFrame}`;
  const verdict = findings === 0 ? 'PASS  nothing is wrong' : `FAIL  ${counted(findings, 'finding')}`;
  const hint = summary.fitsOppositeRotation ? `: ${OPPOSITE_ROTATION}` : '';
  return `${counted(cycles, 'cycle')}, ${counted(packets, 'packet')}, ${counted(bytes, 'byte')}${status}\n${verdict}${hint}\n`;
}
