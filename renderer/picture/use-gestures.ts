import { type PointerEvent, type RefObject, useEffect, useRef, useState } from 'react';
import { boundsOf, cornersOf } from '../../common/dewarp/trace.ts';
import { clamp } from '../../common/time/units.ts';
import { type Point, type Region, spanned, toPicture } from '../../common/view.ts';
import { player } from '../app/player.ts';
import { setUi, ui, type UiState } from '../app/store.ts';
import { run } from '../commands/registry.ts';
import { grabCamera } from '../devices/steering.ts';
import { type Grab, grabAt, lookInto, regionUnder, zoomAt } from '../dewarp/aiming.ts';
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

/** A click waits this long to see whether it is half of a double click. */
const DOUBLE_CLICK_MS = 250;

type Tool = NonNullable<UiState['tool']>;
type Held = Grab & { release?(): void };

const apart = (a: Point, b: Point): number => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** A picture that is not zoomed has nothing to move, so there a drag steers the camera. */
function grabFlat(tile: Tile, from: Point): Held | null {
  if (tile.view.zoom === 1) return grabCamera(tile, from);
  return {
    move(to) {
      void dragBy(tile, [to[0] - from[0], to[1] - from[1]]);
      from = to;
    },
  };
}

/** `drawn` is in the cell's device pixels. */
function applyTool(tile: Tile, tool: Tool, drawn: Region): void {
  if (tile.dewarped && tool === 'magnify-area') {
    setUi({ tool: null });
    return lookInto(tile, drawn);
  }
  const placing = player.projector.screenOf(tile)?.placing;
  const onPicture = (point: Point) => toPicture(placing!, point).map((share) => clamp(share, 0, 1)) as Point;
  const region = tile.dewarped ? regionUnder(tile, drawn) : placing && boundsOf(cornersOf(drawn).map(onPicture));
  if (region && region[2] > 0.001 && region[3] > 0.001)
    run(
      tool,
      ...(tool === 'move-mask' ? [String(ui().movedMask)] : []),
      region.map((share) => (Math.floor(share * 1e4) / 1e4).toFixed(4)).join(),
    );
}

/** The wheel zooms, a drag moves a zoomed picture or a dewarped view, and with Shift or a tool a drag draws a rectangle. */
export function useGestures(tile: Tile, surface: RefObject<HTMLElement | null>) {
  const drag = useRef<{ from: Point; tool: Tool | null; grab: Held | null; moved: boolean; selects: boolean }>(null);
  const click = useRef<{ timer: ReturnType<typeof setTimeout>; at: Point }>(null);
  const selects = useRef(false);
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
      const [factor, at] = [2 ** (-event.deltaY / WHEEL_PIXELS_PER_DOUBLING), inPixels(pointIn(element, event))];
      if (event.shiftKey) turnSpeed(event);
      else if (tile.dewarped) zoomAt(tile, at, factor);
      else void zoomTo(tile, tile.view.zoom * factor, at);
    };
    // This hears of a press before the tile is selected by it.
    const onPress = () => (selects.current = player.grid.selectedTile !== tile);
    element.addEventListener('wheel', onWheel, { passive: false });
    element.ownerDocument.addEventListener('pointerdown', onPress, true);
    return () => {
      element.removeEventListener('wheel', onWheel);
      element.ownerDocument.removeEventListener('pointerdown', onPress, true);
    };
  });

  const letGo = () => {
    drag.current?.grab?.release?.();
    drag.current = null;
    setDrawn(null);
  };
  useEffect(() => () => drag.current?.grab?.release?.(), []);

  const onPointerDown = (event: PointerEvent) => {
    const [from, tool] = [pointIn(event.currentTarget, event), ui().tool ?? (event.shiftKey ? 'magnify-area' : null)];
    // By its caption, the tile itself can always be dragged.
    if (event.button !== 0 || !tile.video || (event.target as Element).closest('button, .tile-caption')) return;
    const grab = tool ? null : (tile.dewarped ? grabAt : grabFlat)(tile, inPixels(from));
    if (!tool && !grab) return;
    // Otherwise the browser would begin to drag the tile.
    event.preventDefault();
    event.currentTarget.setPointerCapture(event.pointerId);
    drag.current = { from, tool, grab, moved: false, selects: selects.current };
  };

  const onPointerMove = (event: PointerEvent) => {
    if (!drag.current) return;
    const [{ from, grab }, to] = [drag.current, pointIn(event.currentTarget, event)];
    if (!grab) return setDrawn(spanned(from, to));
    if ((drag.current.moved ||= !grab.click || apart(from, to) >= LEAST_PIXELS / 2)) grab.move(inPixels(to));
  };

  const onPointerUp = (event: PointerEvent) => {
    const [ended, to] = [drag.current, pointIn(event.currentTarget, event)];
    letGo();
    if (ended?.tool && drawn && Math.min(drawn[2], drawn[3]) >= LEAST_PIXELS)
      applyTool(tile, ended.tool, spanned(inPixels(ended.from), inPixels(to)));
    if (!ended?.grab?.click || ended.moved || ended.selects) return;
    const earlier = click.current;
    clearTimeout(earlier?.timer);
    const act = () => ((click.current = null), ended.grab!.click!());
    click.current =
      earlier && apart(earlier.at, to) < LEAST_PIXELS ? null : { at: to, timer: setTimeout(act, DOUBLE_CLICK_MS) };
  };

  return {
    drawn,
    dragging: () => drag.current !== null,
    handlers: { onPointerDown, onPointerMove, onPointerUp, onLostPointerCapture: letGo },
  };
}
