import * as z from 'zod/mini';
import type { Problem } from '../errors.ts';
import { type MotionEvent, type MotionQuery, motionQuerySchema, type MotionSample } from '../motion.ts';
import type { Overlays } from '../overlays.ts';
import type { Source, Start } from '../recording.ts';
import type { Span } from '../time/spans.ts';
import { type Lists, listsSchema, playlistSchema, type Workspace, workspaceSchema } from './documents.ts';
import { STILL_TYPES } from './settings.ts';
import { pathSchema, sourceSchema } from './source.ts';

const frame = z.int().check(z.minimum(0));

export const captureSchema = z.object({
  source: sourceSchema,
  frame,
  /** Empty for the usual one. */
  folder: z.string(),
  /** Without its ending. A number is added if it is taken. */
  name: z.string().check(z.minLength(1)),
  type: z.enum(STILL_TYPES),
  /** The picture as the page drew it, as PNG in base64. Without it, the frame is saved as it was recorded. */
  viewed: z.optional(z.string()),
});
export type CaptureRequest = z.infer<typeof captureSchema>;

/** When a source has footage. Unless it is `exact`, only its beginning was read and its end is a guess. */
export interface Coverage {
  start: Start;
  /** On the recorder's clock, from its reading at the first frame. */
  stretches: Span[];
  exact: boolean;
}

/** What the engine does for someone who reviews footage. Pictures are in base64. */
export interface ReviewApi {
  /** A small JPEG of a frame. Null if it cannot be decoded, or there is only sound. */
  preview(source: Source, frame: number, width: number): Promise<string | null>;
  /** A PNG of a frame, at full size and turned only as its file says. */
  still(source: Source, frame: number, deinterlace: boolean): Promise<string>;
  /** Gives the new file's path. */
  capture(request: CaptureRequest): Promise<string>;
  coverage(source: Source, whole: boolean): Promise<Coverage>;
  /** From inside the footage, from the files beside it, and from `files`. */
  overlays(source: Source, files: string[]): Promise<Overlays>;
  /** The first search of a source decodes it, and reports its progress to the window. */
  motionEvents(source: Source, query: MotionQuery): Promise<MotionEvent[]>;
  motionSamples(source: Source, query: MotionQuery, span: Span): Promise<MotionSample[]>;
  cancelMotion(source: Source): Promise<void>;
  /** Those of the paths at which there is nothing. */
  missing(paths: string[]): Promise<string[]>;
  /** Shows a file in the system's file manager. */
  reveal(path: string): Promise<void>;
  saveLists(changes: Partial<Lists>): Promise<void>;
  readPlaylist(path: string): Promise<{ sources: Source[]; problems: Problem[] }>;
  writePlaylist(path: string, sources: Source[], replace: boolean): Promise<void>;
  readWorkspace(path: string): Promise<Workspace>;
  writeWorkspace(path: string, workspace: Workspace, replace: boolean): Promise<void>;
  writeCsv(path: string, rows: (string | number)[][], replace: boolean): Promise<void>;
}

export const REVIEW_ARGUMENTS: { [Name in keyof ReviewApi]: z.ZodMiniType<Parameters<ReviewApi[Name]>> } = {
  preview: z.tuple([sourceSchema, frame, z.int().check(z.minimum(16), z.maximum(1024))]),
  still: z.tuple([sourceSchema, frame, z.boolean()]),
  capture: z.tuple([captureSchema]),
  coverage: z.tuple([sourceSchema, z.boolean()]),
  overlays: z.tuple([sourceSchema, z.array(pathSchema)]),
  motionEvents: z.tuple([sourceSchema, motionQuerySchema]),
  motionSamples: z.tuple([sourceSchema, motionQuerySchema, z.object({ from: z.number(), to: z.number() })]),
  cancelMotion: z.tuple([sourceSchema]),
  missing: z.tuple([z.array(pathSchema)]),
  reveal: z.tuple([pathSchema]),
  saveLists: z.tuple([z.partial(listsSchema)]),
  readPlaylist: z.tuple([pathSchema]),
  writePlaylist: z.tuple([pathSchema, playlistSchema, z.boolean()]),
  readWorkspace: z.tuple([pathSchema]),
  writeWorkspace: z.tuple([pathSchema, workspaceSchema, z.boolean()]),
  writeCsv: z.tuple([pathSchema, z.array(z.array(z.union([z.string(), z.number()]))), z.boolean()]),
};
