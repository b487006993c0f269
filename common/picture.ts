export interface Size {
  width: number;
  height: number;
}

export type Rotation = 0 | 90 | 180 | 270;

export const turned = ({ width, height }: Size, rotation: Rotation): Size =>
  rotation % 180 ? { width: height, height: width } : { width, height };

/** How a decoder is to deliver a picture. */
export interface Look {
  /** Device pixels to fit the picture into, or null for full resolution. */
  box: Size | null;
  /** Show half-width pictures at 16:9. */
  widen: boolean;
  /** Fill the box, whatever the picture's shape. */
  stretch: boolean;
  /** Show one field, so that moving things have no combed edges. */
  deinterlace: boolean;
  /** Decoding may cut corners that a small moving picture hides. */
  draft: boolean;
  /** No frame near this one is wanted, so nothing is decoded ahead. */
  alone: boolean;
}

/** Recorders save bandwidth in "1080N" and like modes by dropping every other column, and set no aspect flag. */
const HALF_WIDTH_SIZES = new Set(['960x1080', '944x1080', '960x1088', '640x720', '1280x1440', '1920x2160']);

export const isHalfWidth = (size: Size, pixelAspect: number | null): boolean =>
  (pixelAspect ?? 1) === 1 && HALF_WIDTH_SIZES.has(`${size.width}x${size.height}`);

/** Width over height of the picture as it should be seen. */
export function displayAspect(size: Size, pixelAspect: number | null, widen: boolean): number {
  return widen && isHalfWidth(size, pixelAspect) ? 16 / 9 : (size.width * (pixelAspect ?? 1)) / size.height;
}

const even = (value: number): number => Math.max(2, Math.floor(value / 2 + 0.01) * 2);

/** The largest size of that shape inside `box`. Both sides are even, as 4:2:0 pictures need. */
export function fitInto(aspect: number, box: Size): Size {
  return {
    width: even(Math.min(box.width, box.height * aspect)),
    height: even(Math.min(box.height, box.width / aspect)),
  };
}

/** The size at which a decoder delivers a picture for a box. */
export const sizeFor = (
  own: Size,
  pixelAspect: number | null,
  box: Size,
  { widen, stretch }: Pick<Look, 'widen' | 'stretch'>,
): Size => fitInto(stretch ? box.width / box.height : displayAspect(own, pixelAspect, widen), box);

export const sameSize = (a: Size, b: Size): boolean => a.width === b.width && a.height === b.height;

export const chromaOf = ({ width, height }: Size): Size => ({
  width: Math.ceil(width / 2),
  height: Math.ceil(height / 2),
});

export const i420Bytes = ({ width, height }: Size): number =>
  width * height + 2 * Math.ceil(width / 2) * Math.ceil(height / 2);
