import type { FrameTable } from '../../../common/frame-table.ts';
import type { Span } from '../../../common/time/spans.ts';
import { clamp } from '../../../common/time/units.ts';

/** The frames in the order that a clock meets them. Plans work on these numbers, and a decoder on the `recorded` ones. */
export class Frames {
  readonly table: FrameTable;

  constructor(table: FrameTable) {
    this.table = table;
  }

  get count(): number {
    return this.table.count;
  }

  recorded(frame: number): number {
    return frame;
  }

  /** Undefined for a frame that there is not. */
  timeOf(frame: number): number | undefined {
    return this.table.data.times[frame];
  }

  frameAt(positionMs: number): number {
    return this.table.frameAt(positionMs);
  }

  shownAt(positionMs: number): number | null {
    return this.table.shownAt(positionMs);
  }

  groupOf(frame: number): number {
    return this.table.groupOf(frame);
  }

  /** A group's first frame, or the count after the last group. */
  firstOf(group: number): number {
    return this.table.data.keys[group] ?? this.count;
  }

  keyOf(frame: number): number {
    return this.firstOf(this.groupOf(frame));
  }

  /** The positions near that one at which pictures begin or cease. */
  edgesNear(positionMs: number): number[] {
    const { table } = this;
    const hole = table.holeAt(positionMs) ?? table.holeAt((table.data.times[table.frameAt(positionMs) + 1] ?? 0) - 1);
    return [0, table.data.durationMs, ...(hole ? [hole.from, hole.to] : [])];
  }
}

/**
 * A range that repeats, laid out lap after lap without end. The clock and the frames' numbers run on through the
 * seam, so the pictures after it are ordered ahead like any others.
 */
export class Laps extends Frames {
  readonly lap: Span;
  readonly first: number;
  /** Frames in a lap. With none, this is of no use. */
  readonly length: number;
  readonly #firstGroup: number;
  readonly #groups: number;
  /** The number of the lap that the clock begins in. Those before it are for reverse play. */
  readonly #home: number;

  constructor(table: FrameTable, lap: Span) {
    super(table);
    const last = table.frameAt(lap.to - 1);
    this.lap = lap;
    this.first = table.shownAt(lap.from) ?? table.frameAt(lap.from) + 1;
    this.length = Math.max(0, last + 1 - this.first);
    this.#firstGroup = table.groupOf(this.first);
    this.#groups = table.groupOf(last) + 1 - this.#firstGroup;
    this.#home = Math.floor(2 ** 50 / this.length);
  }

  override get count(): number {
    return Infinity;
  }

  override recorded(frame: number): number {
    return this.first + (frame % this.length);
  }

  override timeOf(frame: number): number | undefined {
    if (frame < 0) return undefined;
    const { from, to } = this.lap;
    return (
      Math.max(from, this.table.timeOf(this.recorded(frame))) +
      (Math.floor(frame / this.length) - this.#home) * (to - from)
    );
  }

  override frameAt(positionMs: number): number {
    const { laps, inLapMs } = this.#split(positionMs);
    return (this.#home + laps) * this.length + clamp(this.table.frameAt(inLapMs) - this.first, -1, this.length - 1);
  }

  override shownAt(positionMs: number): number | null {
    return this.table.shownAt(this.#split(positionMs).inLapMs) === null ? null : this.frameAt(positionMs);
  }

  override groupOf(frame: number): number {
    return Math.floor(frame / this.length) * this.#groups + this.table.groupOf(this.recorded(frame)) - this.#firstGroup;
  }

  override firstOf(group: number): number {
    const key = this.table.data.keys[this.#firstGroup + (group % this.#groups)]!;
    return Math.floor(group / this.#groups) * this.length + Math.max(0, key - this.first);
  }

  override edgesNear(positionMs: number): number[] {
    const { from, to } = this.lap;
    const { laps, inLapMs } = this.#split(positionMs);
    return [from, to, ...super.edgesNear(inLapMs)].map((edge) => clamp(edge, from, to) + laps * (to - from));
  }

  #split(positionMs: number): { laps: number; inLapMs: number } {
    const { from, to } = this.lap;
    const laps = Math.floor((positionMs - from) / (to - from));
    return { laps, inLapMs: positionMs - laps * (to - from) };
  }
}
