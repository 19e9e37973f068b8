import { LONG_AGO } from '../base/clock';
import { Records } from '../base/table';
import { Disturbances } from './disturbances';

/** Spills that lie closer together than this belong to one episode. */
const EPISODE_GAP_CYCLES = 1024;
const EPISODES = 64;

/** Spills that no surplus has covered so far. */
@unmanaged
class Episode {
  lastAt: i64;
  uncovered: i64;
}

/**
 * When a Sink threw data away because its FIFO was too full: it dropped locations, or went out of frame under
 * FifoAFMode 0. A fault can lead to that long after it has ended, by putting a surplus into the link: data that it
 * made up or misrouted, or credit that it granted. Each credit of surplus covers one later spill.
 */
@unmanaged
export class Spills {
  /** Locations dropped, and losses of frame, at times when no fault was at work; and those that no surplus covers. */
  count: i64;
  uncovered: i64;
  log: Disturbances;
  private spareCredits: i64;
  /** Null outside a pair, where nothing is judged. */
  private faults: Disturbances | null;
  private episodes: Records<Episode>;
  private newest: i32;
  private sinksOutOfFrame: i32;
  private creditsAGrant: i32;

  configure(faults: Disturbances, maxBurst1: i32): void {
    this.faults = faults;
    this.creditsAGrant = maxBurst1;
    this.log = Disturbances.create(0);
    this.episodes = Records.make<Episode>(EPISODES);
    this.episodes.at(0).lastAt = LONG_AGO;
  }

  note(now: i64): void {
    const faults = this.faults;
    if (!faults) return;
    this.log.note(now, now);
    if (faults.leadsUpTo(now)) return;
    this.count++;
    if (this.spareCredits > 0) this.spareCredits--;
    else this.noteUncovered(now);
  }

  /** A fault turned a status into a larger grant. */
  noteFalseGrant(): void {
    this.spareCredits += this.creditsAGrant;
  }

  /** Surplus data shows only when it is read, so it also covers the spills since it came into the FIFO. */
  noteSurplus(credits: i64, since: i64): void {
    for (let age = 0; age < EPISODES && credits > 0; age++) {
      const episode = this.episodes.at((this.newest - age) & (EPISODES - 1));
      if (episode.lastAt < since) break;
      const covered = min(credits, episode.uncovered);
      episode.uncovered -= covered;
      this.uncovered -= covered;
      credits -= covered;
    }
    this.spareCredits += credits;
  }

  beginOutOfFrame(now: i64): void {
    this.note(now);
    this.log.begin(now);
    this.sinksOutOfFrame++;
  }

  endOutOfFrame(now: i64): void {
    if (--this.sinksOutOfFrame === 0) this.log.end(now);
  }

  private noteUncovered(now: i64): void {
    if (now - this.episodes.at(this.newest).lastAt > EPISODE_GAP_CYCLES) {
      this.newest = (this.newest + 1) & (EPISODES - 1);
      this.episodes.at(this.newest).uncovered = 0;
    }
    const episode = this.episodes.at(this.newest);
    episode.lastAt = now;
    episode.uncovered++;
    this.uncovered++;
  }
}

export const spills = changetype<Spills>(memory.data(offsetof<Spills>(), 8));
