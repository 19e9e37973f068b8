import { InputError, ProgramError } from '../errors.js';
import { kernelsThatFit } from '../executors/address-space.js';
import { deriveSeed } from '../kernel/random.js';
import { parseScenario, type Scenario, type Settings } from '../scenario/index.js';
import { isMapping } from '../scenario/normalize.js';
import { findIgnored } from './ignored.js';
import { MessageReader, MessageWriter, OpenFlag, parseJson, Reply, Request } from './protocol.js';
import { ServedLink } from './served-link.js';

/** Each link reserves some gigabytes of address space, of which a process has room for about 12,000. */
const MAX_LINKS = 8192;
const NO_SETTINGS = 'settings must be a JSON object, as in {"channels":4}';

export const errorReply = (message: string): Buffer => new MessageWriter(Reply.error).bytes(message).finish();

function parseSettings(bytes: Uint8Array): Settings {
  const settings = bytes.length === 0 ? {} : parseJson(bytes, NO_SETTINGS);
  if (!isMapping(settings)) throw new InputError(NO_SETTINGS);
  return settings;
}

/** Holds one client's links, and hands each request to the link that it is for. */
export class Session {
  /** Link 0 is there from the start. */
  readonly #links = new Map<number, ServedLink>();

  constructor(private readonly scenario: Scenario) {
    this.#links.set(0, new ServedLink(scenario, { hasFullReplies: false, packetsOnly: false }));
  }

  hello(): Buffer {
    return this.#link(0).hello();
  }

  answer(message: Buffer): Buffer {
    try {
      const request = new MessageReader(message);
      const type = request.u8();
      if (type === Request.open) return this.#open(request);
      if (type === Request.close) return this.#close(request);
      if (type === Request.toLink) return this.#link(request.u32()).answer(request.u8(), request);
      return this.#link(0).answer(type, request);
    } catch (error) {
      if (error instanceof InputError || error instanceof ProgramError) return errorReply(error.message);
      throw error;
    }
  }

  #link(number: number): ServedLink {
    const link = this.#links.get(number);
    if (!link) throw new InputError(`link ${number} is not open`);
    return link;
  }

  #open(request: MessageReader): Buffer {
    const [number, stream, flags] = [request.u32(), request.u32(), request.u8()];
    const settings = parseSettings(request.bytes());
    request.requireDone();
    if (this.#links.has(number)) throw new InputError(`link ${number} is open already`);
    if (this.#links.size > MAX_LINKS)
      throw new InputError(`a server holds at most ${MAX_LINKS} opened links`);
    // One more kernel looks ahead for all links.
    if (this.#links.size + 1 >= kernelsThatFit) {
      throw new InputError(
        `the address space has room for only ${this.#links.size - 1} opened links; raise \`ulimit -v\`, or start another server`,
      );
    }
    if (flags > OpenFlag.packetsOnly) throw new InputError(`flags: ${flags} is not valid; allowed: 0 or 1`);

    const names = Object.keys(settings);
    const scenario = names.length === 0 ? this.scenario : parseScenario(this.scenario, settings);
    for (const name of names) {
      const reason = findIgnored(name, scenario);
      if (reason) throw new InputError(`${name} has no effect on a served link: ${reason}`);
    }
    const seed = stream === 0 ? scenario.seed : deriveSeed(scenario.seed, stream);
    const packetsOnly = flags === OpenFlag.packetsOnly;
    const link = new ServedLink({ ...scenario, seed }, { hasFullReplies: true, packetsOnly });
    this.#links.set(number, link);
    return link.hello();
  }

  #close(request: MessageReader): Buffer {
    const number = request.u32();
    request.requireDone();
    const reply = this.#link(number).done();
    this.#links.delete(number);
    return reply;
  }
}
