import { displayAspect, turned } from '../../common/picture.ts';
import { isAdjusted, type Placing, regionInCell, rotationOf, visibleRegion } from '../../common/view.ts';
import { engine } from '../app/engine.ts';
import { player } from '../app/player.ts';
import { drawScene } from '../overlays/draw.ts';
import { movingAt, readyOverlays, sceneOf, SURFACE_TOOLS } from '../overlays/scene.ts';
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

/**
 * A frame as the tile shows it, as PNG in base64: turned, shaped, cropped to the zoom, adjusted, and with its overlays.
 * It is made from the recorded frame with no pixel lost, and never from the screen.
 */
export async function viewedPicture(tile: Tile, frame: number): Promise<string> {
  const { view, footage } = tile;
  const video = tile.video!;
  // A stream's overlays will have moved on by the time that its picture is here.
  const liveScene = footage ? null : sceneOf(tile, tile.showing.live!.pts);
  const [cell, onScreen] = [player.grid.cellOf(tile), player.projector.screenOf(tile)?.placing];
  const [png] = await Promise.all([engine.still(tile.source, frame, view.deinterlace), readyOverlays()]);
  if (footage) await movingAt(tile, footage.table.timeOf(frame));
  const bitmap = await createImageBitmap(pngBlob(png), { colorSpaceConversion: 'none' });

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

  const canvas = Object.assign(document.createElement('canvas'), {
    width: Math.max(2, wide),
    height: Math.max(2, high),
  });
  const context = canvas.getContext('2d', { alpha: false, willReadFrequently: true })!;
  const size = turned(stretched, video.rotation);
  context.save();
  context.translate(width / 2 - left, height / 2 - top);
  context.scale(view.flipX ? -1 : 1, view.flipY ? -1 : 1);
  context.rotate((view.rotation * Math.PI) / 180);
  if (isAdjusted(view)) context.filter = colourFilter(view);
  context.drawImage(bitmap, -size.width / 2, -size.height / 2, size.width, size.height);
  context.restore();
  bitmap.close();
  if (view.gamma !== 100) applyGamma(context, view.gamma);
  const placing = { ...whole, rect: { ...whole.rect, left: -left, top: -top } };
  drawScene(
    { ...SURFACE_TOOLS, context, placing, width: canvas.width, height: canvas.height, ratio: 1 },
    liveScene ?? sceneOf(tile, footage!.table.timeOf(frame)),
  );
  return canvas.toDataURL('image/png').split(',')[1]!;
}
