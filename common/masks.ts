import * as z from 'zod/mini';
import { regionSchema } from './motion.ts';
import type { Point, Region } from './view.ts';

export const MASK_SHAPES = ['rectangle', 'ellipse'] as const;
export const MASK_FILLS = ['solid', 'pixelated'] as const;
export const MASK_LIMITS = { masks: 64, keys: 2000, mutes: 1000, ranges: 1000 };

/** A mask whose key positions are at times of that kind. */
export const maskOf = <Time extends z.ZodMiniType>(time: Time) =>
  z.object({
    shape: z.enum(MASK_SHAPES),
    fill: z.enum(MASK_FILLS),
    keys: z.array(z.object({ at: time, region: regionSchema })).check(z.minLength(1), z.maxLength(MASK_LIMITS.keys)),
  });

/** Its keys are in order, and count milliseconds from the recording's first frame. */
export const maskSchema = maskOf(z.number());
export type Mask = z.infer<typeof maskSchema>;

const spans = (most: number) => z.array(z.object({ from: z.number(), to: z.number() })).check(z.maxLength(most));

/** What a user has marked on a recording for the files that are made from it. Times count from its first frame. */
export const editsSchema = z.object({
  ranges: spans(MASK_LIMITS.ranges),
  masks: z.array(maskSchema).check(z.maxLength(MASK_LIMITS.masks)),
  mutes: spans(MASK_LIMITS.mutes),
});
export type Edits = z.infer<typeof editsSchema>;

/** It moves evenly from key to key, and stands still before the first and after the last. */
export function maskRegionAt({ keys }: Mask, elapsedMs: number): Region {
  const before = keys.findLast(({ at }) => at <= elapsedMs) ?? keys[0]!;
  const after = keys.find(({ at }) => at > elapsedMs) ?? before;
  const share = after === before ? 0 : (elapsedMs - before.at) / (after.at - before.at);
  return before.region.map((part, i) => part + (after.region[i]! - part) * share) as Region;
}

const ELLIPSE_CORNERS = 32;

export function maskOutline(mask: Mask, elapsedMs: number): Point[] {
  const [x, y, width, height] = maskRegionAt(mask, elapsedMs);
  const [corners, turn, reach] = mask.shape === 'ellipse' ? [ELLIPSE_CORNERS, 0, 0.5] : [4, 0.5, Math.SQRT1_2];
  return Array.from({ length: corners }, (_, i) => {
    const angle = ((i + turn) / corners) * 2 * Math.PI;
    return [x + width * (0.5 + reach * Math.cos(angle)), y + height * (0.5 + reach * Math.sin(angle))];
  });
}
