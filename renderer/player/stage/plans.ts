import type { Frames } from './frames.ts';
import type { Shelf, Shelved } from './shelf.ts';
import type { Thinning } from './thinning.ts';

// A plan turns the clock's position into orders for frames and a choice of what to show.

export interface Supply {
  frames: Frames;
  shelf: Shelf;
  /** An `alone` frame has no neighbours that are wanted. */
  order(frame: number, alone?: boolean): void;
  /** The finish that ordered pictures will have. */
  finish: string;
  /** How many of them fit in this tile's share of memory. */
  room: number;
}

export interface Outcome {
  /** Undefined leaves the screen as it is, and null clears it. */
  show: Shelved | null | undefined;
  /** The screen is right, and for play enough is decoded to start. */
  ready: boolean;
  /** The position from which play needs a picture that has not come yet. */
  starvesAtMs?: number;
}

export type Plan = (positionMs: number, supply: Supply) => Outcome;

const STEP_BACK_FRAMES = 16;

/** The exact frame. A rougher copy that play left behind stands in until it comes. */
export const still =
  (steppingBack: boolean): Plan =>
  (positionMs, supply) => {
    const { frames, shelf } = supply;
    const frame = frames.shownAt(positionMs);
    if (frame === null) {
      shelf.cancelOrders();
      return { show: null, ready: true };
    }
    const reach = Math.max(1, Math.min(STEP_BACK_FRAMES, supply.room >> 1));
    shelf.keepOnly(
      (kept) => kept.frame === frame || (kept.finish === supply.finish && Math.abs(kept.frame - frame) < reach),
    );
    const shelved = shelf.get(frame);
    const ready = shelved?.finish === supply.finish;
    const has = (each: number) => shelf.get(each)?.finish === supply.finish;
    // Reaching a frame decodes those before it anyway, and the next steps back will want them.
    const orderUpTo = (last: number, earliest: number) => {
      let first = last;
      while (first > Math.max(frames.keyOf(last), earliest) && !has(first - 1)) first--;
      for (; first <= last; first++) supply.order(first);
    };
    if (!ready && shelf.ordered.get(frame) !== supply.finish) {
      shelf.cancelOrders();
      orderUpTo(frame, frame - (steppingBack ? reach : Math.min(2, reach)) + 1);
    } else if (ready && steppingBack && shelf.ordered.size === 0) {
      const missing = [1, 2, 3, 4].map((back) => frame - back).find((each) => !has(each)) ?? -1;
      if (missing >= 0 && frame - missing < reach) orderUpTo(missing, frame - reach + 1);
    }
    return { show: shelved, ready };
  };

/** One order at a time, never withdrawn, so that pictures keep coming however fast the pointer moves. */
export function scrub(): Plan {
  let asked: number | undefined;
  return (positionMs, supply) => {
    const { frames, shelf } = supply;
    const frame = frames.shownAt(positionMs);
    if (frame === null) return { show: null, ready: true };
    const show = shelf.get(frame) ?? (asked === undefined ? undefined : shelf.get(asked));
    shelf.keepOnly((kept) => kept === show);
    if (show?.frame !== frame && shelf.ordered.size === 0) supply.order((asked = frame), true);
    return { show, ready: show?.frame === frame };
  };
}

/** An order this many frames overdue is given up as soon as a later keyframe offers a way round it. */
const GIVE_UP_FRAMES = 3;

/** Keeps `depth` pictures ahead of the clock. When it falls behind it skips to the clock, which never waits. */
export function forward(thinning: Thinning, depth: number): Plan {
  let cursor = -1;
  return (positionMs, supply) => {
    const { frames, shelf } = supply;
    const due = frames.shownAt(positionMs);
    const target = due === null ? thinning.after(frames.frameAt(positionMs)) : thinning.atOrBefore(due);
    const arrived = due === null ? -1 : Math.max(-1, ...shelf.frames.filter((frame) => frame <= target));
    shelf.keepOnly(({ frame }) => frame >= (due === null ? target : arrived));

    const [oldest = Infinity] = shelf.ordered.keys();
    const overdue = due !== null && oldest <= target;
    if (overdue && !thinning.keysOnly && target - oldest > GIVE_UP_FRAMES && frames.keyOf(target) > oldest) {
      shelf.cancelOrders();
      cursor = -1;
    }
    let free = depth - shelf.ordered.size - shelf.frames.filter((frame) => frame > target).length;
    for (let frame = Math.max(target, thinning.after(cursor)); free > 0 && frame < frames.count;) {
      if (!shelf.get(frame)) {
        supply.order(frame, thinning.keysOnly);
        free--;
      }
      cursor = frame;
      frame = thinning.after(frame);
    }
    return {
      show: due === null ? null : shelf.get(arrived),
      ready: (due === null || arrived === target) && shelf.ordered.size <= depth / 2,
      starvesAtMs: frames.timeOf(shelf.ordered.keys().next().value ?? -1),
    };
  };
}

const LEAST_RESERVE = 8;

/**
 * Decodes forward in pieces and shows each backward, while the piece before it is decoded. A piece is a group of
 * pictures, or as much of one as memory allows.
 */
export function backward(thinning: Thinning): Plan {
  /** Everything from here up has been ordered. */
  let cursor = Infinity;
  return (positionMs, supply) => {
    const { frames, shelf } = supply;
    const due = frames.shownAt(positionMs);
    const target = thinning.atOrBefore(frames.frameAt(positionMs));
    const arrived = due === null ? Infinity : Math.min(...shelf.frames.filter((frame) => frame >= target));
    // The frame just left is kept, for smooth motion to fade from.
    shelf.keepOnly(({ frame }) => frame <= (due === null ? target : arrived + 1));

    const longest = Math.max(2, supply.room >> 1);
    const reserve = Math.min(longest, Math.max(LEAST_RESERVE, thinning.perGroup));
    const inHand = shelf.frames.filter((frame) => frame < target).length;
    // A piece is never withdrawn: it arrives oldest first, so that would throw away all the work.
    while (shelf.ordered.size < (thinning.perGroup === 1 ? 3 : 1) && inHand + shelf.ordered.size < reserve) {
      const last = Math.min(target, cursor === Infinity ? target : thinning.atOrBefore(cursor - 1));
      if (last < 0) break;
      const piece = [last];
      while (piece.length < longest && frames.keyOf(piece.at(-1)!) !== piece.at(-1))
        piece.push(thinning.atOrBefore(piece.at(-1)! - 1));
      cursor = piece.at(-1)!;
      for (const frame of piece.reverse()) if (!shelf.get(frame)) supply.order(frame, piece.length === 1);
    }
    const waiting = due !== null && arrived !== target;
    return {
      show: due === null ? null : shelf.get(arrived),
      ready: !waiting && (shelf.ordered.size === 0 || inHand >= reserve / 2),
      starvesAtMs:
        shelf.ordered.size > 0 ? frames.timeOf(thinning.after(Math.max(...shelf.ordered.keys()))) : undefined,
    };
  };
}
