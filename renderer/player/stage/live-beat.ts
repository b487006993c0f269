import { CROWD } from '../../../common/api/media-link.ts';
import { clamp } from '../../../common/time/units.ts';

/** Pictures that come together are spread out just enough for the screen to show each. */
const SPACING_MS = 22;
/** A crowd beats at its fastest stream's rate, and a little faster while some tile has more than `waiting` in hand. */
const BEAT = { leastMs: 30, mostMs: 40, waiting: 3, hurried: 0.88 };

/** A tile's next picture. */
export interface Turn {
  /** When the tile last changed. */
  shownAt: number;
  /** Between that picture and this, by the stream. */
  stepMs: number;
  waiting: number;
  show(): void;
}

/** When live tiles may change. In a crowd they all do so together, so that the screen is drawn once for all of them. */
export class LiveBeat {
  readonly feeds = new Set<object>();
  #due: Turn[] = [];
  #nextAt = -Infinity;
  #timer: ReturnType<typeof setTimeout> | undefined;

  /** Calls `show` once, when that tile next may. */
  ask(turn: Turn): void {
    const at = performance.now();
    const waitMs = turn.shownAt + Math.min(SPACING_MS, turn.stepMs * 0.7) - at;
    if (this.feeds.size <= CROWD) return waitMs > 1 ? void setTimeout(() => turn.show(), waitMs) : turn.show();
    if (this.#due.push(turn) === 1) this.#timer = setTimeout(() => this.#beat(), this.#nextAt - at);
  }

  /** On a busy thread a timer waits behind every picture that has come, so those look at the time as well. */
  poll(): void {
    if (this.#due.length > 0 && performance.now() >= this.#nextAt) this.#beat();
  }

  #beat(): void {
    clearTimeout(this.#timer);
    const due = this.#due.splice(0);
    const usualMs = clamp(Math.min(...due.map(({ stepMs }) => stepMs)), BEAT.leastMs, BEAT.mostMs);
    const beatMs = usualMs * (due.some(({ waiting }) => waiting > BEAT.waiting) ? BEAT.hurried : 1);
    // A late beat does not put off the next, unless that would crowd it.
    this.#nextAt = Math.max(this.#nextAt + beatMs, performance.now() + beatMs * 0.75);
    for (const turn of due) turn.show();
  }
}
