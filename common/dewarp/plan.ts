import { fitInto, type Size } from '../picture.ts';
import { clamp } from '../time/units.ts';
import { type Point, type Rect, type Region, spanned } from '../view.ts';
import { activeOf } from './aim.ts';
import { type Reach, reachOf, type Sensor, sensorsOf } from './optics.ts';
import { axesOf, centred, DEGREE, directionAt, lattice, type Projection, project, WHOLE } from './projection.ts';
import { type Dewarp, isFisheye, PTZ_VIEWS, type Range } from './settings.ts';

/** One view within a dewarped picture. Its rectangle begins on even pixels. */
export type Port = { rect: Rect } & (
  | { kind: 'flat'; input: number; region: Region }
  | { kind: 'panorama'; projection: Projection }
  | { kind: 'ptz'; projection: Projection; index: number }
);

/** All that it takes to draw a dewarped picture, on the processor or the GPU. */
export interface Plan {
  size: Size;
  sensors: Sensor[];
  ports: Port[];
}

export interface Canvas {
  size: Size;
  /** Each picture's width over its height. */
  shapes: number[];
  /** A panorama that is alone takes the whole size, whatever its shape. */
  fill?: boolean;
  /** Shows what is being calibrated beside its effect, whatever the mode. */
  calibrating?: boolean;
}

const GAP = 2;
/** A panorama may be this much taller or flatter than its angles make it. */
const MOST_STRETCH = 1.55;
/** Nearer the pole than this, a panorama would show only smears. */
const STEEPEST = { allRound: 78, ahead: 55 };

const even = (pixels: number): number => 2 * Math.round(pixels / 2);

/** The part of a rectangle between those shares of it, less a gap towards any neighbour. */
function part({ left, top, width, height }: Rect, [x, y, w, h]: Region, gap = GAP): Rect {
  const along = (length: number, from: number, share: number) => {
    const start = even(length * from);
    return [start, Math.max(0, (from + share > 0.999 ? length : even(length * (from + share)) - gap) - start)] as const;
  };
  const [across, down] = [along(width, x, w), along(height, y, h)];
  return { left: left + across[0], top: top + down[0], width: across[1], height: down[1] };
}

const cells = (rect: Rect, columns: number, rows: number, gap = GAP): Rect[] =>
  Array.from({ length: columns * rows }, (_, i) =>
    part(rect, [(i % columns) / columns, Math.floor(i / columns) / rows, 1 / columns, 1 / rows], gap),
  );

function fitted(rect: Rect, shape: number): Rect {
  const { width, height } = fitInto(shape, rect);
  if (width > rect.width || height > rect.height) return rect;
  return {
    left: rect.left + ((rect.width - width) >> 2) * 2,
    top: rect.top + ((rect.height - height) >> 2) * 2,
    width,
    height,
  };
}

/** The angles that a panorama spans. */
function spanOf({ pan, tilt }: Reach, facing: number): { middle: number; wide: number; tilt: Range } {
  const steepest = pan ? STEEPEST.ahead : STEEPEST.allRound;
  const [least, most] = [Math.max(tilt.least, -steepest), Math.min(tilt.most, steepest)];
  return {
    middle: pan ? (pan.least + pan.most) / 2 : facing,
    wide: pan ? pan.most - pan.least : 360,
    tilt: most - least > 10 ? { least, most } : tilt,
  };
}

function panorama(rect: Rect, { middle, wide, tilt }: ReturnType<typeof spanOf>, fill = false): Port {
  const tall = tilt.most - tilt.least;
  const shape = clamp(rect.width / rect.height, wide / tall / MOST_STRETCH, (wide / tall) * MOST_STRETCH);
  return {
    kind: 'panorama',
    rect: fill ? rect : fitted(rect, shape),
    projection: {
      lens: 'equirectangular',
      axes: axesOf(middle, 0),
      centre: [0.5, tilt.most / tall],
      scale: [1 / (wide * DEGREE), 1 / (tall * DEGREE)],
      region: WHOLE,
      reach: Math.PI,
      wraps: wide === 360,
    },
  };
}

/** A fisheye's circle, made round, or the sensors' pictures in the rows that let them be largest. */
function originals(rect: Rect, dewarp: Dewarp, sensors: Sensor[], shapes: number[]): Port[] {
  if (isFisheye(dewarp)) {
    const { x, y, rx, ry } = dewarp.circle;
    const region = spanned([Math.max(0, x - rx), Math.max(0, y - ry)], [Math.min(1, x + rx), Math.min(1, y + ry)]);
    return [{ kind: 'flat', input: 0, region, rect: fitted(rect, region[2] / rx / (region[3] / ry)) }];
  }
  const shapeOf = ({ input, region }: Sensor) => ((shapes[input] ?? shapes[0]!) * region[2]) / region[3];
  const [count, shape] = [sensors.length, shapeOf(sensors[0]!)];
  const widthWith = (columns: number) =>
    Math.min(rect.width / columns, (rect.height / Math.ceil(count / columns)) * shape);
  const [columns] = sensors
    .map((_, i) => i + 1)
    .filter((each) => count % each === 0)
    .sort((a, b) => widthWith(b) - widthWith(a)) as [number];
  const places = cells(fitted(rect, (shape * columns ** 2) / count), columns, count / columns);
  return sensors.map((sensor, i) => ({
    kind: 'flat',
    input: sensor.input,
    region: sensor.region,
    rect: fitted(places[i]!, shapeOf(sensor)),
  }));
}

