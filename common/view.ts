import * as z from 'zod/mini';
import { displayAspect, fitInto, type Rotation, type Size, turned } from './picture.ts';
import type { VideoInfo } from './recording.ts';
import { clamp } from './time/units.ts';

export const MAX_ZOOM = 32;

/** The neutral value and the bounds of each. Hue is in degrees and the others in percent. */
export const ADJUSTMENTS = {
  brightness: { usual: 100, least: 25, most: 300 },
  contrast: { usual: 100, least: 25, most: 300 },
  saturation: { usual: 100, least: 0, most: 300 },
  hue: { usual: 0, least: -180, most: 180 },
  gamma: { usual: 100, least: 25, most: 400 },
} as const;
export type Adjustment = keyof typeof ADJUSTMENTS;
export const ADJUSTMENT_NAMES = Object.keys(ADJUSTMENTS) as [Adjustment, ...Adjustment[]];

export const between = (least: number, most: number) => z.number().check(z.minimum(least), z.maximum(most));
const adjustment = (name: Adjustment) => between(ADJUSTMENTS[name].least, ADJUSTMENTS[name].most);
export const aspectSchema = between(0.1, 10);

/** How a user has chosen to see a recording. None of it changes what was recorded. */
export const viewSchema = z.object({
  /** Clockwise, after the file's own rotation. Flips come after it, so they are the screen's. */
  rotation: z.literal([0, 90, 180, 270]),
  flipX: z.boolean(),
  flipY: z.boolean(),
  /** Width over height of the picture as it is stored. */
  aspect: z.union([z.enum(['original', 'fill']), aspectSchema]),
  widen: z.boolean(),
  deinterlace: z.boolean(),
  zoom: between(1, MAX_ZOOM),
  /** The point of the stored picture that a zoom is centred on. */
  centre: z.tuple([between(0, 1), between(0, 1)]),
  brightness: adjustment('brightness'),
  contrast: adjustment('contrast'),
  saturation: adjustment('saturation'),
  hue: adjustment('hue'),
  gamma: adjustment('gamma'),
});
export type View = z.infer<typeof viewSchema>;

/** The part of a view that leaves every pixel where it is. */
export const UNMOVED = {
  rotation: 0,
  flipX: false,
  flipY: false,
  aspect: 'original',
  zoom: 1,
  centre: [0.5, 0.5],
  widen: false,
} satisfies Partial<View>;

export const PLAIN_VIEW: View = {
  ...UNMOVED,
  widen: true,
  deinterlace: false,
  brightness: 100,
  contrast: 100,
  saturation: 100,
  hue: 0,
  gamma: 100,
};

export const isAdjusted = (view: View): boolean =>
  ADJUSTMENT_NAMES.some((name) => view[name] !== ADJUSTMENTS[name].usual);

/** Fractions of the stored picture, from its top left. */
export type Point = [x: number, y: number];
export type Region = [x: number, y: number, width: number, height: number];

export interface Rect extends Size {
  left: number;
  top: number;
}

/** Where a picture lies in a cell. When zoomed, `rect` reaches beyond the cell. */
export interface Placing {
  rect: Rect;
  rotation: Rotation;
  flipX: boolean;
  flipY: boolean;
}

type Orientation = Omit<Placing, 'rect'>;

function orient({ rotation, flipX, flipY }: Orientation, [x, y]: Point): Point {
  const [u, v] = (
    { 0: [x, y], 90: [1 - y, x], 180: [1 - x, 1 - y], 270: [y, 1 - x] } satisfies Record<Rotation, Point>
  )[rotation];
  return [flipX ? 1 - u : u, flipY ? 1 - v : v];
}

export function toCell(placing: Placing, point: Point): Point {
  const [u, v] = orient(placing, point);
  const { left, top, width, height } = placing.rect;
  return [left + u * width, top + v * height];
}

export function toPicture({ rect, rotation, flipX, flipY }: Placing, [x, y]: Point): Point {
  const [u, v] = [(x - rect.left) / rect.width, (y - rect.top) / rect.height];
  return orient({ rotation: ((360 - rotation) % 360) as Rotation, flipX: false, flipY: false }, [
    flipX ? 1 - u : u,
    flipY ? 1 - v : v,
  ]);
}

/** The smallest rectangle around two points. */
export const spanned = ([x, y]: Point, [u, v]: Point): Region => [
  Math.min(x, u),
  Math.min(y, v),
  Math.abs(x - u),
  Math.abs(y - v),
];

export const regionInCell = (placing: Placing, [x, y, width, height]: Region): Region =>
  spanned(toCell(placing, [x, y]), toCell(placing, [x + width, y + height]));

export const rotationOf = (video: VideoInfo, { rotation = 0 }: { rotation?: Rotation }): Rotation =>
  ((video.rotation + rotation) % 360) as Rotation;

/** The size of the whole picture in a cell before any zoom, turned as it is stored. `shape` is its own aspect. */
export function fittedSize(shape: number, view: View, box: Size): Size {
  return fitInto(
    view.aspect === 'original' ? shape : view.aspect === 'fill' ? box.width / box.height : view.aspect,
    box,
  );
}

export const shapeOf = (video: VideoInfo, view: View): number => displayAspect(video, video.pixelAspect, view.widen);

/** A zoomed picture is centred where the view says, as far as it can be without showing more than its edge. */
export function place(video: VideoInfo, view: View, cell: Size, fitted?: Size): Placing {
  const orientation = { rotation: rotationOf(video, view), flipX: view.flipX, flipY: view.flipY };
  const whole = turned(
    fitted ?? fittedSize(shapeOf(video, view), view, turned(cell, orientation.rotation)),
    orientation.rotation,
  );
  const [width, height] = [Math.round(whole.width * view.zoom), Math.round(whole.height * view.zoom)];
  const [u, v] = orient(orientation, view.centre);
  const edge = (room: number, length: number, at: number) =>
    length <= room ? (room - length) >> 1 : Math.round(clamp(room / 2 - at * length, room - length, 0));
  return {
    ...orientation,
    rect: { left: edge(cell.width, width, u), top: edge(cell.height, height, v), width, height },
  };
}

/** The part of the stored picture that is in the cell. */
export function visibleRegion(placing: Placing, cell: Size): Region {
  const inside = (point: Point) => toPicture(placing, point).map((share) => clamp(share, 0, 1)) as Point;
  return spanned(inside([0, 0]), inside([cell.width, cell.height]));
}
