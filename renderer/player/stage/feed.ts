import type { FrameTable } from '../../../common/frame-table.ts';
import { displayAspect, fitInto, i420Bytes, type Size } from '../../../common/picture.ts';
import { jumps, now, positionAt, timeOfPosition } from '../clock.ts';
import type { Cue } from '../stage-api.ts';
import type { Decoder, Footage } from './decoder.ts';
import type { Output } from './output.ts';
import type { Follower } from './pace.ts';
import { backward, forward, type Plan, scrub, still, type Supply } from './plans.ts';
import { finishOf, Shelf } from './shelf.ts';
import { Thinning } from './thinning.ts';

/** What the tiles share. */
export interface Conditions {
  /** Bytes of decoded pictures that each visible tile may hold. */
  budgetBytes: number;
  /** Some tile has fallen behind, so small pictures are decoded as drafts. */
  strained: boolean;
}

export interface Decoders {
  /** The one to use for that cue, and whether it can have only a few pictures out at a time. */
  choose(cue: Cue): { decoder: Decoder; scarce: boolean };
  /** False if there is no other to turn to. */
  giveUp(decoder: Decoder, error: unknown): boolean;
}

interface Planned {
  run: Plan;
  /** Plans of one kind order the same frames. */
  kind: string;
  cue: Cue;
  table: FrameTable;
  thinning: Thinning;
  decoder: Decoder;
}

const DEPTH = { usual: 8, scarce: 4 };
/** By the user's clock: so late a picture strains the stage, and so late a one gives up on decoding every frame. */
const LATE_MS = { strained: 40, struggling: 400 };
/** A draft's faults are hidden only in a picture shrunk at least this far. */
const DRAFT_SCALE = 0.7;
/** Shrinking further, the compositor skips pixels and breaks up small print, so even a still is filtered for it. */
const COMPOSITOR_SCALE = 0.5;

/** Keeps one tile showing the frame that its clock names. */
export class Feed implements Follower {
  /** The screen is as the latest cue wants it. */
  ready = false;
  /** When its running clock gets to a picture that has not come yet. */
  starvesAt = Infinity;
  readonly #footage: Footage;
  readonly #decoders: Decoders;
  readonly #output: Output;
  readonly #conditions: Conditions;
  readonly #shelf: Shelf;
  #cue: Cue | undefined;
  #plan: Planned | undefined;
  #struggling = false;

