/** Pictures change at most this often, so that the screen can show each one. */
const TICK_MS = 16;
/** Tiles wait for a slow one only while it is less than this far behind the clock. */
const MOST_LAG_MS = 1200;
/** A shorter lag is caught up frame by frame. */
const SKIP_LAG_MS = 300;

export interface Follower {
  /** When it runs out of pictures. */
  starvesAt: number;
  /** When its clock last passed a keyframe before `at`, or null if skipping to one saves it nothing. */
  lastKeyBefore(at: number): number | null;
}

/**
 * The moment that a group of tiles on one clock shows. It is the present, unless one tile is late: then all wait
 * for it, and catch up or skip ahead together, so that they do not show different moments. The clock never waits.
 */
export class Pace {
  shownAt: number;
  /** The group has skipped, and shows the new moment only when every tile has it. */
  gathering = false;
  #nextChange = Infinity;

  constructor(at: number) {
    this.shownAt = at;
  }

  advance(at: number, followers: Follower[]): void {
    const oldest = at - MOST_LAG_MS;
    const supplied = Math.min(...followers.map(({ starvesAt }) => starvesAt).filter((time) => time > oldest)) - 0.5;
    if (this.gathering) {
      this.gathering = supplied < this.shownAt;
      return;
    }
    const keys = at - this.shownAt > SKIP_LAG_MS ? followers.flatMap((each) => each.lastKeyBefore(at) ?? []) : [];
    this.gathering = keys.length > 0 && Math.min(...keys) > Math.max(supplied, this.shownAt) + SKIP_LAG_MS / 2;
    const oneStep = Math.max(this.#nextChange, this.shownAt + 2 * TICK_MS);
    const next = this.gathering ? Math.max(...keys) + 0.5 : Math.min(at, oneStep, supplied);
    this.shownAt = Math.max(this.shownAt, oldest, next);
  }

  /** Takes the moment at which a picture next changes, and returns when to advance again. */
  plan(at: number, nextChange: number): number {
    // Half a millisecond on, so that rounding cannot leave the clock just short of the frame.
    this.#nextChange = nextChange + 0.5;
    return Math.max(this.gathering ? at : this.#nextChange, at + TICK_MS);
  }
}