function portsOf(dewarp: Dewarp, sensors: Sensor[], { size, shapes, fill, calibrating }: Canvas): Port[] {
  const all = { left: 0, top: 0, ...size };
  const span = spanOf(reachOf(dewarp, shapes), dewarp.facing);
  const ptz = (rect: Rect, index: number): Port => {
    const { pan, tilt, fov } = dewarp.aims[index]!;
    return {
      kind: 'ptz',
      index,
      rect,
      projection: centred('rectilinear', axesOf(pan, tilt), fov, rect.width / rect.height),
    };
  };
  const underPanorama = (rect: Rect, views: number, first = 0): Port[] => {
    const share = clamp(((rect.width / rect.height) * (span.tilt.most - span.tilt.least) * 1.2) / span.wide, 0.2, 0.5);
    const below = cells(part(rect, [0, share, 1, 1 - share]), views, 1);
    return [panorama(part(rect, [0, 0, 1, share]), span), ...below.map((each, i) => ptz(each, first + i))];
  };
  const withCircle = (side: number, at: number): Port[] => {
    const places = cells(all, side, side);
    return [...originals(places[at]!, dewarp, sensors, shapes), ...places.toSpliced(at, 1).map(ptz)];
  };
  if (calibrating && !isFisheye(dewarp)) return underPanorama(all, 1, activeOf(dewarp));
  if (calibrating) {
    const [left, right] = cells(all, 2, 1) as [Rect, Rect];
    return [
      { kind: 'flat', input: 0, region: WHOLE, rect: fitted(left, shapes[0]!) },
      ...underPanorama(right, 1, activeOf(dewarp)),
    ];
  }
  switch (dewarp.mode) {
    case 'original':
      return originals(all, dewarp, sensors, shapes);
    case 'panorama':
      return [panorama(all, span, fill)];
    case 'dual-180':
      return cells(all, 1, 2, fill ? 0 : GAP).map((rect, i) =>
        panorama(rect, { ...span, middle: span.middle + i * 180, wide: 180 }, fill),
      );
    case 'ptz':
      return [ptz(all, 0)];
    case '2-ptz':
      return (size.width >= size.height ? cells(all, 2, 1) : cells(all, 1, 2)).map(ptz);
    case '4-ptz':
      return cells(all, 2, 2).map(ptz);
    case 'circle-3-ptz':
      return withCircle(2, 0);
    case 'circle-8-ptz':
      return withCircle(3, 4);
    case 'panorama-1-ptz':
    case 'panorama-3-ptz':
      return underPanorama(all, PTZ_VIEWS[dewarp.mode]);
  }
}

/** With no dewarp, the picture is only resized. */
export function planOf(dewarp: Dewarp | null, canvas: Canvas): Plan {
  const { size } = canvas;
  if (!dewarp)
    return {
      size,
      sensors: [],
      ports: [{ kind: 'flat', input: 0, region: WHOLE, rect: { left: 0, top: 0, ...size } }],
    };
  const sensors = sensorsOf(dewarp, canvas.shapes);
  return {
    size,
    sensors,
    ports: portsOf(dewarp, sensors, canvas).filter(({ rect }) => rect.width >= 2 && rect.height >= 2),
  };
}

/** How many of a picture's pixels lie along one of a port's, for the most part. Infinity where it shows none of them. */
export function densityOf(port: Port, sensors: Sensor[], input: number, { width, height }: Size): number {
  const { rect } = port;
  if (port.kind === 'flat')
    return port.input === input
      ? Math.min((port.region[2] * width) / rect.width, (port.region[3] * height) / rect.height)
      : Infinity;
  const found = sensors
    .filter((sensor) => sensor.input === input)
    .flatMap((sensor) =>
      lattice(4).flatMap(([x, y]) => {
        const from = (point: Point) => project(sensor, directionAt(port.projection, point));
        const here = from([x, y]);
        if (here[2] < 0) return [];
        const step = ([u, v]: ReturnType<typeof from>) => Math.hypot((u - here[0]) * width, (v - here[1]) * height);
        return Math.sqrt(step(from([x + 1 / rect.width, y])) * step(from([x, y + 1 / rect.height])));
      }),
    );
  if (found.length > 0) return found.sort((a, b) => a - b)[found.length >> 1]!;
  // A sensor may still show between the places that were tried.
  const own = sensors.find((sensor) => sensor.input === input);
  return own ? (own.scale[0] * width) / (port.projection.scale[0] * rect.width) : Infinity;
}

/** How many times a picture can be halved and still have a pixel for each one that is shown. */
export const halvingsFor = (density: number): number => clamp(Math.floor(Math.log2(density)), 0, 5) || 0;
