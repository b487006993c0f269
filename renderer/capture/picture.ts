import type { Shot } from '../../common/api/dewarp.ts';
import { planOf } from '../../common/dewarp/plan.ts';
import { displayAspect, type Size, turned } from '../../common/picture.ts';
import { isAdjusted, type Placing, regionInCell, rotationOf, visibleRegion } from '../../common/view.ts';
import { engine } from '../app/engine.ts';
import { player } from '../app/player.ts';
import { dewarpNow, fullSizeOf } from '../dewarp/dewarping.ts';
import { drawScene } from '../../common/scene/draw.ts';
import { placedViews, plannedViews, type Views } from '../../common/scene/lanes.ts';
import { movingAt, readyOverlays, sceneOf, surfaceTools } from '../overlays/scene.ts';
import { colourFilter } from '../player/screen.ts';
import type { Tile } from '../player/tile.ts';

export const pngBlob = (base64: string): Blob =>
  new Blob([Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0))], { type: 'image/png' });

function applyGamma(context: CanvasRenderingContext2D, gamma: number): void {
  const pixels = context.getImageData(0, 0, context.canvas.width, context.canvas.height);
  const curve = Uint8ClampedArray.from({ length: 256 }, (_, level) => 255 * (level / 255) ** (100 / gamma));
  for (let at = 0; at < pixels.data.length; at++) if (at % 4 < 3) pixels.data[at] = curve[pixels.data[at]!]!;
  context.putImageData(pixels, 0, 0);
}

/** A picture before its colours and overlays. */
interface Base {
  size: Size;
  views: Views;
  draw(context: CanvasRenderingContext2D): void;
}

const bitmapOf = (png: string) => createImageBitmap(pngBlob(png), { colorSpaceConversion: 'none' });

async function plainBase(tile: Tile, frame: number): Promise<Base> {
  const [{ view }, video] = [tile, tile.video!];
  const [cell, onScreen] = [player.grid.cellOf(tile), player.projector.screenOf(tile)?.placing];
  const bitmap = await bitmapOf(await engine.still(tile.source, frame, view.deinterlace));

  const [stored, rotation] = [turned(bitmap, video.rotation), rotationOf(video, view)];
  const room = cell && turned(cell, rotation);
  const own = displayAspect(stored, video.pixelAspect, view.widen);
  const shape =
    typeof view.aspect === 'number' ? view.aspect : view.aspect === 'fill' && room ? room.width / room.height : own;
  const stretched = {
    width: Math.round(Math.max(stored.width, stored.height * shape)),
    height: Math.round(Math.max(stored.height, stored.width / shape)),
  };
  const { width, height } = turned(stretched, rotation);
  const whole: Placing = { rotation, flipX: view.flipX, flipY: view.flipY, rect: { left: 0, top: 0, width, height } };
  const seen = view.zoom > 1 && cell && onScreen ? visibleRegion(onScreen, cell) : ([0, 0, 1, 1] as const);
  const [left, top, wide, high] = regionInCell(whole, [...seen]).map(Math.round) as [number, number, number, number];
  const size = { width: Math.max(2, wide), height: Math.max(2, high) };
  return {
    size,
    views: placedViews({ ...whole, rect: { ...whole.rect, left: -left, top: -top } }, size),
    draw(context) {
      const upright = turned(stretched, video.rotation);
      context.translate(width / 2 - left, height / 2 - top);
      context.scale(view.flipX ? -1 : 1, view.flipY ? -1 : 1);
      context.rotate((view.rotation * Math.PI) / 180);
      context.drawImage(bitmap, -upright.width / 2, -upright.height / 2, upright.width, upright.height);
      bitmap.close();
    },
  };
}

/** What a partner has at the moment of the tile's frame. */
function partnerShot(tile: Tile, frame: number, partner: Tile): Shot | null {
  const isOnScreen = !tile.footage || frame === tile.showing.frame;
  const own = isOnScreen
    ? (partner.showing.live?.serial ?? partner.showing.frame)
    : partner.footage!.table.shownAt(tile.spanOfFrame(frame).from - partner.originMs);
  return own === null ? null : { source: partner.source, frame: own };
}

async function dewarpedBase(tile: Tile, frame: number): Promise<Base> {
  const [dewarp, size, { shapes }] = [dewarpNow(tile), fullSizeOf(tile), tile];
  const others = tile.partners.map((partner) =>
    player.inStep(tile, partner) ? partnerShot(tile, frame, partner) : null,
  );
  const bitmap = await bitmapOf(
    await engine.dewarpedStill([{ source: tile.source, frame }, ...others], tile.view.deinterlace, dewarp, size),
  );
  return {
    size,
    views: plannedViews(planOf(dewarp, { size, shapes })),
    draw: (context) => (context.drawImage(bitmap, 0, 0), bitmap.close()),
  };
}

/**
 * A frame as the tile shows it, as PNG in base64: dewarped, or turned, shaped and cropped to the zoom; adjusted; and with
 * its overlays. It is made from the recorded frame, and never from the screen.
 */
export async function viewedPicture(tile: Tile, frame: number): Promise<string> {
  const { view, footage } = tile;
  // A stream's overlays will have moved on by the time that its picture is here.
  const liveScene = footage ? null : sceneOf(tile, tile.showing.live!.pts);
  const [base] = await Promise.all([(tile.dewarped ? dewarpedBase : plainBase)(tile, frame), readyOverlays()]);
  if (footage) await movingAt(tile, footage.table.timeOf(frame));

  const canvas = Object.assign(document.createElement('canvas'), base.size);
  const context = canvas.getContext('2d', { alpha: false, willReadFrequently: true })!;
  context.save();
  if (isAdjusted(view)) context.filter = colourFilter(view);
  base.draw(context);
  context.restore();
  if (view.gamma !== 100) applyGamma(context, view.gamma);
  drawScene<HTMLImageElement>(
    { ...surfaceTools(), ...base.size, ...base.views, context, ratio: 1 },
    liveScene ?? sceneOf(tile, footage!.table.timeOf(frame)),
  );
  return canvas.toDataURL('image/png').split(',')[1]!;
}
