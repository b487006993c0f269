import type { Camera } from '../../common/api/site.ts';
import { player } from '../app/player.ts';
import type { Tile } from '../player/tile.ts';
import { addToPlaylist } from '../playlist/list.ts';
import { replaceTile } from '../playlist/opening.ts';
import { cameraIn } from './site.ts';

/** In device pixels. A second stream is seldom wider. */
const SMALL_WIDTH = 720;
/** A tile that is only passing through a size keeps its stream. */
const SETTLE_MS = 400;

/** Second streams that gave nothing. */
const refused = new Set<string>();

/** Each goes into a free tile, unless it is in one. */
export async function openCameras(cameras: Camera[], slot?: number): Promise<void> {
  const { grid } = player;
  const tiles = cameras.flatMap(({ channel }) => {
    const shown = grid.tiles.find((tile) => cameraIn(tile)?.channel.id === channel.id);
    if (shown && slot === undefined && shown.live?.state !== 'failed') return shown;
    const place = slot ?? (shown ? grid.slotOf(shown) : grid.freeSlot);
    if (place < 0 || !grid.canHold(place)) return [];
    const isSmall = cameras.length > 1 || grid.slots.length > 1;
    addToPlaylist([{ path: channel.main, channel: 1 }]);
    return player.open(place, { path: (isSmall ? channel.sub : undefined) ?? channel.main, channel: 1 }, 0);
  });
  await player.arrange(() => tiles[0] && (grid.selected = grid.slotOf(tiles[0])));
}

function fittingStream(tile: Tile): string {
  const [{ main, sub } = { main: tile.source.path }, cell] = [cameraIn(tile)?.channel, player.grid.cellOf(tile)];
  const { path, held } = tile.source;
  if (!sub || !cell || held) return path;
  if (path === sub && tile.live?.problem?.code === 'no-stream') refused.add(sub);
  return cell.width > SMALL_WIDTH || tile.view.zoom > 1 || tile.dewarped || refused.has(sub) ? main : sub;
}

/** A small tile shows a camera's second stream, and a large, zoomed or dewarped one its main stream. */
export function followTileSizes(): void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const unfit = () => player.grid.tiles.filter((tile) => tile.live && fittingStream(tile) !== tile.source.path);
  player.changed.subscribe(() => {
    if (timer !== undefined || unfit().length === 0) return;
    timer = setTimeout(() => {
      for (const tile of unfit()) replaceTile(tile, { path: fittingStream(tile), channel: 1 });
      timer = undefined;
    }, SETTLE_MS);
  });
}
