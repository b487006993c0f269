import { activeOf } from '../../common/dewarp/aim.ts';
import { beyond } from '../../common/dewarp/ellipse.ts';
import { sensorsOf } from '../../common/dewarp/optics.ts';
import type { Plan, Port } from '../../common/dewarp/plan.ts';
import { anglesOf, DEGREE, dot, placeIn, project, type Vector, wrapped } from '../../common/dewarp/projection.ts';
import { type Aim, type Circle, isFisheye } from '../../common/dewarp/settings.ts';
import {
  boundsOf,
  cornersOf,
  directionInPort,
  directionOfPlace,
  divided,
  flatToPort,
  placeInPicture,
  portAt,
  portToFlat,
} from '../../common/dewarp/trace.ts';
import { clamp } from '../../common/time/units.ts';
import type { Point, Region } from '../../common/view.ts';
import { player } from '../app/player.ts';
import type { Tile } from '../player/tile.ts';
import { planAt } from '../player/warp.ts';
import { aimOf, dewarpNow, limitedFor, nudgeDewarp, withAim } from './dewarping.ts';

// What the pointer does on a dewarped tile. Places are in the cell's device pixels.

export interface Grab {
  move(to: Point): void;
  /** It was let go where it was pressed. */
  click?(): void;
}

type Flat = Extract<Port, { kind: 'flat' }>;

const HANDLE_REACH = 14;

export function planNow(tile: Tile): Plan | null {
  const warp = player.projector.warpOf(tile);
  return warp && planAt(warp, Date.now());
}

const viewsOf = ({ ports }: Plan) => ports.filter((port) => port.kind === 'ptz');

function turnView(tile: Tile, index: number, changes: Partial<Aim>): void {
  const dewarp = dewarpNow(tile);
  nudgeDewarp(tile, withAim(dewarp, limitedFor(tile, { ...dewarp.aims[index]!, ...changes }), index));
}

/** The picture follows the pointer. A click on a view that is active already looks there. */
function grabView(tile: Tile, plan: Plan, port: Extract<Port, { kind: 'ptz' }>, from: Point): Grab {
  const { index, projection, rect } = port;
  const wasActive = activeOf(tile.dewarp!) === index;
  const perPixel = 1 / (projection.scale[0] * rect.width) / DEGREE;
  if (!wasActive) nudgeDewarp(tile, { active: index });
  let last = from;
  return {
    move(to) {
      const { pan, tilt } = dewarpNow(tile).aims[index]!;
      turnView(tile, index, {
        pan: pan - ((to[0] - last[0]) * perPixel) / Math.max(0.5, Math.cos(tilt * DEGREE)),
        tilt: tilt + (to[1] - last[1]) * perPixel,
      });
      last = to;
    },
    click: () => wasActive && turnView(tile, index, anglesOf(directionInPort(plan, port, from)!)),
  };
}

/** The view whose outline holds that place: the active one if it does, else the one that looks most nearly at it. */
function outlineAt(tile: Tile, plan: Plan, port: Port, point: Point): number | undefined {
  const direction = directionInPort(plan, port, point);
  const nearness = ({ index, projection }: ReturnType<typeof viewsOf>[number]) =>
    index === activeOf(tile.dewarp!) ? 2 : dot(direction!, projection.axes[2]);
  return viewsOf(plan)
    .filter(({ projection }) => direction && project(projection, direction)[2] > 0)
    .sort((a, b) => nearness(b) - nearness(a))[0]?.index;
}

/** An outline is dragged by where it was taken. Anywhere else, the active view comes to the pointer. */
function grabOverview(tile: Tile, plan: Plan, port: Port, from: Point): Grab {
  const anglesAt = (point: Point) => anglesOf(directionInPort(plan, port, point)!);
  const taken = outlineAt(tile, plan, port, from);
  const [index, start] = [taken ?? activeOf(tile.dewarp!), anglesAt(from)];
  const held = taken === undefined ? start : dewarpNow(tile).aims[index]!;
  if (taken !== undefined) nudgeDewarp(tile, { active: index });
  return {
    move(to) {
      const { pan, tilt } = anglesAt(to);
      turnView(tile, index, { pan: held.pan + pan - start.pan, tilt: held.tilt + tilt - start.tilt });
    },
    click: () => turnView(tile, index, start),
  };
}

function grabPanorama(tile: Tile, { projection, rect }: Extract<Port, { kind: 'panorama' }>, from: Point): Grab {
  const { facing } = dewarpNow(tile);
  return {
    move: ([x]) =>
      nudgeDewarp(tile, { facing: wrapped(facing - (x - from[0]) / (projection.scale[0] * rect.width) / DEGREE) }),
  };
}

/** Where the calibration's handles are in the picture. The radius's is at the first of a few places that is in it. */
export function handlesOf({ x, y, rx, ry }: Circle, roll: number): Record<'centre' | 'radius' | 'roll', Point> {
  const at = (degrees: number, share: number): Point => [
    x - rx * share * Math.sin(degrees * DEGREE),
    y - ry * share * Math.cos(degrees * DEGREE),
  ];
  const rim = [-120, 120, -135, -90, 90, -45, 45].map((degrees) => at(degrees, 1));
  return {
    centre: [x, y],
    radius: rim.find((point) => point.every((share) => share > 0.02 && share < 0.98)) ?? rim[0]!,
    roll: at(roll, Math.min(0.6, 0.42 / Math.max(rx, ry))),
  };
}

