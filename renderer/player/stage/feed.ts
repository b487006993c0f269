import { i420Bytes, type Size, sizeFor } from '../../../common/picture.ts';
import { jumps, now, positionAt, sameLap, timeOfPosition } from '../clock.ts';
import type { Cue } from '../stage-api.ts';
import { BLEND_MS, blendAt } from './blend.ts';
import type { Decoder, Footage } from './decoder.ts';
import { Frames, Laps } from './frames.ts';
import { LapMemory } from './lap-memory.ts';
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
  frames: Frames;
  thinning: Thinning;
  decoder: Decoder;
}

const DEPTH = { usual: 8, scarce: 4 };
/** By the user's clock: so late a picture strains the stage, and so late a one gives up on decoding every frame. */
const LATE_MS = { strained: 40, struggling: 400 };
/** A draft's faults are hidden only in a picture shrunk at least this far. */
const DRAFT_SCALE = 0.7;
/** Shrinking this far, the compositor skips pixels and breaks up small print, so even a still is filtered for it. */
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
  #frames: Frames;
  #memory: LapMemory | undefined;
  #struggling = false;

  constructor(footage: Footage, decoders: Decoders, output: Output, conditions: Conditions, onChange: () => void) {
    this.#footage = footage;
    this.#frames = new Frames(footage.table);
    this.#decoders = decoders;
    this.#output = output;
    this.#conditions = conditions;
    this.#shelf = new Shelf(onChange, (decoder, error) => {
      if (!decoders.giveUp(decoder instanceof LapMemory ? decoder.decoder : decoder, error)) return;
      this.close();
      this.#plan = undefined;
      onChange();
    });
  }

  setCue(given: Cue): void {
    const before = this.#cue;
    const { lap } = given.clock;
    // A tile with no footage in a repeat has nothing to follow.
    const idle = lap && new Laps(this.#footage.table, lap).length === 0;
    const cue = (this.#cue = idle
      ? { ...given, mode: 'still', clock: { ...given.clock, atMs: lap.from, running: false, lap: undefined } }
      : given);
    this.ready = false;
    this.starvesAt = Infinity;
    if (before?.clock.rate !== cue.clock.rate) this.#struggling = false;
    const afresh =
      !before ||
      !cue.box ||
      before.decoding.engineOnly !== cue.decoding.engineOnly ||
      before.look.deinterlace !== cue.look.deinterlace ||
      !sameLap(before.clock.lap, cue.clock.lap);
    if (afresh) this.close();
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
    const { run, decoder, thinning, frames } = this.#planFor(cue, positionMs);
    const { show, ready, starvesAtMs } = run(positionMs, this.#supply(decoder, cue.box, cue));
    this.ready = ready || cue.clock.running;

    this.starvesAt = starvesAtMs === undefined ? Infinity : timeOfPosition(cue.clock, starvesAtMs);
    const lateMs = now() - this.starvesAt;
    this.#conditions.strained ||= lateMs > LATE_MS.strained;
    if (lateMs > LATE_MS.struggling && !this.#struggling) {
      this.#struggling = true;
      if (new Thinning(frames, cue.clock.rate, true, cue.decoding.drop).keysOnly) this.#plan = undefined;
    }
    if (withhold || show === undefined) return false;
    const keysOnly = cue.mode === 'play' && thinning.keysOnly && frames.table.data.keys.length < frames.table.count;
    const smoothed = this.#smooths(cue);
    const blend = smoothed && show ? blendAt(frames, this.#shelf, show, positionMs, cue.clock.rate) : null;
    return this.#output.show(show, { keysOnly, smoothed }, blend);
  }

  lastKeyBefore(at: number): number | null {
    const frames = this.#frames;
    const clock = this.#cue?.box && this.#cue.clock.running ? this.#cue.clock : null;
    const frame = clock && clock.rate > 0 && this.#plan ? frames.shownAt(positionAt(clock, at)) : null;
    return frame === null ? null : timeOfPosition(clock!, frames.timeOf(frames.keyOf(frame))!);
  }

  /** When the clock next names another picture. */
  nextChange(at: number): number {
    const clock = this.#cue?.clock;
    if (!clock?.running || !this.#cue?.box) return Infinity;
    if (!this.#plan) return at;
    const { frames, thinning } = this.#plan;
    const positionMs = positionAt(clock, at);
    const frame = frames.frameAt(positionMs);
    const ahead = [
      frames.timeOf(thinning.after(frame)),
      frames.timeOf(thinning.atOrBefore(frame)),
      ...frames.edgesNear(positionMs),
    ]
      .filter((edge): edge is number => edge !== undefined && edge > positionMs === clock.rate > 0)
      .map((edge) => timeOfPosition(clock, clock.rate > 0 ? edge : edge - 0.01));
    return Math.min(...ahead, this.#smooths(this.#cue) ? at + BLEND_MS / 2 : Infinity);
  }

  /** Lets go of every picture. */
  close(): void {
    this.#shelf.clear();
    this.#memory?.close();
    this.#memory = undefined;
  }

  #smooths({ decoding, mode, clock }: Cue): boolean {
    const slow = Math.abs(clock.rate) < 1 && this.#footage.table.rate * Math.abs(clock.rate) * BLEND_MS * 1.5 <= 1000;
    return decoding.smooth && decoding.drop !== 'keys' && mode === 'play' && slow;
  }

  #framesFor({ clock: { lap } }: Cue): Frames {
    const [{ table }, known] = [this.#footage, this.#frames];
    if (known.table === table && sameLap(known instanceof Laps ? known.lap : undefined, lap)) return known;
    this.#frames = lap ? new Laps(table, lap) : new Frames(table);
    // A longer index may add frames to a lap, and then every frame has another number.
    if (known instanceof Laps && this.#frames instanceof Laps && known.length !== this.#frames.length) {
      this.close();
      this.#plan = undefined;
    }
    return this.#frames;
  }

  #planFor(cue: Cue, positionMs: number): Planned {
    const frames = this.#framesFor(cue);
    const { rate } = cue.clock;
    const { decoder, scarce } = this.#decoders.choose(cue);
    const known = this.#plan;
    if (known?.cue === cue && known.frames === frames) return known;

    const thinning = new Thinning(frames, rate, this.#struggling, cue.decoding.drop);
    const kind = [
      cue.mode,
      decoder.name,
      ...(cue.mode === 'play' ? [rate > 0, thinning.stride, thinning.keysOnly] : []),
    ].join();
    // A new size, speed or index leaves a plan under way as it is, if the same frames will be shown.
    if (known?.kind === kind && cue.mode !== 'still') {
      known.thinning.frames = frames;
      return (this.#plan = { ...known, cue, frames });
    }
    if (cue.mode !== 'still') {
      const due = frames.shownAt(positionMs);
      this.#shelf.cancelOrders();
      this.#shelf.keepOnly(({ frame }) => frame === due);
    }
    // To get back to a repeat's start, the decoder goes through that group. Meanwhile play lives on what is in hand.
    const seamFrames = frames instanceof Laps ? (frames.first - frames.table.keyOf(frames.first)) / 2 + DEPTH.usual : 0;
    const depth = scarce
      ? DEPTH.scarce
      : Math.max(
          DEPTH.usual,
          Math.min(DEPTH.usual + Math.ceil(seamFrames), this.#supply(decoder, cue.box!, cue).room >> 1),
        );
    const plans = {
      still: () => still(cue.steppingBack),
      scrub,
      play: () => (rate > 0 ? forward(thinning, depth) : backward(thinning)),
    };
    return (this.#plan = { run: plans[cue.mode](), kind, cue, frames, thinning, decoder });
  }

  #supply(decoder: Decoder, box: Size, cue: Cue): Supply {
    const [{ video }, frames] = [this.#footage, this.#frames];
    const fitted = sizeFor(video, video.pixelAspect, box, cue.look);
    const scale = Math.max(fitted.height / video.height, cue.look.stretch ? fitted.width / video.width : 0);
    const whole = cue.whole || (cue.mode === 'still' && scale > COMPOSITOR_SCALE);
    const draft =
      cue.mode === 'play' &&
      !whole &&
      (this.#conditions.strained || cue.decoding.drop !== 'off') &&
      scale <= DRAFT_SCALE;
    const look = { ...cue.look, box: whole ? null : box, draft, alone: false };
    const room = Math.floor(this.#conditions.budgetBytes / i420Bytes(whole ? video : fitted));
    if (this.#memory && this.#memory.decoder !== decoder) this.#memory.close();
    const remembers = frames instanceof Laps && frames.length <= room / 2;
    if (remembers && this.#memory?.decoder !== decoder) this.#memory = new LapMemory(decoder);
    const supplier = remembers ? this.#memory! : decoder;
    return {
      frames,
      shelf: this.#shelf,
      order: (frame, alone = false) => this.#shelf.order(supplier, frame, frames.recorded(frame), { ...look, alone }),
      finish: finishOf(decoder, look),
      room,
    };
  }
}
