import * as z from 'zod/mini';
import { MAX_ADDRESS_LENGTH } from '../address.ts';
import { clockSchema } from '../schedule.ts';
import { pathSchema } from './source.ts';

// What is to be downloaded. Users know a task as a download job.

export const DOWNLOAD_LIMITS = {
  tasks: 200,
  connections: 16,
  addresses: 10_000,
  depth: 20,
  pages: 10_000,
  pageMb: 5,
  listingMb: 32,
  redirects: 10,
  /** That one run finds. */
  files: 100_000,
  daysBack: 60,
};

export const SERVER_PROTOCOLS = ['http', 'ftp', 'webdav', 's3'] as const;
export const SCOPES = ['folder', 'site', 'any'] as const;
export const USUAL_TEMPLATE = '{folder}/{name}';
export const RECORDER_TEMPLATE = '{device}/{channel}/{date}/{name}';
// prettier-ignore
export const TEMPLATE_FIELDS = [
  'name', 'stem', 'ext', 'folder', 'site', 'date', 'time', 'year', 'month', 'day', 'device', 'channel', 'author', 'title', 'keyword',
] as const;

export const whole = (least: number, most: number) => z.int().check(z.minimum(least), z.maximum(most));
const seconds = (most: number) => z.number().check(z.minimum(0), z.maximum(most));
export const addressSchema = z.string().check(z.trim(), z.maxLength(MAX_ADDRESS_LENGTH));
export const shortText = z.string().check(z.maxLength(256));
const words = z._default(z.array(shortText.check(z.trim(), z.minLength(1))).check(z.maxLength(1000)), []);
const addresses = z.array(addressSchema).check(z.maxLength(DOWNLOAD_LIMITS.addresses));
const bytes = z.optional(z.number().check(z.minimum(0)));
const template = z.string().check(z.trim(), z.minLength(1), z.maxLength(500));

export const filterSchema = z.object({
  endings: words,
  /** Such as `video` or `image/jpeg`. */
  types: words,
  leastBytes: bytes,
  mostBytes: bytes,
  /** Of the files' own dates, on this computer's clock. Both days are included. */
  since: z.optional(z.iso.date()),
  until: z.optional(z.iso.date()),
  all: words,
  any: words,
  none: words,
});
export type Filter = z.infer<typeof filterSchema>;

export const connectionsSchema = whole(1, DOWNLOAD_LIMITS.connections);
export const rateSchema = z.number().check(z.minimum(1000));

const overNetwork = {
  name: z._default(shortText, ''),
  folder: pathSchema,
  template: z._default(template, USUAL_TEMPLATE),
  filter: z.prefault(filterSchema, {}),
  user: z._default(shortText, ''),
  /** The page is never told it. One that is left empty stays as it was. */
  password: z._default(shortText, ''),
  /** A named host may have a certificate that no authority vouches for, as long as that stays the same. */
  ownCertificate: z._default(z.boolean(), false),
  library: z._default(z.boolean(), false),
  /** Only this part of each clip, in seconds from its start. */
  range: z.optional(z.object({ from: seconds(1e7), to: z.optional(seconds(1e7)) })),
  everySeconds: z.optional(whole(1, 7 * 86_400)),
  /** These three replace the settings'. */
  connections: z.optional(connectionsSchema),
  bytesPerSecond: z.optional(rateSchema),
  proxy: z.optional(addressSchema),
};

export const webTaskSchema = z.object({
  kind: z.literal('web'),
  ...overNetwork,
  addresses: z._default(addresses, []),
  addressFile: z.optional(pathSchema),
  keywords: words,
  keywordFile: z.optional(pathSchema),
  service: z.optional(addressSchema),
  /** How many links away a page may be. The files of each page are taken. */
  depth: z._default(whole(0, DOWNLOAD_LIMITS.depth), 0),
  scope: z._default(z.enum(SCOPES), 'folder'),
  nextPages: z._default(z.boolean(), true),
  emptyPages: z._default(whole(1, DOWNLOAD_LIMITS.pages), 50),
  pages: z._default(whole(1, DOWNLOAD_LIMITS.pages), 2000),
  /** By default a second for a public site, and none in the user's own network. */
  pauseSeconds: z.optional(seconds(600)),
});
export type WebTask = z.infer<typeof webTaskSchema>;

export const serverTaskSchema = z.object({
  kind: z.literal('server'),
  ...overNetwork,
  protocol: z.enum(SERVER_PROTOCOLS),
  address: addressSchema,
  region: z.optional(z.string().check(z.regex(/^[\w-]{1,60}$/))),
  depth: z._default(whole(0, DOWNLOAD_LIMITS.depth), DOWNLOAD_LIMITS.depth),
  /** A file is fetched once it has stayed the same for this long. */
  settleSeconds: z._default(seconds(3600), 30),
  join: z._default(z.boolean(), false),
  /** A folder below the address, to begin at in its place. */
  within: z.optional(addressSchema),
  /** Only these of the folder's files. */
  picked: z.optional(addresses),
});
export type ServerTask = z.infer<typeof serverTaskSchema>;

export const recorderTaskSchema = z.object({
  kind: z.literal('recorder'),
  name: z._default(shortText, ''),
  template: z._default(template, RECORDER_TEMPLATE),
  /** A window that does not end after it begins ends the next day. */
  cameras: z
    .array(z.object({ channel: shortText, from: clockSchema, to: clockSchema }))
    .check(z.minLength(1), z.maxLength(256)),
  daysBack: z._default(whole(0, DOWNLOAD_LIMITS.daysBack), 0),
  /** The days after that one too. */
  untilToday: z._default(z.boolean(), false),
  dailyAt: z.optional(clockSchema),
  fileMinutes: z._default(whole(5, 60), 15),
  sound: z._default(z.boolean(), true),
  /** A picture this often, and no video. */
  pictureSeconds: z.optional(whole(1, 3600)),
});
export type RecorderTask = z.infer<typeof recorderTaskSchema>;

export const taskSchema = z.discriminatedUnion('kind', [webTaskSchema, serverTaskSchema, recorderTaskSchema]);
export type Task = z.infer<typeof taskSchema>;
export type NetworkTask = WebTask | ServerTask;

export const repeats = (task: Task): boolean =>
  (task.kind === 'recorder' ? task.dailyAt : task.everySeconds) !== undefined;

/** Words as people type a list of them. */
export const listIn = (text: string): string[] => text.split(/[\s,;、，]+/).filter(Boolean);

/** Reads `500k`, `1.5 MB` and `2G`, where a kilobyte is 1000 bytes. NaN for anything else. */
export function toBytes(text: string): number {
  const [, number, unit = ''] =
    /^(\d+(?:[.,]\d\d?)?|\d+\.\d+) *([kmgt]?)b?(?:\/s)?$/.exec(text.normalize('NFKC').trim().toLowerCase()) ?? [];
  return Math.round(Number(number?.replace(',', '.')) * 1000 ** ' kmgt'.indexOf(unit || ' '));
}