function grabHandle(tile: Tile, port: Flat, from: Point, reach: number): Grab {
  const { circle, roll } = tile.dewarp!;
  const start = portToFlat(port, from);
  const handle = flatToPort(port, handlesOf(circle, roll).roll);
  const offRim = Math.abs(beyond(circle, start)) * circle.rx * port.rect.width;
  return {
    move(to) {
      const [u, v] = portToFlat(port, to);
      if (Math.hypot(handle[0] - from[0], handle[1] - from[1]) < reach)
        return nudgeDewarp(tile, {
          roll: Math.round((Math.atan2((circle.x - u) / circle.rx, (circle.y - v) / circle.ry) / DEGREE) * 2) / 2,
        });
      if (offRim >= reach)
        return nudgeDewarp(tile, {
          circle: { ...circle, x: clamp(circle.x + u - start[0], 0, 1), y: clamp(circle.y + v - start[1], 0, 1) },
        });
      const wanted = (beyond(circle, [u, v]) + 1) / (beyond(circle, start) + 1);
      const factor = clamp(wanted, 0.05 / Math.min(circle.rx, circle.ry), 3 / Math.max(circle.rx, circle.ry));
      nudgeDewarp(tile, { circle: { ...circle, rx: circle.rx * factor, ry: circle.ry * factor } });
    },
  };
}

/** Null where there is nothing to take hold of. */
export function grabAt(tile: Tile, point: Point): Grab | null {
  const plan = planNow(tile);
  const port = plan && portAt(plan, point);
  if (!port) return null;
  if (port.kind === 'ptz') return grabView(tile, plan, port, point);
  if (port.kind === 'flat' && tile.calibrating && isFisheye(tile.dewarp!))
    return grabHandle(tile, port, point, HANDLE_REACH * player.grid.cellOf(tile)!.ratio);
  if (viewsOf(plan).length > 0) return grabOverview(tile, plan, port, point);
  return port.kind === 'panorama' ? grabPanorama(tile, port, point) : null;
}

/** Zooms the view under the pointer, keeping what is there about where it is. Over an outline, it zooms that one's view. */
export function zoomAt(tile: Tile, point: Point, factor: number): void {
  const plan = planNow(tile);
  const port = plan && portAt(plan, point);
  if (!port || viewsOf(plan).length === 0) return;
  const index = port.kind === 'ptz' ? port.index : (outlineAt(tile, plan, port, point) ?? activeOf(tile.dewarp!));
  const aim = dewarpNow(tile).aims[index]!;
  const { fov } = limitedFor(tile, { ...aim, fov: aim.fov / factor });
  const share = port.kind === 'ptz' ? 1 - Math.tan((fov / 2) * DEGREE) / Math.tan((aim.fov / 2) * DEGREE) : 0;
  const { pan, tilt } = anglesOf(directionInPort(plan, port, point)!);
  turnView(tile, index, {
    fov,
    pan: aim.pan + wrapped(pan - aim.pan) * share,
    tilt: aim.tilt + (tilt - aim.tilt) * share,
  });
}

function drawnOn(tile: Tile, drawn: Region) {
  const plan = planNow(tile);
  const middle: Point = [drawn[0] + drawn[2] / 2, drawn[1] + drawn[3] / 2];
  const port = plan && portAt(plan, middle);
  const edge = divided({ points: cornersOf(drawn), closed: true }, Math.max(drawn[2], drawn[3]) / 16);
  return port && { plan, port, middle, edge };
}

/** The part of the recorded picture that holds a rectangle drawn on the tile. */
export function regionUnder(tile: Tile, drawn: Region): Region | null {
  const on = drawnOn(tile, drawn);
  const places =
    on?.edge.map((point) => placeInPicture(on.plan, on.port, point)).filter((place) => place !== null) ?? [];
  return places.length > 0 ? boundsOf(places.map((place) => place.map((share) => clamp(share, 0, 1)) as Point)) : null;
}

/** The aim that takes in those directions, about the first. */
function aimAround([ahead, ...edge]: (Vector | null)[]): Partial<Aim> {
  return ahead
    ? {
        ...anglesOf(ahead),
        fov: (2 * Math.acos(Math.min(1, ...edge.map((each) => dot(ahead, each ?? ahead))))) / DEGREE,
      }
    : {};
}

/** For a region of the recorded picture. */
export function aimAtRegion(tile: Tile, region: Region): Partial<Aim> {
  const sensors = sensorsOf(tile.dewarp!, tile.shapes);
  return aimAround(
    [placeIn(region, [0.5, 0.5]), ...cornersOf(region)].map((point) => directionOfPlace({ sensors }, point)),
  );
}

/** Turns a view to a rectangle drawn on the tile: the one it was drawn on, or the active one. */
export function lookInto(tile: Tile, drawn: Region): void {
  const on = drawnOn(tile, drawn);
  if (!on || viewsOf(on.plan).length === 0) return;
  const aim = aimAround([on.middle, ...on.edge].map((point) => directionInPort(on.plan, on.port, point)));
  turnView(tile, on.port.kind === 'ptz' ? on.port.index : activeOf(tile.dewarp!), aim);
}

export const readoutOf = (tile: Tile): string => {
  const { pan, tilt, fov } = aimOf(dewarpNow(tile));
  return [pan, tilt, fov].map(Math.round).join();
};
