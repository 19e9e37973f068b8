import { MAX_CHANNELS } from '../abi/limits';
import { LinkSetting } from '../abi/settings';
import { NEVER } from '../base/clock';
import { Settings } from '../base/settings';
import { Table } from '../base/table';
import { CHANNELS_PER_WORD, ChannelSet, SET_BYTES } from './channel-set';

/** Channels that have a packet, and are not known to lack the credit for it. */
const CANDIDATES = changetype<ChannelSet>(memory.data(SET_BYTES, 8));
/** Channels that have a packet, and wait for a grant that is on its way. */
const RESTING = changetype<ChannelSet>(memory.data(SET_BYTES, 8));
const WEIGHTS = changetype<Table<u8>>(memory.data(MAX_CHANNELS));

/** Says whose turn it is: a weighted round robin over the channels that may be able to send. */
@unmanaged
export class Arbiter {
  /** The first grant that a resting channel will get. */
  nextGrantAt: i64;
  /** Where the next search starts, and the turns in a row that this channel has had. */
  private from: i32;
  private turnsTaken: i32;
  private channels: i32;
  private heaviest: i32;

  configure(link: Settings): void {
    this.nextGrantAt = NEVER;
    this.channels = link.int(LinkSetting.Channels);
    for (let i = 0; i < this.channels; i++) {
      WEIGHTS.put(i, u8(link.int(LinkSetting.ChannelPairs + 2 * i)));
      this.heaviest = max(this.heaviest, i32(WEIGHTS.at(i)));
    }
  }

  /** -1 if there is no candidate. */
  @inline get next(): i32 {
    if (this.channels <= CHANNELS_PER_WORD) return CANDIDATES.firstInWordFrom(this.from);
    return CANDIDATES.firstFrom(this.from);
  }

  @inline takeTurn(channel: i32): void {
    let isLastTurn = 1;
    if (this.heaviest > 1) {
      const turns = select(this.turnsTaken, 0, channel === this.from) + 1;
      isLastTurn = i32(turns >= i32(WEIGHTS.at(channel)));
      this.turnsTaken = select(0, turns, isLastTurn);
    }
    this.from = channel + isLastTurn;
  }

  /** The channel must not be resting. */
  @inline nominate(channel: i32): void {
    CANDIDATES.add(channel);
  }

  @inline withdraw(channel: i32): void {
    CANDIDATES.remove(channel);
  }

  /** Passes over a candidate until its next grant. If that is NEVER, a change of status must nominate it again. */
  @inline rest(channel: i32, grantAt: i64): void {
    CANDIDATES.remove(channel);
    if (grantAt === NEVER) return;
    RESTING.add(channel);
    this.nextGrantAt = min(this.nextGrantAt, grantAt);
  }

  @inline wakeAll(): void {
    if (this.nextGrantAt === NEVER) return;
    CANDIDATES.absorb(RESTING);
    this.nextGrantAt = NEVER;
  }
}

export const arbiter = changetype<Arbiter>(memory.data(offsetof<Arbiter>(), 8));
