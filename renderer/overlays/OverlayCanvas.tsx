import { useLayoutEffect, useRef } from 'react';
import { maskOutline } from '../../common/masks.ts';
import { drawScene } from '../../common/scene/draw.ts';
import { placedViews, plannedViews } from '../../common/scene/lanes.ts';
import { player } from '../app/player.ts';
import { useUi } from '../app/store.ts';
import { planNow } from '../dewarp/aiming.ts';
import type { Tile } from '../player/tile.ts';
import { sceneOf, surfaceTools } from './scene.ts';

function Canvas({ tile, withRegion, withMasks }: { tile: Tile; withRegion: boolean; withMasks: boolean }) {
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
      if (scene && withMasks) scene.masks = tile.edits.masks.map((mask) => maskOutline(mask, atMs!));
      const parts = scene
        ? [
            ...scene.marks,
            ...(scene.masks ?? []),
            ...(scene.moving.length > 0 ? [scene.moving] : []),
            ...(scene.region ? [scene.region] : []),
          ]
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
      drawScene<HTMLImageElement>(
        { ...cell, ...surfaceTools(), ...(plan ? plannedViews(plan) : placedViews(placing, cell)), context },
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
  const withMasks = useUi(({ settings }) => settings.showDetails && settings.panel === 'clip');
  return (
    (kinds.length > 0 || withRegion || withMasks) && (
      <Canvas tile={tile} withRegion={withRegion} withMasks={withMasks} />
    )
  );
}
