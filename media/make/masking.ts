import { type Mask, maskRegionAt } from '../../common/masks.ts';
import type { Size } from '../../common/picture.ts';
import { clamp } from '../../common/time/units.ts';
import type { Plane } from '../decode/i420.ts';

const SOLID = [32, 128, 128];
/** A pixelated mask is about this many blocks across its shorter side. */
const BLOCKS = 6;

/** In cells of two pixels by two, which share a colour. Each row runs from `from` up to `to`. */
interface Cover {
  left: number;
  top: number;
  right: number;
  bottom: number;
  rows: { from: number; to: number }[];
}

/** Every cell that the shape touches. */
function coverOf(mask: Mask, elapsedMs: number, { width, height }: Size): Cover {
  const [x, y, across, down] = maskRegionAt(mask, elapsedMs);
  const [centreX, centreY, radiusX, radiusY] = [
    ((x + across / 2) * width) / 2,
    ((y + down / 2) * height) / 2,
    (across * width) / 4,
    (down * height) / 4,
  ];
  const reach = (centre: number, radius: number, pixels: number) => ({
    from: clamp(Math.floor(centre - radius), 0, Math.ceil(pixels / 2)),
    to: clamp(Math.ceil(centre + radius), 0, Math.ceil(pixels / 2)),
  });
  const [{ from: left, to: right }, { from: top, to: bottom }] = [
    reach(centreX, radiusX, width),
    reach(centreY, radiusY, height),
  ];
  const rows = Array.from({ length: bottom - top }, (_, i) => {
    const away = (clamp(centreY, top + i, top + i + 1) - centreY) / radiusY;
    return reach(centreX, mask.shape === 'ellipse' ? radiusX * Math.sqrt(Math.max(0, 1 - away ** 2)) : radiusX, width);
  });
  return { left, top, right, bottom, rows };
}

function fillCells(
  { bytes, stride, width, height }: Plane,
  scale: number,
  row: number,
  from: number,
  to: number,
  level: number,
): void {
  for (let y = row * scale; y < Math.min(height, (row + 1) * scale); y++)
    bytes.fill(level, y * stride + from * scale, y * stride + Math.min(width, to * scale));
}

/** Real pixelation can be undone, above all on a moving face. These blocks take their colours from around the mask. */
function pixelate(plane: Plane, scale: number, { left, top, right, bottom, rows }: Cover): void {
  const side = Math.max(2, Math.ceil(Math.min(right - left, bottom - top) / BLOCKS));
  const levelAt = (x: number, y: number) =>
    plane.bytes[clamp(y * scale, 0, plane.height - 1) * plane.stride + clamp(x * scale, 0, plane.width - 1)]!;
  for (let y = top; y < bottom; y += side) {
    for (let x = left; x < right; x += side) {
      const [u, v] = [(x - left) / (right - left), (y - top) / (bottom - top)];
      const around =
        levelAt(left - 1, y) * (1 - u) + levelAt(right, y) * u + levelAt(x, top - 1) * (1 - v) + levelAt(x, bottom) * v;
      const grain = scale > 1 ? ((((x - left) / side) * 7 + ((y - top) / side) ** 2 * 5) % 9) * 5 - 20 : 0;
      for (let row = y; row < Math.min(bottom, y + side); row++) {
        const { from, to } = rows[row - top]!;
        fillCells(plane, scale, row, Math.max(from, x), Math.min(to, x + side), clamp(around / 2 + grain, 16, 235));
      }
    }
  }
}

/** Paints over a 4:2:0 picture. All masks are made solid first, so that none takes a colour from under another. */
export function applyMasks(planes: Plane[], masks: Mask[], elapsedMs: number): void {
  const covers = masks.map((mask) => coverOf(mask, elapsedMs, planes[0]!));
  planes.forEach((plane, i) => {
    const scale = i === 0 ? 2 : 1;
    for (const { top, rows } of covers)
      rows.forEach(({ from, to }, row) => fillCells(plane, scale, top + row, from, to, SOLID[i]!));
    covers.forEach((cover, nth) => masks[nth]!.fill === 'pixelated' && pixelate(plane, scale, cover));
  });
}