  constructor(footage: Footage, decoders: Decoders, output: Output, conditions: Conditions, onChange: () => void) {
    this.#footage = footage;
    this.#decoders = decoders;
    this.#output = output;
    this.#conditions = conditions;
    this.#shelf = new Shelf(onChange, (decoder, error) => {
      if (!decoders.giveUp(decoder, error)) return;
      this.#shelf.clear();
      this.#plan = undefined;
      onChange();
    });
  }

  setCue(cue: Cue): void {
    const before = this.#cue;
    this.#cue = cue;
    this.ready = false;
    this.starvesAt = Infinity;
    if (before?.clock.rate !== cue.clock.rate) this.#struggling = false;
    const afresh =
      !before || !cue.box || before.engineOnly !== cue.engineOnly || before.deinterlace !== cue.deinterlace;
    if (afresh) this.#shelf.clear();
    if (afresh || (cue.mode === 'play' && jumps(before.clock, cue.clock))) this.#plan = undefined;
  }

  /** Orders what is due at that moment and, unless told to `withhold` it, shows it. True if the screen changed. */
  update(at: number, withhold: boolean): boolean {
    const cue = this.#cue;
    if (!cue?.box) {
      this.ready = cue !== undefined;
      return this.ready && this.#output.hide();
    }
    const positionMs = positionAt(cue.clock, at);
    const { run, decoder, thinning, table } = this.#planFor(cue, positionMs);
    const { show, ready, starvesAtMs } = run(positionMs, this.#supply(decoder, cue.box, cue));
    this.ready = ready || cue.clock.running;

    this.starvesAt = starvesAtMs === undefined ? Infinity : timeOfPosition(cue.clock, starvesAtMs);
    const lateMs = now() - this.starvesAt;
    this.#conditions.strained ||= lateMs > LATE_MS.strained;
    if (lateMs > LATE_MS.struggling && !this.#struggling) {
      this.#struggling = true;
      if (new Thinning(this.#footage.table, cue.clock.rate, true).keysOnly) this.#plan = undefined;
    }
    const keysOnly = cue.mode === 'play' && thinning.keysOnly && table.data.keys.length < table.count;
    return !withhold && show !== undefined && this.#output.show(show, keysOnly);
  }

  lastKeyBefore(at: number): number | null {
    const { table } = this.#footage;
    const clock = this.#cue?.box && this.#cue.clock.running ? this.#cue.clock : null;
    const frame = clock && clock.rate > 0 ? table.shownAt(positionAt(clock, at)) : null;
    return frame === null ? null : timeOfPosition(clock!, table.timeOf(table.keyOf(frame)));
  }

  /** When the clock next names another picture. */
  nextChange(at: number): number {
    const clock = this.#cue?.clock;
    if (!clock?.running || !this.#cue?.box) return Infinity;
    if (!this.#plan) return at;
    const { table, thinning } = this.#plan;
    const positionMs = positionAt(clock, at);
    const frame = table.frameAt(positionMs);
    const hole = table.holeAt(positionMs) ?? table.holeAt((table.data.times[frame + 1] ?? 0) - 1);
    const edges = [table.data.times[thinning.after(frame)], table.data.times[thinning.atOrBefore(frame)], 0];
    const ahead = [...edges, hole?.from, hole?.to, table.data.durationMs]
      .filter((edge): edge is number => edge !== undefined && edge > positionMs === clock.rate > 0)
      .map((edge) => timeOfPosition(clock, clock.rate > 0 ? edge : edge - 0.01));
    return Math.min(...ahead);
  }

  close(): void {
    this.#shelf.clear();
  }

  #planFor(cue: Cue, positionMs: number): Planned {
    const { table } = this.#footage;
    const { rate } = cue.clock;
    const { decoder, scarce } = this.#decoders.choose(cue);
    const known = this.#plan;
    if (known?.cue === cue && known.table === table) return known;

    const thinning = new Thinning(table, rate, this.#struggling);
    const kind = [
      cue.mode,
      decoder.name,
      ...(cue.mode === 'play' ? [rate > 0, thinning.stride, thinning.keysOnly] : []),
    ].join();
    // A new size, speed or index leaves a plan under way as it is, if the same frames will be shown.
    if (known?.kind === kind && cue.mode !== 'still') {
      known.thinning.table = table;
      return (this.#plan = { ...known, cue, table });
    }
    if (cue.mode !== 'still') {
      const due = table.shownAt(positionMs);
      this.#shelf.cancelOrders();
      this.#shelf.keepOnly(({ frame }) => frame === due);
    }
    const plans = {
      still: () => still(cue.steppingBack),
      scrub,
      play: () => (rate > 0 ? forward(thinning, scarce ? DEPTH.scarce : DEPTH.usual) : backward(thinning)),
    };
    return (this.#plan = { run: plans[cue.mode](), kind, cue, table, thinning, decoder });
  }

  #supply(decoder: Decoder, box: Size, { widen, deinterlace, mode }: Cue): Supply {
    const { table, video } = this.#footage;
    const fitted = fitInto(displayAspect(video, video.pixelAspect, widen), box);
    const scale = fitted.height / video.height;
    const whole = mode === 'still' && scale >= COMPOSITOR_SCALE;
    const draft = mode === 'play' && this.#conditions.strained && scale <= DRAFT_SCALE;
    const look = { box: whole ? null : box, widen, deinterlace, draft, alone: false };
    return {
      table,
      shelf: this.#shelf,
      order: (frame, alone = false) => this.#shelf.order(decoder, frame, { ...look, alone }),
      finish: finishOf(decoder, look),
      room: Math.floor(this.#conditions.budgetBytes / i420Bytes(whole ? video : fitted)),
    };
  }
}
