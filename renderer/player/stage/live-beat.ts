import { CROWD } from '../../../common/api/media-link.ts';

/** Pictures that come together are spread out just enough for the screen to show each. A wall is redrawn less often. */
const SPACING_MS = { few: 22, crowd: 30 };

/** When live tiles may change. In a crowd they all do so together, so that the screen is drawn once for all of them. */
export class LiveBeat {
  readonly feeds = new Set<object>();
  readonly #due = new Set<() => void>();
  #beatAt = -Infinity;

  /** Calls `show` once, when a tile that last changed at `shownAt` next may. `stepMs` is between its pictures. */
  after(shownAt: number, stepMs: number, show: () => void): void {
    const at = performance.now();
    const waitMs = shownAt + Math.min(SPACING_MS.few, stepMs * 0.7) - at;
    if (this.feeds.size <= CROWD) return waitMs > 1 ? void setTimeout(show, waitMs) : show();
    if (this.#due.size === 0) setTimeout(() => this.#beat(), this.#beatAt + SPACING_MS.crowd - at);
    this.#due.add(show);
  }

  #beat(): void {
    const due = [...this.#due];
    this.#beatAt = performance.now();
    this.#due.clear();
    for (const show of due) show();
  }
}
