import { contains, overlaps, type Span } from '../../common/time/spans.ts';
import { clamp, DAY } from '../../common/time/units.ts';
import { player } from '../app/player.ts';
import { Signal } from '../player/signal.ts';
import { type Axis, axisOf } from './axis.ts';

const SHORTEST_MS = 200;
const MARGIN = 0.015;

/** The part of the timeline that is on screen. Until it is zoomed, that is all the footage. */
class TimelineView {
  readonly changed = new Signal();
  #chosen: Span | null = null;
  #playheadMs = NaN;

  spanOf({ whole, playhead: playheadMs }: Axis): Span | null {
    if (!whole || (this.#chosen && !overlaps(this.#chosen, whole))) this.#chosen = null;
    const chosen = this.#chosen;
    // The view turns the page when the playhead leaves it, but not when the user has looked elsewhere.
    const left = chosen && !contains(chosen, playheadMs) && playheadMs !== this.#playheadMs;
    if (
      left &&
      player.transport.mode !== 'scrub' &&
      (contains(chosen, this.#playheadMs) || !player.transport.clock.running)
    ) {
      const length = chosen.to - chosen.from;
      const from = playheadMs - length * (playheadMs > this.#playheadMs ? 0.1 : 0.9);
      this.#chosen = { from, to: from + length };
    }
    this.#playheadMs = playheadMs;
    const margin = whole ? (whole.to - whole.from) * MARGIN : 0;
    return this.#chosen ?? (whole && { from: whole.from - margin, to: whole.to + margin });
  }

  /** Keeps `aroundMs` where it is on screen: by default the playhead, or the middle if that is out of view. */
  zoom(factor: number, aroundMs?: number): void {
    this.#change(({ from, to }, { whole, playhead: playheadMs }) => {
      const anchor = aroundMs ?? (playheadMs >= from && playheadMs <= to ? playheadMs : (from + to) / 2);
      const length = clamp((to - from) * factor, SHORTEST_MS, Math.max(DAY, (whole!.to - whole!.from) * 2));
      const start = anchor - ((anchor - from) / (to - from)) * length;
      return { from: start, to: start + length };
    });
  }

  /** By that many widths of the view. */
  pan(widths: number): void {
    this.#change(({ from, to }) => ({ from: from + (to - from) * widths, to: to + (to - from) * widths }));
  }

  fit(): void {
    this.#chosen = null;
    this.changed.emit();
  }

  #change(next: (span: Span, axis: Axis) => Span): void {
    const axis = axisOf(player);
    const span = this.spanOf(axis);
    if (!span || !axis.whole) return;
    const { from, to } = next(span, axis);
    const length = to - from;
    // Some footage always stays in view.
    const start = clamp(from, axis.whole.from - length * (1 - MARGIN), axis.whole.to - length * MARGIN);
    this.#chosen = { from: start, to: start + length };
    this.changed.emit();
  }
}

export const timelineView = new TimelineView();
