import { useLayoutEffect, useRef } from 'react';
import { player } from '../app/player.ts';
import { useUi } from '../app/store.ts';
import { planNow } from '../dewarp/aiming.ts';
import type { Tile } from '../player/tile.ts';
import { drawScene } from './draw.ts';
import { placedViews, plannedViews } from './lanes.ts';
import { sceneOf, SURFACE_TOOLS } from './scene.ts';

function Canvas({ tile, withRegion }: { tile: Tile; withRegion: boolean }) {
  const canvas = useRef<HTMLCanvasElement>(null);
  useLayoutEffect(() => {
    const element = canvas.current!;
    const context = element.getContext('2d')!;
    let drawn: unknown[] = [];
    const draw = () => {
      const [cell, placing] = [player.grid.cellOf(tile), player.projector.screenOf(tile)?.placing];
      const { frame, state, live } = tile.showing;
      const atMs = tile.source.held || !live ? tile.footage?.table.data.times[frame ?? -1] : live.pts;
      const scene = atMs !== undefined && state === 'picture' ? sceneOf(tile, atMs, withRegion) : null;
      const parts = scene
        ? [...scene.marks, ...(scene.moving.length > 0 ? [scene.moving] : []), ...(scene.region ? [scene.region] : [])]
        : [];
      // A canvas over the picture is blended with every frame, so it is out of the way when it has nothing.
      element.hidden = parts.length === 0;
      const wanted = [placing, tile.dewarped && (tile.turning ? player.pictured.count : tile.dewarp), ...parts];
      if (
        !scene ||
        !cell ||
        !placing ||
        element.hidden ||
        (wanted.length === drawn.length && wanted.every((part, i) => part === drawn[i]))
      )
        return;
      drawn = wanted;
      if (element.width !== cell.width || element.height !== cell.height)
        Object.assign(element, { width: cell.width, height: cell.height });
      context.clearRect(0, 0, cell.width, cell.height);
      const plan = planNow(tile);
      drawScene(
        { ...cell, ...SURFACE_TOOLS, ...(plan ? plannedViews(plan) : placedViews(placing, cell)), context },
        scene,
      );
    };
    draw();
    return player.pictured.subscribe(draw);
  });
  return <canvas ref={canvas} className="tile-overlay" />;
}

export function OverlayCanvas({ tile }: { tile: Tile }) {
  const kinds = useUi((state) => state.settings.overlays);
  const searching = useUi(({ settings }) => settings.showDetails && settings.panel === 'motion');
  const withRegion = searching && tile === player.grid.selectedTile;
  return (kinds.length > 0 || withRegion) && <Canvas tile={tile} withRegion={withRegion} />;
}
