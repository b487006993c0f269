import { clamp } from '../../common/time/units.ts';
import { MAX_ZOOM, place, type Point, type Region, regionInCell, toPicture, type View } from '../../common/view.ts';
import { player } from '../app/player.ts';
import type { Tile } from '../player/tile.ts';

export function changeView(tile: Tile, changes: Partial<View>): Promise<void> {
  tile.view = { ...tile.view, ...changes };
  return player.refresh();
}

/** A tile that is out of sight has no cell, and is taken to be as large as its picture. */
function geometryOf(tile: Tile, changes: Partial<View> = {}) {
  const video = tile.video!;
  const cell = player.grid.cellOf(tile) ?? video;
  return {
    cell,
    middle: [cell.width / 2, cell.height / 2] as Point,
    placing: place(video, { ...tile.view, ...changes }, cell),
  };
}

/** Centres on a point of the picture, as far as the picture's edges allow. */
export function lookAt(tile: Tile, wanted: Point, zoom = tile.view.zoom): Promise<void> {
  const inside = (point: Point) => point.map((share) => clamp(share, 0, 1)) as Point;
  zoom = clamp(zoom < 1.02 ? 1 : zoom, 1, MAX_ZOOM);
  const { placing, middle } = geometryOf(tile, { zoom, centre: inside(wanted) });
  return changeView(tile, { zoom, centre: zoom === 1 ? [0.5, 0.5] : inside(toPicture(placing, middle)) });
}

/** What is at `fixed`, in the cell's device pixels, stays there. By default that is the middle. */
export function zoomTo(tile: Tile, zoom: number, fixed?: Point): Promise<void> {
  const { placing, middle } = geometryOf(tile);
  const [x, y] = fixed ?? middle;
  const factor = clamp(zoom, 1, MAX_ZOOM) / tile.view.zoom;
  return lookAt(tile, toPicture(placing, [x + (middle[0] - x) / factor, y + (middle[1] - y) / factor]), zoom);
}

/** Moves the picture by so many device pixels. */
export function dragBy(tile: Tile, [right, down]: Point): Promise<void> {
  const { placing, middle } = geometryOf(tile);
  return lookAt(tile, toPicture(placing, [middle[0] - right, middle[1] - down]));
}

export function zoomToRegion(tile: Tile, region: Region): Promise<void> {
  const { placing, cell } = geometryOf(tile, { zoom: 1 });
  const [, , width, height] = regionInCell(placing, region);
  return lookAt(
    tile,
    [region[0] + region[2] / 2, region[1] + region[3] / 2],
    Math.min(cell.width / width, cell.height / height),
  );
}
