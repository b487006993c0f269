import { extent, shift, type Span, union } from '../../common/time/spans.ts';
import type { Player } from '../player/player.ts';
import type { Tile } from '../player/tile.ts';

export interface Lane {
  tile: Tile;
  slot: number;
  /** Add it to a position on the tile's clock to get one on the timeline. */
  shiftMs: number;
}

/** What the timeline measures. Tiles that run by themselves share no clock, so each is laid out from its own start. */
export interface Axis {
  elapsed: boolean;
  lanes: Lane[];
  whole: Span | null;
  /** The lead tile's `shiftMs`. */
  shiftMs: number;
  /** The position of the transport that the controls act on. */
  playheadMs: number;
}

export function axisOf(player: Player): Axis {
  const { loaded, lead, synced, aligned, grid, transport } = player;
  const elapsed = (!synced || aligned) && loaded.length > 1;
  const lanes = loaded.map((tile) => ({
    tile,
    slot: grid.slotOf(tile),
    shiftMs: elapsed ? 0 - (aligned ? loaded[0]! : tile).originMs : 0,
  }));
  const shiftMs = lanes.find(({ tile }) => tile === lead)?.shiftMs ?? 0;
  return {
    elapsed,
    lanes,
    whole: extent(union(lanes.map(({ tile, shiftMs }) => shift(tile.span, shiftMs)))),
    shiftMs,
    playheadMs: transport.positionMs + shiftMs,
  };
}
