import * as z from 'zod/mini';
import { none, text, whole, words } from './command-shapes.ts';

export const DOWNLOAD_PAGES = ['queue', 'jobs', 'results', 'settings'] as const;
export type DownloadPage = (typeof DOWNLOAD_PAGES)[number];
export const TASK_KINDS = ['recorder', 'server', 'web'] as const;

const id = whole(1);
/** With none, all that it applies to. */
const onItem = { args: z.tuple([z.optional(id)]), usage: '[ID]' };
const onTask = { args: z.tuple([id]), usage: 'ID' };
const onFiles = { args: words, usage: '[FILE...]' };

export const DOWNLOAD_COMMANDS = {
  downloads: { args: z.tuple([z.optional(z.enum(DOWNLOAD_PAGES))]), usage: `[${DOWNLOAD_PAGES.join('|')}]` },
  'download-state': none,
  'new-download': { args: z.tuple([z.optional(z.enum(TASK_KINDS))]), usage: `[${TASK_KINDS.join('|')}]` },
  'edit-download-job': onTask,
  'run-download-job': { args: z.tuple([id, z.optional(z.literal('force'))]), usage: 'ID [force]' },
  'stop-download-job': onTask,
  'remove-download-job': onTask,
  'pause-download': onItem,
  'resume-download': onItem,
  'retry-download': onItem,
  'cancel-download': onItem,
  'clear-downloads': none,
  'block-site': { args: z.tuple([text]), usage: 'HOST' },
  'find-downloads': { args: words, usage: '[WORD...]' },
  'join-clips': onFiles,
  'clip-list': { args: words, usage: '[OUT.xml [FILE...]]' },
} as const;
