import * as z from 'zod/mini';
import { YaguraError } from '../errors.ts';
import { between } from '../view.ts';
import { FISHEYE_LENSES, isRound, STITCHED_LENSES } from './projection.ts';
import { rigSchema } from './rig.ts';

export const MOUNTS = ['ceiling', 'wall', 'table'] as const;
export const CAMERA_LENSES = [...FISHEYE_LENSES, ...STITCHED_LENSES] as const;
export type CameraLens = (typeof CAMERA_LENSES)[number];

/** How many PTZ views each mode has. `original` is a fisheye's circle, or a rig's pictures side by side. */
// prettier-ignore
export const PTZ_VIEWS = {
  original: 0, panorama: 0, 'dual-180': 0, ptz: 1, '2-ptz': 2, '4-ptz': 4,
  'circle-3-ptz': 3, 'circle-8-ptz': 8, 'panorama-1-ptz': 1, 'panorama-3-ptz': 3,
} as const;
export type Mode = keyof typeof PTZ_VIEWS;
export const MODES = Object.keys(PTZ_VIEWS) as [Mode, ...Mode[]];
export const MAX_VIEWS = 8;
export const MAX_PRESETS = 16;

export interface Range {
  least: number;
  most: number;
}

export const RANGES = {
  pan: { least: -360, most: 360 },
  tilt: { least: -90, most: 90 },
  fov: { least: 2, most: 160 },
  roll: { least: -180, most: 180 },
  pitch: { least: -90, most: 90 },
} satisfies Record<string, Range>;

/** An orthographic lens folds back on itself beyond 180 degrees. */
export const lensFovRange = (lens: CameraLens): Range =>
  isRound(lens) ? { least: 160, most: lens === 'orthographic' ? 180 : 230 } : { least: 60, most: 360 };
export const usualLensFov = (lens: CameraLens): number => (isRound(lens) ? 180 : 360);

export const within = ({ least, most }: Range) => between(least, most);

const aimSchema = z.object({ pan: within(RANGES.pan), tilt: within(RANGES.tilt), fov: within(RANGES.fov) });
export type Aim = z.infer<typeof aimSchema>;

/** Its centre, and its radius across and down, in fractions of the stored picture's width and height. */
const circleSchema = z.object({ x: between(0, 1), y: between(0, 1), rx: between(0.02, 4), ry: between(0.02, 4) });
export type Circle = z.infer<typeof circleSchema>;

const fields = z.object({
  /** With a rig, the next six count for nothing. */
  rig: z.nullable(rigSchema),
  lens: z.enum(CAMERA_LENSES),
  lensFov: z.number(),
  mount: z.enum(MOUNTS),
  circle: circleSchema,
  roll: within(RANGES.roll),
  /** How far a camera that should be level looks up. */
  pitch: within(RANGES.pitch),
  mode: z.enum(MODES),
  aims: z.array(aimSchema).check(z.length(MAX_VIEWS)),
  /** The PTZ view that the controls act on, from 0. */
  active: z.int().check(z.minimum(0), z.maximum(MAX_VIEWS - 1)),
  /** The pan at the middle of a panorama that goes all round. */
  facing: within(RANGES.pan),
  presets: z.array(z.nullable(aimSchema)).check(z.maxLength(MAX_PRESETS)),
});

/** What a camera's optics are, and how its user looks through them. */
export type Dewarp = z.infer<typeof fields>;
export type Optics = Pick<Dewarp, 'rig' | 'lens' | 'lensFov' | 'mount' | 'circle' | 'roll' | 'pitch'>;

const isIn = (value: number, { least, most }: Range): boolean => value >= least && value <= most;

export const dewarpSchema = fields.check(
  z.refine(({ lens, lensFov }) => isIn(lensFov, lensFovRange(lens)), { path: ['lensFov'] }),
);

export function checkRange(name: string, value: number, range: Range): void {
  if (!isIn(value, range)) throw new YaguraError('out-of-range', { name, value, ...range });
}

export const isFisheye = ({ rig, lens }: Pick<Optics, 'rig' | 'lens'>): boolean => !rig && isRound(lens);
