import type { Sensor } from './optics.ts';
import type { Port } from './plan.ts';
import { DEGREE, directionAt, dot, placeIn, project, type Vector } from './projection.ts';

/** Where a port's nodes lie in one picture, in the form that `remap.as.ts` reads. */
export interface Layer {
  input: number;
  nodes: Float32Array;
  /** The width of a full turn, as a fraction of a picture whose two ends nearly meet. Otherwise 0. */
  period: number;
}

export interface Mesh {
  /** Pixels between nodes. */
  step: number;
  columns: number;
  layers: Layer[];
}

/** Over cells no wider than this, a straight line is within a fraction of a pixel of the true curve. */
const WIDEST_CELL = 3.5 * DEGREE;
/** So far beyond a sensor's edge, no cell has a corner that it sees. */
const FAR_BEYOND = 0.5;

/** The largest cells are quickest to draw, but would blend more of a rig's sensors than need be. */
function stepFor(port: Port, sensors: Sensor[]): number {
  if (port.kind === 'flat') return 32;
  const widest = sensors.some(({ wraps }) => wraps) ? 0 : WIDEST_CELL * port.projection.scale[0] * port.rect.width;
  return widest >= 32 && sensors.length === 1 ? 32 : widest >= 16 ? 16 : 8;
}

export function meshOf(port: Port, sensors: Sensor[]): Mesh {
  const { width, height } = port.rect;
  const step = stepFor(port, sensors);
  const [columns, rows] = [Math.ceil(width / step) + 1, Math.ceil(height / step) + 1];
  const placeOf = (node: number): [number, number] => [
    ((node % columns) * step) / width,
    (Math.floor(node / columns) * step) / height,
  ];
  if (port.kind === 'flat') {
    const nodes = new Float32Array(columns * rows * 4).fill(1);
    for (let node = 0; node < columns * rows; node++) nodes.set(placeIn(port.region, placeOf(node)), node * 4);
    return { step, columns, layers: [{ input: port.input, nodes, period: 0 }] };
  }

  const directions: Vector[] = [];
  for (let node = 0; node < columns * rows; node++) directions.push(directionAt(port.projection, placeOf(node)));
  const layers = sensors.flatMap((sensor): Layer[] => {
    const nodes = new Float32Array(directions.length * 4).fill(-1);
    const farthest = Math.cos(Math.min(Math.PI, sensor.reach + FAR_BEYOND)) - 1e-6;
    for (let node = 0; node < directions.length; node++) {
      if (dot(directions[node]!, sensor.axes[2]) < farthest) continue;
      const landing = project(sensor, directions[node]!);
      for (let part = 0; part < 3; part++) nodes[node * 4 + part] = landing[part]!;
    }
    const isSeen = directions.some((_, node) => nodes[node * 4 + 2]! > 0);
    const turn = 2 * Math.PI * sensor.scale[0];
    return isSeen ? [{ input: sensor.input, nodes, period: sensor.reach === Math.PI && turn < 1.2 ? turn : 0 }] : [];
  });
  return { step, columns, layers };
}
