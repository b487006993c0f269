import type { Sensor } from './optics.ts';
import type { Port } from './plan.ts';
import { DEGREE, directionAt, dot, placeIn, project } from './projection.ts';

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
const WIDEST_CELL = 3 * DEGREE;
/** So far beyond a sensor's edge, no cell has a corner that it sees. */
const FAR_BEYOND = 0.5;

export function meshOf(port: Port, sensors: Sensor[]): Mesh {
  const { width, height } = port.rect;
  const isFine =
    port.kind !== 'flat' &&
    (16 / (port.projection.scale[0] * width) > WIDEST_CELL || sensors.some(({ wraps }) => wraps));
  const step = isFine ? 8 : 16;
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

  const directions = Array.from({ length: columns * rows }, (_, node) => directionAt(port.projection, placeOf(node)));
  const layers = sensors.flatMap((sensor): Layer[] => {
    const nodes = new Float32Array(directions.length * 4).fill(-1);
    const farthest = Math.cos(Math.min(Math.PI, sensor.reach + FAR_BEYOND)) - 1e-6;
    directions.forEach((direction, node) => {
      if (dot(direction, sensor.axes[2]) < farthest) return;
      const [x, y, inside] = project(sensor, direction);
      nodes[node * 4] = x;
      nodes[node * 4 + 1] = y;
      nodes[node * 4 + 2] = inside;
    });
    const isSeen = directions.some((_, node) => nodes[node * 4 + 2]! > 0);
    const turn = 2 * Math.PI * sensor.scale[0];
    return isSeen ? [{ input: sensor.input, nodes, period: sensor.reach === Math.PI && turn < 1.2 ? turn : 0 }] : [];
  });
  return { step, columns, layers };
}
