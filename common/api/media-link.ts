import * as z from 'zod/mini';
import type { Problem } from '../errors.ts';
import type { FrameData } from '../frame-table.ts';
import { MAX_PICTURE_SIDE } from '../limits.ts';
import type { Size } from '../picture.ts';
import type { Report } from '../overlays.ts';
import type { RecordingInfo, VideoInfo } from '../recording.ts';
import type { LiveStamp, LiveStatus } from './live.ts';
import { sourceSchema } from './source.ts';

// The page asks for media over a WebSocket, in JSON arrays. Replies come down one endless HTTP response, which
// costs Chromium half of what WebSocket messages do. Each is two lengths, a JSON header and a body.

export const SOUND_RATE = 48_000;
export const SOUND_CHANNELS = 2;
export const REPLY_PREFIX_BYTES = 8;
/** With more live tiles than this, a little delay is traded for doing their work together. */
export const CROWD = 4;

const upTo = (most: number, least = 0) => z.int().check(z.minimum(least), z.maximum(most));
const count = upTo(2 ** 32);
const side = upTo(MAX_PICTURE_SIDE, 1);
const look = z.object({
  box: z.nullable(z.object({ width: side, height: side })),
  widen: z.boolean(),
  stretch: z.boolean(),
  deinterlace: z.boolean(),
  draft: z.boolean(),
  alone: z.boolean(),
});

/** How a tile wants a live stream. With `overlays`, its pictures wait for the reports about them. */
const wish = z.object({ decoder: z.enum(['webcodecs', 'engine']), look, overlays: z.boolean() });
export type Wish = z.infer<typeof wish>;

/** A reader is one open recording or stream, numbered by the page. */
export const mediaRequestSchema = z.discriminatedUnion('op', [
  z.object({ op: z.literal('open'), reader: count, source: sourceSchema }),
  z.object({ op: z.literal('close'), reader: count }),
  z.object({ op: z.literal('picture'), reader: count, id: count, frame: count, look, threads: upTo(16, 1) }),
  z.object({ op: z.literal('watch'), reader: count, wish: z.nullable(wish) }),
  /** Until the next `watch`, the stream's last moments are read as a recording. `serial` is of the picture on screen. */
  z.object({ op: z.literal('hold'), reader: count, serial: z.nullable(z.int()) }),
  z.object({ op: z.literal('cancel'), reader: count }),
  z.object({ op: z.literal('packets'), reader: count, id: count, from: count, count: upTo(256, 1) }),
  z.object({ op: z.literal('sound'), reader: count, id: count, fromMs: z.int(), lengthMs: upTo(2000, 1) }),
]);
export type MediaRequest = z.infer<typeof mediaRequestSchema>;

type FrameLists = Omit<FrameData, 'times' | 'packets' | 'keys'> & { frameCount: number };

export type MediaReply =
  /** Sent after `open`, and again whenever the index has grown. */
  | { op: 'index'; reader: number; info: RecordingInfo; frames: FrameLists }
  | { op: 'failed'; reader: number; problem: Problem }
  | { op: 'status'; reader: number; status: LiveStatus }
  | { op: 'reports'; reader: number; reports: Report[] }
  /** An index follows, unless there is nothing to hold. */
  | { op: 'held'; reader: number; held: string | null; frame: number }
  /** `video` comes with the first picture that it describes. */
  | { op: 'live-packet'; reader: number; stamp: LiveStamp; video?: VideoInfo; key: boolean }
  | { op: 'live-picture'; reader: number; stamp: LiveStamp; video?: VideoInfo; size: Size }
  /** Packed I420. The size is null for a frame that cannot be decoded. */
  | { op: 'picture'; id: number; size: Size | null }
  | { op: 'packets'; id: number; sizes: number[] }
  /** Interleaved 32-bit float samples. */
  | { op: 'sound'; id: number };

export const bytesOf = (view: ArrayBufferView): Uint8Array =>
  new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

export function packFrames({ times, packets, keys, ...rest }: FrameData): { lists: FrameLists; body: Uint8Array[] } {
  return { lists: { ...rest, frameCount: times.length }, body: [times, packets, keys].map(bytesOf) };
}

export function unpackFrames({ frameCount, ...rest }: FrameLists, body: Uint8Array): FrameData {
  const { buffer } = new Uint8Array(body);
  return {
    ...rest,
    times: new Float64Array(buffer, 0, frameCount),
    packets: new Uint32Array(buffer, frameCount * 8, frameCount),
    keys: new Uint32Array(buffer, frameCount * 12),
  };
}
