import type { Size } from '../../common/picture.ts';
import { overlaps, type Span } from '../../common/time/spans.ts';
import { clamp } from '../../common/time/units.ts';
import { type Region, spanned } from '../../common/view.ts';
import { Canvas, type Point, yuv } from './canvas.ts';
import { type Box, BUILDINGS, GROUND, movingAt, STANDING, type Thing, type Vector } from './scene.ts';

type Bounds = [across: Span, down: Span];

const NEAREST = 0.3;
/** Of the faces that look along x, y and z: the low side, then the high one. */
const LIGHT = [0.82, 0.66, 0.92, 0.72, 0.45, 1.06];

const minus = (a: Vector, b: Vector): Vector => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a: Vector, b: Vector): Vector => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];
const unit = (a: Vector): Vector => a.map((part) => part / Math.hypot(...a)) as Vector;

/** Draws the scene from one place, far things first. */
export class Camera {
  readonly canvas: Canvas;
  readonly #at: Vector;
  readonly #axes: [right: Vector, down: Vector, ahead: Vector];
  readonly #focal: number;
  readonly #backdrop: Uint8Array;
  readonly #standing: { thing: Thing; bounds: Bounds }[];

  constructor(size: Size, at: Vector, looksAt: Vector, fieldDegrees: number) {
    const ahead = unit(minus(looksAt, at));
    const right = unit(cross(ahead, [0, 0, 1]));
    this.canvas = new Canvas(size);
    this.#at = at;
    this.#axes = [right, cross(ahead, right), ahead];
    this.#focal = size.width / 2 / Math.tan((fieldDegrees * Math.PI) / 360);

    this.canvas.rectangle(0, 0, size.width, size.height, yuv(0x8fa9c4));
    for (const patch of GROUND) this.canvas.fill(this.#project(face(patch, 2, 0)), yuv(patch.colour));
    // Each camera stands where no building comes between it and the street.
    this.#draw(BUILDINGS.filter((building) => at[1] < building.y - 4));
    this.#draw(STANDING);
    this.#standing = STANDING.map((thing) => ({ thing, bounds: this.#boundsOf(thing) }));
    this.#backdrop = this.canvas.bytes.slice();
  }

  draw(seconds: number): void {
    const { canvas } = this;
    canvas.bytes.set(this.#backdrop);
    const moving = movingAt(seconds).map((thing) => ({ thing, bounds: this.#boundsOf(thing) }));
    // What stands still is in the backdrop, and is drawn again only where it hides something that moves.
    const inFront = this.#standing.filter(({ thing, bounds: [across, down] }) =>
      moving.some(
        ({ thing: behind, bounds }) =>
          this.#away(behind) > this.#away(thing) && overlaps(across, bounds[0]) && overlaps(down, bounds[1]),
      ),
    );
    this.#draw([...moving.map(({ thing }) => thing), ...inFront.map(({ thing }) => ({ ...thing, shadow: undefined }))]);
  }

  /** Where those places on the ground are, as fractions of the picture. */
  see(places: [x: number, y: number][]): Point[] {
    const { width, height } = this.canvas.size;
    return places.flatMap(([x, y]) => this.#project([[x, y, 0]])).map(([x, y]) => [x / width, y / height]);
  }

  /** A thing's box as fractions of the picture, or null if it is out of view. */
  boxOf(thing: Thing): Region | null {
    const { width, height } = this.canvas.size;
    const [across, down] = this.#boundsAround(thing.boxes);
    const box = spanned(
      [clamp(across.from / width, 0, 1), clamp(down.from / height, 0, 1)],
      [clamp(across.to / width, 0, 1), clamp(down.to / height, 0, 1)],
    );
    return across.from < across.to && box[2] > 0.01 && box[3] > 0.01 ? box : null;
  }

  #draw(things: Thing[]): void {
    for (const { x, y, shadow: [width, depth] = [0, 0] } of things) {
      const from: Vector = [x - width / 2 + 0.2, y - depth / 2 + 0.2, 0];
      if (width) this.canvas.darken(this.#project(face({ from, to: [from[0] + width, from[1] + depth, 0] }, 2, 0)));
    }
    for (const thing of things.toSorted((a, b) => this.#away(b) - this.#away(a)))
      thing.boxes.forEach((box) => this.#box(box));
  }

  #away({ x, y }: Thing): number {
    return Math.hypot(x - this.#at[0], y - this.#at[1]);
  }

  #boundsOf({ x, y, boxes, shadow: [width, depth] = [1, 1] }: Thing): Bounds {
    const from: Vector = [x - width / 2, y - depth / 2, 0];
    const to: Vector = [x + width / 2, y + depth / 2, boxes.at(-1)!.to[2]];
    return this.#boundsAround([{ from, to }]);
  }

  #boundsAround(boxes: Pick<Box, 'from' | 'to'>[]): Bounds {
    const points = boxes.flatMap((box) => [...this.#project(face(box, 2, 0)), ...this.#project(face(box, 2, 1))]);
    const along = (axis: 0 | 1) => points.map((point) => point[axis]);
    return [along(0), along(1)].map((all) => ({ from: Math.min(...all), to: Math.max(...all) })) as Bounds;
  }

  #box(box: Box): void {
    for (const axis of [0, 1, 2] as const) {
      const side = this.#at[axis] < box.from[axis] ? 0 : this.#at[axis] > box.to[axis] ? 1 : null;
      if (side === null) continue;
      this.canvas.fill(this.#project(face(box, axis, side)), yuv(box.colour, box.glows ? 1 : LIGHT[axis * 2 + side]));
    }
  }

  /** Cuts off what is behind the lens, then applies perspective. */
  #project(corners: Vector[]): Point[] {
    const seen = corners.map((corner) => this.#axes.map((axis) => dot(minus(corner, this.#at), axis)) as Vector);
    const clipped = seen.flatMap((a, i) => {
      const b = seen[(i + 1) % seen.length]!;
      const kept = a[2] >= NEAREST ? [a] : [];
      if (a[2] >= NEAREST === b[2] >= NEAREST) return kept;
      const share = (NEAREST - a[2]) / (b[2] - a[2]);
      return [...kept, a.map((part, axis) => part + (b[axis]! - part) * share) as Vector];
    });
    const { width, height } = this.canvas.size;
    return clipped.map(([x, y, z]) => [width / 2 + (x / z) * this.#focal, height / 2 + (y / z) * this.#focal]);
  }
}

function face({ from, to }: Pick<Box, 'from' | 'to'>, axis: 0 | 1 | 2, side: 0 | 1): Vector[] {
  const ends = [from, to];
  return [0, 1, 3, 2].map((corner) => {
    const point: Vector = [...ends[side]!];
    for (const turn of [1, 2]) point[(axis + turn) % 3] = ends[(corner >> (turn - 1)) & 1]![(axis + turn) % 3]!;
    return point;
  });
}
