import type { Point, Rect, Region } from '../view.ts';
import type { Plan, Port } from './plan.ts';
import { directionAt, dot, placeIn, project, type Projection, type Vector } from './projection.ts';

// Places and lines, carried between a camera's picture and the ports that show it. A port's are in the plan's pixels.

export interface Line {
  points: Point[];
  closed: boolean;
}

/** Straight lines are followed in steps of this share of a picture. */
const STEP = 1 / 80;
/** A flat view has no place for a direction that is nearly square to it. */
const LEAST_AHEAD = 0.05;

export const regionOfRect = ({ left, top, width, height }: Rect): Region => [left, top, width, height];
const shareOf = ([x, y, width, height]: Region, [u, v]: Point): Point => [(u - x) / width, (v - y) / height];
export const holds = (region: Region, point: Point): boolean =>
  shareOf(region, point).every((share) => share >= 0 && share <= 1);

export const cornersOf = ([x, y, w, h]: Region): Point[] => [
  [x, y],
  [x + w, y],
  [x + w, y + h],
  [x, y + h],
];

export function boundsOf(points: Point[]): Region {
  const [xs, ys] = [points.map(([x]) => x), points.map(([, y]) => y)];
  const [left, top] = [Math.min(...xs), Math.min(...ys)];
  return [left, top, Math.max(...xs) - left, Math.max(...ys) - top];
}

/** With places put in between, so that it can bend. */
export function divided({ points, closed }: Line, step = STEP): Point[] {
  return points.flatMap(([x, y], i): Point[] => {
    const [u, v] = points[i + 1] ?? (closed ? points[0]! : [x, y]);
    const parts = Math.min(200, Math.ceil(Math.hypot(u - x, v - y) / step)) || 1;
    return Array.from({ length: parts }, (_, n) => [x + ((u - x) * n) / parts, y + ((v - y) * n) / parts]);
  });
}

export const portAt = ({ ports }: Plan, point: Point): Port | undefined =>
  ports.find(({ rect }) => holds(regionOfRect(rect), point));

export const flatToPort = ({ rect, region }: Extract<Port, { kind: 'flat' }>, point: Point): Point =>
  placeIn(regionOfRect(rect), shareOf(region, point));

export const portToFlat = ({ rect, region }: Extract<Port, { kind: 'flat' }>, point: Point): Point =>
  placeIn(region, shareOf(regionOfRect(rect), point));

export function directionOfPlace({ sensors }: Pick<Plan, 'sensors'>, point: Point, input = 0): Vector | null {
  const own = sensors.filter((sensor) => sensor.input === input);
  const sensor = own.length === 1 ? own[0] : own.find(({ region }) => holds(region, point));
  return sensor ? directionAt(sensor, point) : null;
}

/** What a place in a port looks at. */
export function directionInPort(plan: Plan, port: Port, point: Point): Vector | null {
  return port.kind === 'flat'
    ? directionOfPlace(plan, portToFlat(port, point), port.input)
    : directionAt(port.projection, shareOf(regionOfRect(port.rect), point));
}

/** Where a place in a port is in the first picture, if that has it. */
export function placeInPicture({ sensors }: Plan, port: Port, point: Point): Point | null {
  if (port.kind === 'flat') return port.input === 0 ? portToFlat(port, point) : null;
  const direction = directionAt(port.projection, shareOf(regionOfRect(port.rect), point));
  const [best] = sensors
    .filter(({ input }) => input === 0)
    .map((sensor) => project(sensor, direction))
    .sort((a, b) => b[2] - a[2]);
  return best && best[2] > 0 ? [best[0], best[1]] : null;
}

/** The unbroken runs of a line some of whose places are missing. */
function runsOf(points: (Point | null)[], closed: boolean): Line[] {
  const gap = points.indexOf(null);
  if (gap < 0) return [{ points: points as Point[], closed }];
  const runs: Point[][] = [[]];
  for (const point of closed ? [...points.slice(gap), ...points.slice(0, gap)] : points)
    if (point) runs.at(-1)!.push(point);
    else runs.push([]);
  return runs.filter((run) => run.length > 0).map((run) => ({ points: run, closed: false }));
}

/** A line that leaves by one side of a panorama comes back by the other, and one round the pole never closes. */
function acrossSeam({ points, closed }: Line, turn: number): Line[] {
  let last = points[0]![0];
  const along = (closed ? [...points, points[0]!] : points).map(([x, y]): Point => [
    (last = x + turn * Math.round((last - x) / turn)),
    y,
  ]);
  const meets = closed && Math.abs(last - points[0]![0]) < turn / 2;
  return [0, -1, 1].map((turns) => ({ points: along.map(([x, y]) => [x + turns * turn, y]), closed: meets }));
}

function traceDirections({ sensors }: Plan, port: Port, directions: (Vector | null)[], closed: boolean): Line[] {
  const place = (direction: Vector): Point | null => {
    if (port.kind === 'ptz' && dot(direction, port.projection.axes[2]) < LEAST_AHEAD) return null;
    const [x, y] = project(port.kind === 'flat' ? sensors[0]! : port.projection, direction);
    return port.kind === 'flat' ? flatToPort(port, [x, y]) : placeIn(regionOfRect(port.rect), [x, y]);
  };
  const runs = runsOf(
    directions.map((direction) => direction && place(direction)),
    closed,
  );
  return port.kind === 'panorama'
    ? runs.flatMap((run) => acrossSeam(run, 2 * Math.PI * port.projection.scale[0] * port.rect.width))
    : runs;
}

/** How a line drawn on the first picture runs in a port. */
export function traceLine(plan: Plan, port: Port, line: Line): Line[] {
  if (port.kind === 'flat')
    return port.input === 0 ? [{ ...line, points: line.points.map((point) => flatToPort(port, point)) }] : [];
  return traceDirections(
    plan,
    port,
    divided(line).map((point) => directionOfPlace(plan, point)),
    line.closed,
  );
}

/** The edge of a view, as it lies on a fisheye's circle or on a panorama. */
export function outlineOn(plan: Plan, port: Port, view: Projection): Line[] {
  const edge = divided({ points: cornersOf(view.region), closed: true }, 1 / 24);
  return traceDirections(
    plan,
    port,
    edge.map((point) => directionAt(view, point)),
    true,
  );
}
