import * as z from 'zod/mini';
import { sizeSchema } from '../dewarp/request.ts';
import { MAX_SENSORS, type Rig, rigSchema } from '../dewarp/rig.ts';
import { type Circle, type Dewarp, dewarpSchema } from '../dewarp/settings.ts';
import type { Size } from '../picture.ts';
import type { Source } from '../recording.ts';
import { pathSchema, sourceSchema } from './source.ts';

/** A dewarp is kept while it is switched off, so that its calibration is not lost. */
export const keptDewarpSchema = z.object({ on: z.boolean(), dewarp: dewarpSchema });
export type KeptDewarp = z.infer<typeof keptDewarpSchema>;

const frame = z.int().check(z.minimum(0));
const shotSchema = z.object({ source: sourceSchema, frame });
export type Shot = z.infer<typeof shotSchema>;

export interface DewarpApi {
  /** What is remembered of the camera that made pictures of that size. Unless it is `sure`, only their name and size agree. */
  camera(source: Source, size: Size): Promise<(KeptDewarp & { sure: boolean }) | null>;
  saveCamera(source: Source, size: Size, kept: KeptDewarp): Promise<void>;
  findCircle(source: Source, frame: number): Promise<Circle | null>;
  /** A PNG in base64. There is a shot for each of a rig's pictures, or null where one is missing. */
  dewarpedStill(shots: [Shot, ...(Shot | null)[]], deinterlace: boolean, dewarp: Dewarp, size: Size): Promise<string>;
  readRig(path: string): Promise<Rig>;
  writeRig(path: string, rig: Rig, replace: boolean): Promise<void>;
}

const pictureSize = z.object({ width: z.int(), height: z.int() });

export const DEWARP_ARGUMENTS: { [Name in keyof DewarpApi]: z.ZodMiniType<Parameters<DewarpApi[Name]>> } = {
  camera: z.tuple([sourceSchema, pictureSize]),
  saveCamera: z.tuple([sourceSchema, pictureSize, keptDewarpSchema]),
  findCircle: z.tuple([sourceSchema, frame]),
  dewarpedStill: z.tuple([
    z.tuple([shotSchema], z.nullable(shotSchema)).check(z.maxLength(MAX_SENSORS)),
    z.boolean(),
    dewarpSchema,
    sizeSchema,
  ]),
  readRig: z.tuple([pathSchema]),
  writeRig: z.tuple([pathSchema, rigSchema, z.boolean()]),
};
