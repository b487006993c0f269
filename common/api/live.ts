import * as z from 'zod/mini';
import { MAX_ADDRESS_LENGTH, TRANSPORTS } from '../address.ts';
import { reshapingSchema } from '../dewarp/request.ts';
import type { Problem } from '../errors.ts';
import { MAX_FOLDER_ENTRIES, MAX_PICTURE_SIDE } from '../limits.ts';
import type { AudioInfo, VideoInfo } from '../recording.ts';
import type { EpochMs } from '../time/units.ts';
import { sourceSchema } from './source.ts';

export const USUAL_PORTS = { rtsp: 8554, http: 8888, rtmp: 1935 };

export const LIVE_LIMITS = {
  /** How far back a live tile can go, and the memory that one stream may take for it. */
  replaySeconds: 45,
  replayMb: 192,
  downloadGb: 4,
  shares: 32,
  viewers: 200,
};

export interface LiveStatus {
  /** `lost` is tried again by itself, and `failed` is not. A `file` at a web address has been fetched to `path`. */
  state: 'connecting' | 'live' | 'lost' | 'failed' | 'ended' | 'fetching' | 'file';
  problem: Problem | null;
  protocol: string;
  video: VideoInfo | null;
  audio: AudioInfo | null;
  /** It has a track of ONVIF metadata. */
  metadata: boolean;
  /** As received over the last few seconds. */
  fps: number;
  bitRate: number;
  /** How far the camera's own clock is ahead of this computer's, where it says. */
  cameraAheadMs: number | null;
  /** The last few times that its clock was stepped. */
  steps: { at: EpochMs; byMs: number }[];
  fetchedBytes?: number;
  path?: string;
}

export const CONNECTING: LiveStatus = {
  state: 'connecting',
  problem: null,
  protocol: '',
  video: null,
  audio: null,
  metadata: false,
  fps: 0,
  bitRate: 0,
  cameraAheadMs: null,
  steps: [],
};

/** Which picture of a stream this is. */
export interface LiveStamp {
  serial: number;
  /** On the stream's own steady time. */
  pts: number;
  /** When it was due here, by this computer's clock. */
  at: EpochMs;
}

const address = z.string().check(z.maxLength(MAX_ADDRESS_LENGTH));
const secret = z.string().check(z.maxLength(256));

/** What the "Open address" dialog is given. */
export const entrySchema = z.object({
  address,
  user: z.optional(secret),
  password: z.optional(secret),
  transport: z.optional(z.enum(TRANSPORTS)),
  /** Keep the password when Yagura quits. */
  remember: z.optional(z.boolean()),
});
export type Entry = z.infer<typeof entrySchema>;

const pixels = (least: number) => z.int().check(z.minimum(least), z.maximum(MAX_PICTURE_SIDE));
export const desktopSchema = z.object({
  /** From 1. */
  screen: z.int().check(z.minimum(1)),
  /** In pixels of that screen. */
  area: z.optional(z.tuple([pixels(0), pixels(0), pixels(16), pixels(16)])),
  pointer: z.boolean(),
  /** A sound device's name. */
  sound: z.optional(z.string()),
});
export type DesktopOptions = z.infer<typeof desktopSchema>;

const port = z.int().check(z.minimum(0), z.maximum(65_535));
export const shareRequestSchema = z.object({
  source: z.discriminatedUnion('kind', [
    z.object({
      kind: z.literal('files'),
      sources: z.array(sourceSchema).check(z.minLength(1), z.maxLength(MAX_FOLDER_ENTRIES)),
      loop: z.boolean(),
    }),
    /** `loop` is for a file at a web address. */
    z.object({ kind: z.literal('live'), address, loop: z.optional(z.boolean()) }),
    z.extend(desktopSchema, { kind: z.literal('desktop') }),
    /** The page records what the browser's picker gave it, and feeds that in. */
    z.object({ kind: z.literal('picked') }),
  ]),
  name: z.string().check(z.minLength(1), z.maxLength(200)),
  /** The address to listen on. `0.0.0.0` is every interface. */
  bind: z.string(),
  /** A port that is named must be free. */
  ports: z.optional(z.partial(z.object({ rtsp: port, http: port, rtmp: port }))),
  password: z.optional(secret),
  /** Its addresses are its name alone, which anyone can guess. */
  plain: z.optional(z.boolean()),
  push: z.optional(address),
  reshaping: z.optional(reshapingSchema),
});
export type ShareRequest = z.infer<typeof shareRequestSchema>;

export const SHARE_PROTOCOLS = ['page', 'rtsp', 'hls', 'rtmp'] as const;

export interface ShareState {
  id: string;
  name: string;
  kind: ShareRequest['source']['kind'];
  /** A share that is `waiting` begins with its first viewer. */
  state: 'waiting' | 'live' | 'lost' | 'ended' | 'stopped';
  problem: Problem | null;
  addresses: Record<(typeof SHARE_PROTOCOLS)[number], string>;
  createdAt: EpochMs;
  viewers: number;
  bitRate: number;
  locked: boolean;
  converting: ('video' | 'audio')[];
  push: { to: string; problem: Problem | null } | null;
}

export const showsDesktop = ({ kind, state }: Pick<ShareState, 'kind' | 'state'>): boolean =>
  (kind === 'desktop' || kind === 'picked') && state !== 'stopped' && state !== 'ended';

/** What this computer has to capture from and to listen on. */
export interface Equipment {
  cameras: { name: string; label: string }[];
  screens: { label: string; width: number; height: number }[];
  sounds: { name: string; label: string }[];
  interfaces: { name: string; address: string }[];
}

/** What the engine does with streams. Addresses that it gives back never hold a password. */
export interface LiveApi {
  /** Takes in an address's login, and gives the address to open. */
  enterAddress(entry: Entry): Promise<string>;
  /** Connects once, and says what came. */
  testAddress(entry: Entry): Promise<LiveStatus>;
  /** The addresses that have been opened, the latest first. */
  addresses(): Promise<Entry[]>;
  noteAddress(address: string): Promise<void>;
  forgetAddress(address: string): Promise<void>;
  equipment(): Promise<Equipment>;
  startShare(request: ShareRequest): Promise<ShareState>;
  /** Its addresses are kept for `resumeShare`. */
  stopShare(id: string): Promise<void>;
  resumeShare(id: string): Promise<void>;
  deleteShare(id: string): Promise<void>;
  shares(): Promise<ShareState[]>;
  /** More of a picked screen's recording, in base64. */
  feedShare(id: string, bytes: string): Promise<void>;
}

const id = z.tuple([z.string()]);
export const LIVE_ARGUMENTS: { [Name in keyof LiveApi]: z.ZodMiniType<Parameters<LiveApi[Name]>> } = {
  enterAddress: z.tuple([entrySchema]),
  testAddress: z.tuple([entrySchema]),
  addresses: z.tuple([]),
  noteAddress: id,
  forgetAddress: id,
  equipment: z.tuple([]),
  startShare: z.tuple([shareRequestSchema]),
  stopShare: id,
  resumeShare: id,
  deleteShare: id,
  shares: z.tuple([]),
  feedShare: z.tuple([z.string(), z.string()]),
};
