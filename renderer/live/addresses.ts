import type { Entry } from '../../common/api/live.ts';
import { sourceKey } from '../../common/recording.ts';
import { engine } from '../app/engine.ts';
import { player } from '../app/player.ts';
import { reportError, ui } from '../app/store.ts';
import type { Tile } from '../player/tile.ts';
import { removeSources } from '../playlist/list.ts';
import { openPath } from '../playlist/opening.ts';

/** Gives the history that is left. */
export const forgetAddress = (address: string): Promise<Entry[]> =>
  engine.forgetAddress(address).then(() => engine.addresses());

/** The fetched file takes its address's place. */
async function openFetched(tile: Tile, path: string): Promise<void> {
  const slot = player.grid.slotOf(tile);
  if (slot < 0) return;
  await openPath(path, 1, slot);
  removeSources((source) => sourceKey(source) === sourceKey(tile.source));
}

/** An address goes into the history once it has given a picture, so that slips of typing do not. The demo's changes each time. */
export function followAddresses(): void {
  const noted = new WeakSet<Tile>();
  player.live.onFile = (tile, path) => void openFetched(tile, path).catch(reportError);
  player.changed.subscribe(() => {
    for (const tile of player.all.filter((each) => (each.live?.video ?? each.live?.path) && !noted.has(each))) {
      noted.add(tile);
      if (!ui().shares.some(({ addresses }) => addresses.rtsp === tile.source.path))
        engine.noteAddress(tile.source.path).catch(reportError);
    }
  });
}
