import type { Frames } from './frames.ts';
import type { Shelf, Shelved } from './shelf.ts';

/** Made-up pictures come this often. Play that is this fast by itself needs none. */
export const BLEND_MS = 50;

/** A picture between a frame and the next. */
export interface Blend {
  next: VideoFrame;
  /** Of the next one, above 0 and below 1. */
  share: number;
}

/** Null at the frame's own moment, before a gap or a repeat's seam, and until the next frame has come. */
export function blendAt(
  frames: Frames,
  shelf: Shelf,
  { frame }: Shelved,
  positionMs: number,
  rate: number,
): Blend | null {
  const next = shelf.get(frame + 1)?.picture;
  const [from, to] = [frames.timeOf(frame), frames.timeOf(frame + 1)];
  if (!next || from === undefined || to === undefined || frames.recorded(frame + 1) < frames.recorded(frame))
    return null;
  const steps = Math.round((to - from) / Math.abs(rate) / BLEND_MS);
  const share = Math.floor(((positionMs - from) / (to - from)) * steps) / steps;
  return share > 0 && share < 1 && frames.shownAt(to - 1) !== null ? { next, share } : null;
}

let canvas: OffscreenCanvasRenderingContext2D | undefined;

/** Fades from one picture to the next. Nothing is moved, so nothing appears where it never was. */
export function mix(picture: VideoFrame, { next, share }: Blend, timestamp: number): VideoFrame {
  const { width, height } = picture.visibleRect!;
  canvas ??= new OffscreenCanvas(width, height).getContext('2d', { alpha: false })!;
  if (canvas.canvas.width !== width || canvas.canvas.height !== height) Object.assign(canvas.canvas, { width, height });
  for (const [each, alpha] of [
    [picture, 1],
    [next, share],
  ] as const) {
    canvas.globalAlpha = alpha;
    canvas.drawImage(each, 0, 0, width, height);
  }
  return new VideoFrame(canvas.canvas, { timestamp });
}
