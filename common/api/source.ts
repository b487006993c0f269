import * as z from 'zod/mini';
import { FRAME_RATES, MAX_FOLDER_ENTRIES } from '../limits.ts';

export const pathSchema = z.string().check(z.minLength(1), z.maxLength(32_768));
export const frameRateSchema = z.number().check(z.minimum(FRAME_RATES.least), z.maximum(FRAME_RATES.most));
export const sourceSchema = z.object({
  path: pathSchema,
  channel: z.int().check(z.minimum(1), z.maximum(256)),
  more: z.optional(z.array(pathSchema).check(z.maxLength(MAX_FOLDER_ENTRIES))),
  day: z.optional(z.iso.date()),
  rate: z.optional(frameRateSchema),
  reference: z.optional(pathSchema),
  held: z.optional(z.string()),
});
