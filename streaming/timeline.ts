/** A picture may be this much earlier than the one before and be a B-frame, or this much later than real time and be part of a burst. */
const JUMP_MS = { back: 900, forward: 15_000 };
const SOUND_SLACK_MS = 3000;
const WINDOW_MS = 4000;
const MOST_REORDERED = 16;

/** The time of a stream's first picture. It leaves room for what is stored before it. */
const ORIGIN_MS = 2000;

/** Puts a stream on a time that never jumps, whatever its source's clock does, and relates that to the wall clock. */
export class Timeline {
  leg = 0;
  /** The pictures that are given now have waited to be read, so when they came is not known. */
  batched = false;
  readonly #now: () => number;
  #shift: number | undefined;
  #soundShift = 0;
  #last: { pts: number; dts: number; at: number } | undefined;
  #jumpedAt = 0;
  /** Between the last two pictures. */
  #intervalMs = 0;
  #lastSound = -Infinity;
  #pending: number[] = [];
  #depth = 0;
  /** The least that arrival was ahead of the stream's time, in this window and the one before. */
  #transit = { least: Infinity, before: Infinity, until: 0 };

  /** `now` is a steady clock. */
  constructor(now: () => number) {
    this.#now = now;
  }

  /** What to add to a time for the moment, on the steady clock, at which it is due. A late packet does not move it. */
  get transitMs(): number {
    return Math.min(this.#transit.least, this.#transit.before);
  }

  /** The same for this computer's wall clock. */
  get wallMs(): number {
    return this.transitMs + Date.now() - this.#now();
  }

  /** How long the source's clock had run without a jump at the last picture. */
  get steadyMs(): number {
    return (this.#last?.at ?? 0) - this.#jumpedAt;
  }

  newLeg(): void {
    this.leg++;
    this.#shift = undefined;
    this.#soundShift = 0;
    this.#transit = { least: Infinity, before: Infinity, until: 0 };
  }

  expectReordering(depth: number): void {
    this.#depth = Math.min(depth, MOST_REORDERED);
  }

  /** Null before the first picture. */
  place(sourceMs: number): number | null {
    return this.#shift === undefined ? null : sourceMs + this.#shift;
  }

  video(sourcePts: number, sourceDts: number | undefined, key: boolean): { pts: number; dts: number } {
    const [at, last] = [this.#now(), this.#last];
    const stepMs = sourcePts + (this.#shift ?? NaN) - (last?.pts ?? NaN);
    const steady = stepMs > (key ? 0 : -JUMP_MS.back) && stepMs < at - last!.at + JUMP_MS.forward;
    if (!steady) {
      const latest = Math.max(last?.pts ?? 0, ...this.#pending);
      const gapMs = this.batched ? this.#intervalMs : at - (last?.at ?? at);
      this.#shift = (last ? latest + Math.max(1, gapMs) : ORIGIN_MS) - (sourceDts ?? sourcePts);
      this.#jumpedAt = at;
      this.#pending = [];
    }
    const pts = sourcePts + this.#shift!;
    const wanted = sourceDts === undefined ? this.#decodingTime(pts) : sourceDts + this.#shift!;
    const dts = Math.max(wanted, (last?.dts ?? -Infinity) + 1);
    this.#intervalMs = dts - (last?.dts ?? dts);
    this.#last = { pts, dts, at };
    if (at > this.#transit.until)
      this.#transit = { least: Infinity, before: this.#transit.least, until: at + WINDOW_MS };
    this.#transit.least = Math.min(this.#transit.least, at - dts);
    return { pts, dts };
  }

  /** Null for sound that comes before any picture, or that repeats a time. */
  audio(sourceMs: number): number | null {
    const placed = this.place(sourceMs);
    if (placed === null) return null;
    const { dts, at } = this.#last!;
    const [atMs, dueMs] = [placed + this.#soundShift, dts + this.#now() - at];
    const astray = atMs < dts - SOUND_SLACK_MS || atMs > dueMs + SOUND_SLACK_MS || atMs < this.#lastSound - 200;
    if (astray) this.#soundShift = Math.max(dts, this.#lastSound + 1) - placed;
    return placed + this.#soundShift > this.#lastSound ? (this.#lastSound = placed + this.#soundShift) : null;
  }

  /** RTP has no decoding times. The nth picture is decoded when the picture `depth` places before it is shown. */
  #decodingTime(pts: number): number {
    if (pts < (this.#last?.dts ?? -Infinity)) this.expectReordering(this.#depth + 1);
    const pending = (this.#pending = [...this.#pending, pts].sort((a, b) => a - b));
    return pending.length > this.#depth
      ? pending.shift()!
      : Math.min(pts, pending[0]! - (this.#depth + 1 - pending.length));
  }
}
