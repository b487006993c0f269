import { type PointerEvent, type RefObject, useEffect, useRef, useState } from 'react';
import { clamp } from '../../common/time/units.ts';
import { type Point, type Region, spanned, toPicture } from '../../common/view.ts';
import { player } from '../app/player.ts';
import { ui } from '../app/store.ts';
import { run } from '../commands/registry.ts';
import type { Tile } from '../player/tile.ts';
import { turnSpeed } from '../transport/wheel.ts';
import { dragBy, zoomTo } from './zooming.ts';

const WHEEL_PIXELS_PER_DOUBLING = 400;
/** A smaller rectangle is a click. */
const LEAST_PIXELS = 6;

function pointIn(element: Element, { clientX, clientY }: { clientX: number; clientY: number }): Point {
  const { left, top } = element.getBoundingClientRect();
  return [clientX - left, clientY - top];
}

/** The wheel zooms, a drag moves a zoomed picture, and with Shift or a tool a drag draws a rectangle. */
export function useGestures(tile: Tile, surface: RefObject<HTMLElement | null>) {
  const drag = useRef<{ from: Point; draws: 'magnify-area' | 'motion-region' | null }>(null);
  const [drawn, setDrawn] = useState<Region | null>(null);
  const inPixels = ([x, y]: Point): Point => {
    const ratio = player.grid.cellOf(tile)?.ratio ?? 1;
    return [x * ratio, y * ratio];
  };

  useEffect(() => {
    const element = surface.current!;
    const onWheel = (event: WheelEvent) => {
      if (!tile.video) return;
      event.preventDefault();
      if (event.shiftKey) turnSpeed(event);
      else
        void zoomTo(
          tile,
          tile.view.zoom * 2 ** (-event.deltaY / WHEEL_PIXELS_PER_DOUBLING),
          inPixels(pointIn(element, event)),
        );
    };
    element.addEventListener('wheel', onWheel, { passive: false });
    return () => element.removeEventListener('wheel', onWheel);
  });

  const onPointerDown = (event: PointerEvent) => {
    const draws = ui().tool ?? (event.shiftKey ? 'magnify-area' : null);
    if (
      event.button !== 0 ||
      !tile.video ||
      (!draws && tile.view.zoom === 1) ||
      (event.target as Element).closest('button')
    )
      return;
    // Otherwise the browser would begin to drag the tile itself.
    event.preventDefault();
    event.currentTarget.setPointerCapture(event.pointerId);
    drag.current = { from: pointIn(event.currentTarget, event), draws };
  };

  const onPointerMove = (event: PointerEvent) => {
    if (!drag.current) return;
    const [{ from, draws }, to] = [drag.current, pointIn(event.currentTarget, event)];
    if (draws) return setDrawn(spanned(from, to));
    drag.current.from = to;
    void dragBy(tile, inPixels([to[0] - from[0], to[1] - from[1]]));
  };

  const onPointerUp = (event: PointerEvent) => {
    const [ended, placing] = [drag.current, player.projector.screenOf(tile)?.placing];
    drag.current = null;
    setDrawn(null);
    if (!ended?.draws || !placing || !drawn || Math.min(drawn[2], drawn[3]) < LEAST_PIXELS) return;
    const onPicture = (point: Point) => toPicture(placing, inPixels(point)).map((share) => clamp(share, 0, 1)) as Point;
    const region = spanned(onPicture(ended.from), onPicture(pointIn(event.currentTarget, event)));
    if (region[2] > 0.001 && region[3] > 0.001) run(ended.draws, region.map((share) => share.toFixed(4)).join());
  };

  return { drawn, dragging: () => drag.current !== null, handlers: { onPointerDown, onPointerMove, onPointerUp } };
}
