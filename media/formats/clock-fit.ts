import type { ReadingMs } from '../../common/time/units.ts';
import type { Anchor } from '../index/packet-log.ts';

interface Stretch {
  anchor: Anchor;
  /** The offset cannot be this or more, by the readings so far. */
  ceiling: number;
  /** Until this media time, readings may still move the anchor. */
  settlesAt: number;
  readings: number;
}

const SETTLING_MS = 10_000;
const DOUBT_MS = 500;
const TOLERANCE_MS = { exact: 20, seconds: 100 };

/**
 * Ties a stream's steady counter to the clock readings stamped on some of its frames. The counter spaces the
 * frames, and a reading that disagrees with it starts a new anchor. A reading in whole seconds only bounds the
 * time, so the anchor is the least offset that puts every frame inside its own second.
 */
export class ClockFit {
  readonly #anchors: Anchor[];
  #current: Stretch | undefined;
  #previous: Stretch | undefined;
  #doubt: { packet: number; mediaMs: number; floor: number } | undefined;

  constructor(anchors: Anchor[]) {
    this.#anchors = anchors;
  }

  /** The counter has lost its place, so the next reading starts an anchor whatever it says. */
  restart(): void {
    this.#current = this.#previous = this.#doubt = undefined;
  }

  observe(packet: number, mediaMs: number, reading: ReadingMs, precision: 'exact' | 'seconds'): void {
    const floor = reading - mediaMs;
    const ceiling = floor + (precision === 'exact' ? 0 : 1000);
    const fits = ({ anchor, ceiling: known, settlesAt }: Stretch) =>
      floor <= (mediaMs < settlesAt ? known : anchor.offsetMs) + TOLERANCE_MS[precision] &&
      ceiling >= anchor.offsetMs - TOLERANCE_MS[precision];

    let stretch = this.#current;
    // A second that lasts too long may be jitter. If it turns out to be a step back, the step was where it began.
    const overdue = precision === 'seconds' && stretch !== undefined && ceiling <= stretch.anchor.offsetMs;
    const doubt = (this.#doubt = overdue ? (this.#doubt ?? { packet, mediaMs, floor }) : undefined);
    if (stretch && (!fits(stretch) || (doubt && mediaMs - doubt.mediaMs > DOUBT_MS))) {
      // One reading between two that agree is a misprint, not two steps of the clock.
      const misprint = stretch.readings === 1 && this.#previous && fits(this.#previous);
      if (misprint) this.#anchors.pop();
      [this.#previous, stretch] = misprint ? [undefined, this.#previous] : [stretch, undefined];
      this.#doubt = undefined;
    }
    if (!stretch) {
      const began = doubt && doubt.floor <= ceiling ? doubt : { packet, floor };
      const anchor = { packet: began.packet, offsetMs: began.floor };
      stretch = { anchor, ceiling, settlesAt: mediaMs + SETTLING_MS, readings: 0 };
      this.#anchors.push(anchor);
    }
    if (mediaMs < stretch.settlesAt) {
      stretch.anchor.offsetMs = Math.max(stretch.anchor.offsetMs, floor);
      stretch.ceiling = Math.min(stretch.ceiling, ceiling);
      if (precision === 'exact') stretch.settlesAt = -Infinity;
    }
    stretch.readings++;
    this.#current = stretch;
  }
}

/** The shortest way from one value of a wrapping counter to another. */
export function counterStep(from: number, to: number, period: number): number {
  const step = to - from;
  return step - Math.round(step / period) * period;
}
