import { extent, type Span, union } from '../../common/time/spans.ts';
import { clamp } from '../../common/time/units.ts';
import { ui } from '../app/store.ts';
import type { Player } from '../player/player.ts';
import type { Tile } from '../player/tile.ts';

/** On a timeline of frames each is this long, so that the same limits of zoom suit both kinds. */
export const FRAME_UNITS = 40;

/** Between a position on a tile's clock and a place on the timeline. */
export interface Scale {
  placeOf(positionMs: number): number;
  positionOf(place: number): number;
}

export interface Lane extends Scale {
  tile: Tile;
  slot: number;
}

/** What the timeline measures. Tiles that run by themselves share no clock, so each is laid out from its own start. */
export interface Axis {
  kind: 'wall' | 'elapsed' | 'frame';
  /** Each lane has a clock, and a playhead, of its own. */
  apart: boolean;
  lanes: Lane[];
  whole: Span | null;
  /** The lead tile's. */
  scale: Scale;
  /** The place of the transport that the controls act on. */
  playhead: number;
}

const shifted = (byMs: number): Scale => ({ placeOf: (ms) => ms + byMs, positionOf: (place) => place - byMs });

/** Every frame is as wide as any other, and a gap has no width. */
function byFrame(tile: Tile): Scale {
  const [{ table }, { originMs }] = [tile.footage!, tile];
  return {
    placeOf(positionMs) {
      const frame = Math.max(0, table.frameAt(positionMs - originMs));
      const { from, to } = tile.spanOfFrame(frame);
      return (frame + clamp((positionMs - from) / (to - from), 0, 1)) * FRAME_UNITS;
    },
    positionOf: (place) =>
      originMs + (table.data.times[Math.max(0, Math.floor(place / FRAME_UNITS))] ?? table.data.durationMs),
  };
}

export const placed = (scale: Scale, { from, to }: Span): Span => ({
  from: scale.placeOf(from),
  to: scale.placeOf(to),
});

export function axisOf(player: Player): Axis {
  const { loaded, lead, synced, aligned, grid, transport } = player;
  const elapsed = (!synced || aligned) && loaded.length > 1;
  const kind = ui().settings.timeline === 'frame' ? 'frame' : elapsed ? 'elapsed' : 'wall';
  const { slots } = grid;
  const lanes = loaded.map((tile) => ({
    tile,
    slot: slots.indexOf(tile),
    ...(kind === 'frame'
      ? byFrame(synced ? lead! : tile)
      : shifted(elapsed ? 0 - (aligned ? loaded[0]! : tile).originMs : 0)),
  }));
  const scale = lanes.find(({ tile }) => tile === lead) ?? shifted(0);
  const whole = extent(union(lanes.map((lane) => placed(lane, lane.tile.span))));
  return { kind, apart: elapsed, lanes, whole, scale, playhead: scale.placeOf(transport.positionMs) };
}
