import * as z from 'zod/mini';
import { MAX_KEYS } from '../limits.ts';
import { DEVICES_ARGUMENTS } from './devices.ts';
import { DEWARP_ARGUMENTS } from './dewarp.ts';
import { workspaceSchema } from './documents.ts';
import { DOWNLOADS_ARGUMENTS } from './downloads.ts';
import { correctionSchema, type EngineApi, launchSchema } from './engine.ts';
import { JOB_ARGUMENTS } from './jobs.ts';
import { LIBRARY_ARGUMENTS } from './library.ts';
import { LIVE_ARGUMENTS } from './live.ts';
import { RECORDER_ARGUMENTS } from './recorder.ts';
import { REVIEW_ARGUMENTS } from './review.ts';
import { settingsSchema } from './settings.ts';
import { SITE_ARGUMENTS } from './site.ts';
import { pathSchema as path, sourceSchema } from './source.ts';

/** The engine checks every call against this table before it runs. */
export const ENGINE_ARGUMENTS: { [Name in keyof EngineApi]: z.ZodMiniType<Parameters<EngineApi[Name]>> } = {
  ...REVIEW_ARGUMENTS,
  ...LIVE_ARGUMENTS,
  ...DEWARP_ARGUMENTS,
  ...JOB_ARGUMENTS,
  ...SITE_ARGUMENTS,
  ...RECORDER_ARGUMENTS,
  ...DEVICES_ARGUMENTS,
  ...LIBRARY_ARGUMENTS,
  ...DOWNLOADS_ARGUMENTS,
  hello: z.tuple([]),
  goodbye: z.tuple([]),
  keepWorkspace: z.tuple([z.nullable(workspaceSchema)]),
  saveSettings: z.tuple([z.partial(settingsSchema)]),
  expand: z.tuple([z.array(path), z.boolean()]),
  browse: z.tuple([path]),
  places: z.tuple([]),
  correction: z.tuple([sourceSchema]),
  saveCorrection: z.tuple([sourceSchema, correctionSchema]),
  addKeys: z.tuple([z.array(z.string().check(z.minLength(1), z.maxLength(256))).check(z.maxLength(MAX_KEYS))]),
  addKeyFile: z.tuple([path]),
  checksums: z.tuple([z.array(path)]),
  makeDemo: z.tuple([]),
  log: z.tuple([z.enum(['info', 'error']), z.string()]),
  control: z.tuple([z.string(), z.array(z.string())]),
  present: z.tuple([launchSchema]),
  address: z.tuple([launchSchema]),
  quit: z.tuple([]),
};
