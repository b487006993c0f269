import * as z from 'zod/mini';
import { reshapingSchema, sizeSchema } from '../dewarp/request.ts';
import { MASK_LIMITS, maskOf } from '../masks.ts';
import { motionQuerySchema, regionSchema } from '../motion.ts';
import { OVERLAY_KINDS } from '../overlays.ts';
import { aspectSchema, between } from '../view.ts';
import { bookmarksSchema } from './documents.ts';
import { LANGUAGES } from './settings.ts';
import { pathSchema, sourceSchema } from './source.ts';

// What a job is asked to make.

export const CONTAINERS = ['mp4', 'mkv', 'mov', 'avi', 'ts'] as const;
export const STILL_FORMATS = ['jpg', 'png'] as const;
export const SOUND_FORMATS = ['m4a', 'mp3', 'wav'] as const;
export const FORMATS = [...CONTAINERS, ...STILL_FORMATS, ...SOUND_FORMATS] as const;
export type Format = (typeof FORMATS)[number];
export const CODECS = ['h264', 'h265', 'mjpeg', 'copy'] as const;
export const PRESETS = ['everywhere', 'small', 'best'] as const;
export const PAINTED_OVERLAYS = OVERLAY_KINDS.filter((kind) => kind !== 'motion');

export const isOneOf = <Name extends string>(names: readonly Name[], name: string): name is Name =>
  (names as readonly string[]).includes(name);

/** By a name's ending. */
export function formatOf(path: string): Format | undefined {
  const ending = /\.(\w+)$/.exec(path.toLowerCase())?.[1]?.replace('jpeg', 'jpg').replace('m4v', 'mp4') ?? '';
  return isOneOf(FORMATS, ending) ? ending : undefined;
}

export const isArchive = (path: string): boolean => /\.zip$/i.test(path);

export const MAKING_LIMITS = {
  inputs: 10_000,
  ranges: MASK_LIMITS.ranges,
  mosaic: 16,
  stills: 100_000,
  /** A longer gap is always closed, since an MP4 cannot hold a picture or a silence for much longer. */
  keptGapMs: 6 * 3_600_000,
};

export const MAKING_RANGES = {
  frameRate: { least: 0.01, most: 120 },
  bitRate: { least: 16_000, most: 400_000_000 },
  quality: { least: 1, most: 100 },
  keyframeSeconds: { least: 0.01, most: 600 },
  speed: { least: 1, most: 100_000 },
  fitMb: { least: 0.05, most: 1e6 },
  splitMb: { least: 0.1, most: 1e6 },
  splitSeconds: { least: 1, most: 86_400 },
  seconds: { least: 1, most: 1e7 },
};
const bounded = (name: keyof typeof MAKING_RANGES) => between(MAKING_RANGES[name].least, MAKING_RANGES[name].most);

/** A TIME as it was typed, or milliseconds. */
const moment = z.union([z.string().check(z.maxLength(200)), z.number()]);
export type Moment = z.infer<typeof moment>;
const rangeSchema = z.object({ from: z.optional(moment), to: z.optional(moment) });
export type Range = z.infer<typeof rangeSchema>;

/** How a picture is cropped and turned, as a tile shows it. */
const framingSchema = z.partial(
  z.object({
    crop: regionSchema,
    rotation: z.literal([0, 90, 180, 270]),
    flipX: z.boolean(),
    flipY: z.boolean(),
    aspect: aspectSchema,
  }),
);
export type Framing = z.infer<typeof framingSchema>;

const hidden = {
  /** Milliseconds in these count from its own first frame. */
  masks: z.optional(z.array(maskOf(moment)).check(z.maxLength(MASK_LIMITS.masks))),
  mutes: z.optional(z.array(rangeSchema).check(z.maxLength(MASK_LIMITS.mutes))),
};

const inputSchema = z.object({
  source: sourceSchema,
  /** The camera's. By default it comes from the file's. */
  name: z.optional(z.string().check(z.maxLength(200))),
  /** What the user adds to its clock. */
  correctionMs: z.optional(z.int()),
  /** Where its first frame is on the clock that ranges in milliseconds are on. By default its wall time says. */
  originMs: z.optional(z.number()),
  ...hidden,
  /** Its regions are those of the picture as its file says to turn it, and not as it is stored. */
  upright: z.optional(z.boolean()),
  deinterlace: z.optional(z.boolean()),
  framing: z.optional(framingSchema),
  reshaping: z.optional(reshapingSchema),
  /** The sources with its rig's other pictures, and where each begins from its own first frame. */
  partners: z.optional(z.array(z.object({ source: sourceSchema, afterMs: z.optional(z.number()), ...hidden }))),
  overlayFiles: z.optional(z.array(pathSchema)),
  /** Only the stretches in which this finds something. */
  motion: z.optional(motionQuerySchema),
});
export type Input = z.infer<typeof inputSchema>;

const recipeSchema = z.partial(
  z.object({
    format: z.enum(FORMATS),
    /** With none, whole groups are copied where the kind of job allows. `copy` never encodes a picture. */
    codec: z.enum(CODECS),
    preset: z.enum(PRESETS),
    size: sizeSchema,
    frameRate: bounded('frameRate'),
    bitRate: bounded('bitRate'),
    quality: bounded('quality'),
    keyframeSeconds: bounded('keyframeSeconds'),
    /** Megabytes are millions of bytes. */
    fitMb: bounded('fitMb'),
    hardware: z.boolean(),
    sound: z.boolean(),
    gaps: z.enum(['keep', 'close']),
    speed: bounded('speed'),
    timestamp: z.boolean(),
    overlays: z.array(z.enum(OVERLAY_KINDS)),
    mosaic: z.boolean(),
    splitMb: bounded('splitMb'),
    splitSeconds: bounded('splitSeconds'),
    /** How long a stream is recorded for. */
    seconds: bounded('seconds'),
    order: z.enum(['time', 'given']),
    keepOverlaps: z.boolean(),
    originals: z.boolean(),
  }),
);
export type Recipe = z.infer<typeof recipeSchema>;

export const MAKING_KINDS = ['clip', 'merge', 'convert', 'export'] as const;
export type MakingKind = (typeof MAKING_KINDS)[number];

const password = z.optional(z.string().check(z.minLength(1), z.maxLength(256)));

export const makingSchema = z.object({
  kind: z.enum(MAKING_KINDS),
  inputs: z.array(inputSchema).check(z.minLength(1), z.maxLength(MAKING_LIMITS.inputs)),
  /** With none, all of the footage. */
  ranges: z.array(rangeSchema).check(z.maxLength(MAKING_LIMITS.ranges)),
  /** A file, or a folder if it has no ending that Yagura knows. */
  output: pathSchema,
  replace: z.boolean(),
  recipe: recipeSchema,
  language: z.enum(LANGUAGES),
  /** These are for an export. */
  password,
  bookmarks: z.optional(bookmarksSchema),
  note: z.optional(z.string().check(z.maxLength(2000))),
});
export type Making = z.infer<typeof makingSchema>;

export const checkingSchema = z.object({ kind: z.literal('verify'), path: pathSchema, password });
export type Checking = z.infer<typeof checkingSchema>;

export const hidesSomething = (input: Input): boolean =>
  [input, ...(input.partners ?? [])].some(({ masks = [], mutes = [] }) => masks.length + mutes.length > 0);
