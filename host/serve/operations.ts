// The operations of a step request.
import { requireWhole } from '../api/checks.js';
import type { Fault, Link } from '../api/link.js';
import { InputError } from '../errors.js';
import { MessageReader, Operation, parseJson } from './protocol.js';
import { SendRun } from './send-run.js';

const readFault = (request: MessageReader): Fault =>
  parseJson(request.bytes(), 'a fault must be JSON, as in {"kind":"bitError"}') as Fault;

function checkOperations({ now, channels, admission }: Link, request: MessageReader): void {
  const readLength = (channel: number): number => {
    const length = request.u32();
    admission.checkPacket(channel, length);
    return length;
  };
  for (let time = now; !request.isDone; ) {
    const operation = request.u8();
    if (operation === Operation.advance) {
      const cycle = request.u64();
      requireWhole(cycle, time, 2 ** 52, 'cycle');
      time = cycle;
    } else if (operation === Operation.send) {
      const channel = request.u8();
      request.u32();
      request.pass(readLength(channel));
    } else if (operation === Operation.wakeForRoom) readLength(request.u8());
    else if (operation === Operation.pause || operation === Operation.resume)
      requireWhole(request.u8(), 0, channels - 1, 'channel');
    else if (operation === Operation.inject) readFault(request);
    else throw new InputError(`${operation} is no operation; allowed: 1 to 6`);
  }
}

export interface Outcome {
  /** Indices among the request's sends. */
  refused: number[];
  /** The packets for which the client wants to know when there is room. */
  wants: { channel: number; length: number }[];
}

/** All operations are checked before the first acts, but for the contents of a fault. */
export function runOperations(link: Link, request: MessageReader): Outcome {
  checkOperations(link, new MessageReader(request.message, request.at));
  const sends = new SendRun(link, request.message);
  const wants: Outcome['wants'] = [];
  while (!request.isDone) {
    const operation = request.u8();
    if (operation === Operation.advance) sends.time = request.u64();
    else if (operation === Operation.send) {
      const channel = request.u8();
      const tag = request.u32();
      const length = request.u32();
      sends.add(channel, tag, length, request.pass(length));
    } else if (operation === Operation.wakeForRoom)
      wants.push({ channel: request.u8(), length: request.u32() });
    else {
      sends.play();
      if (operation === Operation.pause) link.pause(request.u8());
      else if (operation === Operation.resume) link.resume(request.u8());
      else link.inject(readFault(request));
    }
  }
  sends.play();
  return { refused: sends.refused, wants };
}
