import { findCircle } from '../../common/dewarp/find-circle.ts';
import { sourcesOf } from '../../common/dewarp/rig.ts';
import { isFisheye } from '../../common/dewarp/settings.ts';
import { fitInto } from '../../common/picture.ts';
import { engine } from '../app/engine.ts';
import { player } from '../app/player.ts';
import { reportError, ui } from '../app/store.ts';
import type { Tile } from '../player/tile.ts';

/** Enough to tell a fisheye by, though not to calibrate one. */
const GLANCE = { width: 320, height: 320 };
/** A window that is opening has better things to do first. */
const GLANCE_AFTER_MS = 700;

const sizeOf = ({ video }: Tile) => ({ width: video!.width, height: video!.height });

export const recall = (tile: Tile) => engine.camera(tile.source, sizeOf(tile));

export async function remember(tile: Tile): Promise<void> {
  if (tile.dewarp && tile.video)
    await engine.saveCamera(tile.source, sizeOf(tile), { on: tile.dewarped, dewarp: tile.dewarp });
}

function looksLikeFisheye(tile: Tile): boolean {
  const element = player.projector.screenOf(tile)?.element;
  if (!element?.videoWidth) return false;
  const { width, height } = fitInto(tile.shapes[0]!, GLANCE);
  const context = new OffscreenCanvas(width, height).getContext('2d', { willReadFrequently: true })!;
  context.drawImage(element, 0, 0, width, height);
  const { data } = context.getImageData(0, 0, width, height);
  const bytes = Uint8Array.from(
    { length: width * height },
    (_, i) => (data[i * 4]! + 2 * data[i * 4 + 1]! + data[i * 4 + 2]!) >> 2,
  );
  return findCircle({ width, height, bytes }) !== null;
}

/** A camera that is known gets its dewarp back. One that only shares a known one's name must also look the part. */
async function examine(tile: Tile): Promise<void> {
  const known = await recall(tile);
  if (!known?.sure) {
    if (!known && ui().wall) return;
    await player.changed.until(() => tile.showing.state === 'picture' || !player.isOpen(tile));
    await new Promise((resolve) => setTimeout(resolve, GLANCE_AFTER_MS));
    if (tile.dewarp || !tile.video || !looksLikeFisheye(tile)) return;
  }
  if (tile.dewarp) return;
  if (!known || (!known.sure && !isFisheye(known.dewarp))) tile.looksFisheye = true;
  // Which other tiles go with it is not known yet.
  else Object.assign(tile, { dewarp: known.dewarp, dewarped: known.on && sourcesOf(known.dewarp.rig) === 1 });
  await player.refresh();
}

export function followCameras(): void {
  const examined = new WeakSet<Tile>();
  player.changed.subscribe(() => {
    for (const tile of player.all.filter((each) => each.video && !each.dewarp && !examined.has(each))) {
      examined.add(tile);
      examine(tile).catch(reportError);
    }
  });
}
