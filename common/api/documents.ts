import * as z from 'zod/mini';
import { MAX_FOLDER_ENTRIES } from '../limits.ts';
import { editsSchema } from '../masks.ts';
import { viewSchema } from '../view.ts';
import { keptDewarpSchema } from './dewarp.ts';
import { LAYOUTS, MAX_TILES, MAX_WINDOWS } from './layouts.ts';
import { pathSchema, sourceSchema } from './source.ts';

export const MAX_NOTE_LENGTH = 2000;
export const MAX_BOOKMARKS = 10_000;

export const bookmarkSchema = z.object({
  id: z.string(),
  /** The file that the frame is in, or its card or folder. It is found again whether or not that is joined to others. */
  source: sourceSchema,
  frame: z.int(),
  /** From that source's first frame. */
  elapsedMs: z.number(),
  /** The recorder's clock at the frame, its zone, and what the user had added to it. */
  reading: z.number().check(z.minimum(-1e13), z.maximum(1e14)),
  offsetMinutes: z.int(),
  correctionMs: z.int(),
  note: z.string().check(z.maxLength(MAX_NOTE_LENGTH)),
});
export type Bookmark = z.infer<typeof bookmarkSchema>;

export const bookmarksSchema = z.array(bookmarkSchema).check(z.maxLength(MAX_BOOKMARKS));
export const playlistSchema = z.array(sourceSchema).check(z.maxLength(MAX_FOLDER_ENTRIES));

/** What is kept from one run to the next, besides settings. */
export const listsSchema = z.object({
  playlist: playlistSchema,
  recent: z.array(pathSchema),
  bookmarks: bookmarksSchema,
});
export type Lists = z.infer<typeof listsSchema>;

const savedTile = z.object({
  slot: z.int().check(z.minimum(0), z.maximum(MAX_TILES - 1)),
  source: sourceSchema,
  offsetMs: z.int(),
  view: z.partial(viewSchema),
  /** `partners` are the tiles with a rig's other pictures, counted from 0 through all the saved ones. */
  dewarping: z.optional(z.extend(keptDewarpSchema, { partners: z.array(z.int().check(z.minimum(0))) })),
  overlayFiles: z.array(pathSchema),
  edits: z.optional(editsSchema),
  /** Where play stood, from its first frame. */
  elapsedMs: z.number(),
  /** When it began, if that was known only from the file's date, which copying changes. */
  datedAt: z.optional(z.number()),
});

export const workspaceSchema = z.object({
  windows: z
    .array(z.object({ layout: z.literal(LAYOUTS), tiles: z.array(savedTile) }))
    .check(z.minLength(1), z.maxLength(MAX_WINDOWS)),
  selected: z.int().check(z.minimum(0)),
  sync: z.boolean(),
  playlist: playlistSchema,
  bookmarks: bookmarksSchema,
});
export type Workspace = z.infer<typeof workspaceSchema>;

export const WORKSPACE_NAME = /\.yagura$/i;
export const PLAYLIST_NAME = /\.m3u8?$/i;
