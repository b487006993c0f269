import { clamp } from '../time/units.ts';
import type { Point, Region } from '../view.ts';

// One model serves both ends of a dewarp: a camera's sensor and a view on the screen each pair directions with places
// in a picture. `shaders/dewarp.frag` repeats `project` and `directionAt`.

/** Right, up and ahead. In the world, ahead is pan 0 on the horizon. */
export type Vector = [x: number, y: number, z: number];

export const FISHEYE_LENSES = ['equidistant', 'equisolid', 'stereographic', 'orthographic'] as const;
export const STITCHED_LENSES = ['equirectangular', 'cylindrical'] as const;
export const LENSES = [...FISHEYE_LENSES, 'rectilinear', ...STITCHED_LENSES] as const;
export type Lens = (typeof LENSES)[number];
export type RoundLens = Exclude<Lens, (typeof STITCHED_LENSES)[number]>;

export const DEGREE = Math.PI / 180;

/** How far from the centre an angle off the axis lands, the reverse, and the widest angle at which that still holds. */
export const LAWS: Record<RoundLens, { radius(angle: number): number; angle(radius: number): number; widest: number }> =
  {
    equidistant: { radius: (a) => a, angle: (r) => r, widest: Math.PI },
    equisolid: { radius: (a) => 2 * Math.sin(a / 2), angle: (r) => 2 * Math.asin(Math.min(1, r / 2)), widest: Math.PI },
    stereographic: { radius: (a) => 2 * Math.tan(a / 2), angle: (r) => 2 * Math.atan(r / 2), widest: 160 * DEGREE },
    orthographic: { radius: Math.sin, angle: (r) => Math.asin(Math.min(1, r)), widest: Math.PI / 2 },
    rectilinear: { radius: Math.tan, angle: Math.atan, widest: 88 * DEGREE },
  };

export const isRound = (lens: Lens): lens is RoundLens => lens !== 'equirectangular' && lens !== 'cylindrical';

export interface Projection {
  lens: Lens;
  axes: [right: Vector, up: Vector, ahead: Vector];
  /** Where its axis lands. This and the next two are in fractions of the picture. */
  centre: Point;
  /** The length of the lens's unit, across and down. */
  scale: Point;
  region: Region;
  /** It sees no farther than this from its axis, in radians. */
  reach: number;
  /** Its left and right edges meet. */
  wraps: boolean;
}

/** A place in a picture, and about how many radians inside its edge. Below zero the direction is not seen. */
export type Landing = [x: number, y: number, inside: number];

export const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** From -180 up to 180. */
export const wrapped = (degrees: number): number => degrees - 360 * Math.floor((degrees + 180) / 360);

export function directionOf(pan: number, tilt: number): Vector {
  const level = Math.cos(tilt * DEGREE);
  return [Math.sin(pan * DEGREE) * level, Math.sin(tilt * DEGREE), Math.cos(pan * DEGREE) * level];
}

export const anglesOf = ([x, y, z]: Vector): { pan: number; tilt: number } => ({
  pan: Math.atan2(x, z) / DEGREE,
  tilt: Math.asin(clamp(y, -1, 1)) / DEGREE,
});

/** Of a camera that is turned right, then raised, then rolled clockwise as seen from behind it. */
export function axesOf(yaw: number, pitch: number, roll = 0): Projection['axes'] {
  const [right, up] = [directionOf(yaw + 90, 0), directionOf(yaw, pitch + 90)];
  const [cos, sin] = [Math.cos(roll * DEGREE), Math.sin(roll * DEGREE)];
  const mixed = (a: number, b: number) => right.map((part, i) => part * a + up[i]! * b) as Vector;
  return [mixed(cos, -sin), mixed(sin, cos), directionOf(yaw, pitch)];
}

/** So that the very edge, such as a whole sphere's pole, is still seen. */
const EDGE = 1e-4;

export function project({ lens, axes, centre, scale, region, reach, wraps }: Projection, direction: Vector): Landing {
  const x = dot(direction, axes[0]);
  const y = dot(direction, axes[1]);
  const z = dot(direction, axes[2]);
  let u: number, v: number;
  let inside = Math.PI;
  if (isRound(lens)) {
    const aside = Math.sqrt(x * x + y * y);
    const angle = Math.atan2(aside, z);
    const stretch = LAWS[lens].radius(Math.min(angle, LAWS[lens].widest)) / Math.max(aside, 1e-9);
    u = x * stretch;
    v = y * stretch;
    inside = reach - angle;
  } else {
    const level = Math.sqrt(x * x + z * z);
    u = Math.atan2(x, z);
    v = lens === 'cylindrical' ? y / Math.max(level, 0.03) : Math.atan2(y, level);
  }
  const across = centre[0] + u * scale[0];
  const down = centre[1] - v * scale[1];
  if (!wraps) inside = Math.min(inside, Math.min(across - region[0], region[0] + region[2] - across) / scale[0]);
  return [across, down, Math.min(inside, Math.min(down - region[1], region[1] + region[3] - down) / scale[1]) + EDGE];
}

export function directionAt({ lens, axes, centre, scale }: Projection, point: Point): Vector {
  // This runs for every node of a mesh, where taking arrays apart would cost more than the arithmetic.
  const { 0: right, 1: up, 2: ahead } = axes;
  const u = (point[0] - centre[0]) / scale[0];
  const v = (centre[1] - point[1]) / scale[1];
  let x: number, y: number, z: number;
  if (lens === 'rectilinear') {
    z = 1 / Math.sqrt(1 + u * u + v * v);
    x = u * z;
    y = v * z;
  } else if (isRound(lens)) {
    const radius = Math.sqrt(u * u + v * v);
    const angle = LAWS[lens].angle(radius);
    const shrink = Math.sin(angle) / Math.max(radius, 1e-9);
    x = u * shrink;
    y = v * shrink;
    z = Math.cos(angle);
  } else {
    const rise = lens === 'cylindrical' ? Math.atan(v) : v;
    x = Math.sin(u) * Math.cos(rise);
    y = Math.sin(rise);
    z = Math.cos(u) * Math.cos(rise);
  }
  return [
    x * right[0] + y * up[0] + z * ahead[0],
    x * right[1] + y * up[1] + z * ahead[1],
    x * right[2] + y * up[2] + z * ahead[2],
  ];
}

export const WHOLE: Region = [0, 0, 1, 1];

export const placeIn = ([x, y, width, height]: Region, [u, v]: Point): Point => [x + u * width, y + v * height];

/** Places spread evenly over a picture, edges included. */
export const lattice = (steps: number): Point[] =>
  Array.from({ length: (steps + 1) ** 2 }, (_, i) => [(i % (steps + 1)) / steps, Math.floor(i / (steps + 1)) / steps]);

/**
 * A round lens in the middle of a region, whose width over its height is `shape`. `fov` is across the region, or for a
 * fisheye across the largest circle in it.
 */
export function centred(
  lens: RoundLens,
  axes: Projection['axes'],
  fov: number,
  shape: number,
  region = WHOLE,
): Projection {
  const half = (fov / 2) * DEGREE;
  const halfWidth = LAWS[lens].radius(half) * (lens === 'rectilinear' ? 1 : Math.max(1, shape));
  return {
    lens,
    axes,
    centre: placeIn(region, [0.5, 0.5]),
    scale: [region[2] / 2 / halfWidth, (region[3] * shape) / 2 / halfWidth],
    region,
    reach: lens === 'rectilinear' ? Math.atan(halfWidth * Math.hypot(1, 1 / shape)) : half,
    wraps: false,
  };
}
