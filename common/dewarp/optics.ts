import { clamp } from '../time/units.ts';
import type { Point } from '../view.ts';
import {
  anglesOf,
  axesOf,
  centred,
  DEGREE,
  directionAt,
  isRound,
  lattice,
  LAWS,
  placeIn,
  type Projection,
  WHOLE,
  wrapped,
} from './projection.ts';
import { regionOf, type Rig } from './rig.ts';
import { isFisheye, type Optics, type Range } from './settings.ts';

export interface Sensor extends Projection {
  /** Which of the pictures it is in. */
  input: number;
}

/** The directions that a camera sees, in degrees. */
export interface Reach {
  /** Null if it sees all round. */
  pan: Range | null;
  tilt: Range;
}

/** A rig is taken to see all round unless this much lies between two of the directions that were tried. */
const LEAST_GAP = 25;

export function rigSensors(rig: Rig, shapes: number[]): Sensor[] {
  return rig.sensors.map(({ yaw, pitch, roll, fov, lens }, i) => {
    const [input, region] = [rig.pictures === 'sources' ? i : 0, regionOf(rig, i)];
    const shape = ((shapes[input] ?? shapes[0]!) * region[2]) / region[3];
    return { input, ...centred(lens, axesOf(yaw, pitch, roll), fov, shape, region) };
  });
}

/** `shapes` has each picture's width over its height. */
export function sensorsOf({ rig, lens, lensFov, mount, circle, roll, pitch }: Optics, shapes: number[]): Sensor[] {
  if (rig) return rigSensors(rig, shapes);
  const [level, whole] = [axesOf(0, pitch, roll), { input: 0, lens, region: WHOLE }];
  if (!isRound(lens)) {
    const across = 1 / (lensFov * DEGREE);
    // Pixels are taken to be square, unless that would reach past the poles.
    const down = Math.max(across * shapes[0]!, lens === 'equirectangular' ? 1 / Math.PI : 0);
    return [
      { ...whole, axes: level, centre: [0.5, 0.5], scale: [across, down], reach: Math.PI, wraps: lensFov === 360 },
    ];
  }
  const reach = (lensFov / 2) * DEGREE;
  const radius = LAWS[lens].radius(reach);
  const axes = { ceiling: axesOf(0, -90, roll), wall: level, table: axesOf(180, 90, roll) }[mount];
  return [
    {
      ...whole,
      axes,
      centre: [circle.x, circle.y],
      scale: [circle.rx / radius, circle.ry / radius],
      reach,
      wraps: false,
    },
  ];
}

function reachOfSensors(sensors: Sensor[]): Reach {
  const seen = sensors.flatMap((sensor) =>
    lattice(24).map((point: Point) => anglesOf(directionAt(sensor, placeIn(sensor.region, point)))),
  );
  const tilts = seen.map(({ tilt }) => tilt);
  const pans = seen.map(({ pan }) => pan).sort((a, b) => a - b);
  const gaps = pans.map((pan, i) => (pans[i + 1] ?? pans[0]! + 360) - pan);
  const gap = Math.max(...gaps);
  const middle = wrapped(pans[gaps.indexOf(gap)]! + gap / 2 + 180);
  return {
    pan: gap < LEAST_GAP ? null : { least: middle - 180 + gap / 2, most: middle + 180 - gap / 2 },
    tilt: { least: Math.min(...tilts), most: Math.max(...tilts) },
  };
}

const reaches = new Map<string, Reach>();

export function reachOf(optics: Optics, shapes: number[]): Reach {
  const { mount, lensFov, pitch } = optics;
  const half = lensFov / 2;
  if (!isFisheye(optics)) {
    const sensors = sensorsOf(optics, shapes);
    const key = JSON.stringify(sensors);
    if (reaches.size > 100) reaches.clear();
    if (!reaches.has(key)) reaches.set(key, reachOfSensors(sensors));
    return reaches.get(key)!;
  }
  if (mount === 'ceiling') return { pan: null, tilt: { least: -90, most: half - 90 } };
  if (mount === 'table') return { pan: null, tilt: { least: 90 - half, most: 90 } };
  return {
    pan: { least: -half, most: half },
    tilt: { least: clamp(pitch - half, -90, 90), most: clamp(pitch + half, -90, 90) },
  };
}
