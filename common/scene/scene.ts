import { KIND_OF, type Mark, type MarkIndex, type OverlayKind } from '../overlays.ts';
import type { Point, Region } from '../view.ts';

/** What to draw over one frame. */
export interface Scene {
  marks: Mark[];
  /** Earlier places of the objects, oldest first. */
  trails: { class?: string; points: Point[] }[];
  /** The cells in which Yagura's own search found motion. */
  moving: number[];
  region: Region | null;
  /** The outlines of privacy masks, as a preview. */
  masks?: Point[][];
}

const TRAIL_MS = 4000;

function trailsOf(index: MarkIndex, marks: Mark[], elapsedMs: number): Scene['trails'] {
  const objects = marks.filter((mark) => mark.type === 'object' && mark.track !== undefined);
  const past =
    objects.length > 0 ? index.begunIn(elapsedMs - TRAIL_MS, elapsedMs).filter((mark) => mark.type === 'object') : [];
  const tracks = Map.groupBy(past, ({ track }) => track);
  return objects.flatMap((mark) =>
    mark.type === 'object'
      ? {
          class: mark.class,
          points: (tracks.get(mark.track) ?? []).map(({ box: [x, y, w, h] }): Point => [x + w / 2, y + h]),
        }
      : [],
  );
}

/** The footage's own marks of those kinds. */
export function sceneAt(index: MarkIndex | undefined, kinds: readonly OverlayKind[], elapsedMs: number): Scene {
  const marks = (kinds.length > 0 ? (index?.at(elapsedMs) ?? []) : []).filter(({ type }) =>
    kinds.includes(KIND_OF[type]),
  );
  return { marks, trails: index ? trailsOf(index, marks, elapsedMs) : [], moving: [], region: null };
}
