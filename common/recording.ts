import { addressName, withoutShareKey } from './address.ts';
import type { MessageValues, Problem } from './errors.ts';
import type { Rotation, Size } from './picture.ts';
import type { Span } from './time/spans.ts';
import type { EpochMs } from './time/units.ts';

/** One camera's footage: in a file, a run of files, a memory card, a folder of stills or a stream. Channels count from 1. */
export interface Source {
  path: string;
  channel: number;
  /** The files that carry on from `path`, in order. */
  more?: string[];
  /** Only the recordings that begin on this day, as `2026-03-01`, where there are many days of them. */
  day?: string;
  /** Frames a second, by the user's word, for footage that has no times. */
  rate?: number;
  /** A healthy file of the same camera, for an MP4 that has lost its index. */
  reference?: string;
  /** For a stream: which held copy of its last moments. It is never stored. */
  held?: string;
}

export const sourceKey = ({ path, channel, day = '' }: Source): string => `${channel}:${day}:${path}`;
export const fileName = (path: string): string => path.split(/[\\/]/).findLast(Boolean) ?? path;
export const stemOf = (path: string): string => fileName(path).replace(/(?<=.)\.[^.]*$/, '');
export const isAddress = (source: string): boolean => /^[a-z][a-z0-9+.-]+:\/\//i.test(source);
export const sourceName = (path: string): string => (isAddress(path) ? addressName(path) : fileName(path));

/** The file's name without its times, and with the channel where it has several. */
export function cameraNameOf({ path, channel }: Source, channels: number): string {
  if (isAddress(path)) return withoutShareKey(addressName(path).split('?')[0]!);
  const stem = stemOf(path);
  const bare = stem
    .replace(/[-_ ]*(?<!\d)(19|20)\d\d[-_.]?\d\d[-_.]?\d\d([-_ T.]?\d\d[-_.:]?\d\d([-_.:]?\d\d)?)?/g, '')
    .replace(/^[-_ ]+/, '');
  return (bare || stem) + (channels > 1 ? `-ch${channel}` : '');
}

/** Where a wall time came from, most trusted first. */
export const CLOCK_SOURCES = ['stream', 'container', 'sidecar', 'arrival', 'name', 'file-date'] as const;
export type ClockSource = (typeof CLOCK_SOURCES)[number];

/** The wall time of a recording's first frame. */
export interface Start {
  at: EpochMs;
  offsetMinutes: number;
  source: ClockSource;
  /**
   * What the recording really states. With `reading` it gives a clock face and with `instant` a moment in UTC;
   * either way the offset is this computer's, assumed. With `both` it gives its own zone.
   */
  known: 'reading' | 'instant' | 'both';
}

export interface Colour {
  matrix: 'bt709' | 'smpte170m';
  fullRange: boolean;
}

export interface VideoInfo extends Size {
  codec: string;
  /** A pixel's width over its height, or null if the file does not say. */
  pixelAspect: number | null;
  /** Degrees clockwise that the file says to turn its pictures by. The size is that of the unturned ones. */
  rotation: Rotation;
  colour: Colour;
  /** The stream says that each picture is two fields. Many interlaced ones do not say. */
  interlaced: boolean;
  /** The codec as WebCodecs names it, or null if only the engine can decode this stream. */
  webCodec: string | null;
  /** Parameter sets in base64: an MP4-style configuration record, or Annex B. */
  extradata: string;
}

export interface AudioInfo {
  codec: string;
  sampleRate: number;
  channels: number;
}

export type WarningCode =
  | 'leading-frames'
  | 'cut-off'
  | 'unfinished'
  | 'damaged'
  | 'clock-stepped-back'
  | 'name-disagrees'
  | 'ambiguous-date'
  | 'file-date'
  | 'sound-unsupported'
  | 'rate-assumed'
  | 'uncounted'
  | 'ends-damaged'
  | 'recovered'
  | 'recovered-with'
  | 'embedded'
  | 'stills-left-out'
  | 'overlap'
  | 'left-out';

export interface Warning {
  code: WarningCode;
  values: MessageValues;
  /** Which of several files it is about. */
  file?: string;
  cause?: Problem;
}

/** The even spacing given to frames that have no times of their own, and whose word it is. */
export interface Pace {
  rate: number;
  from: 'stream' | 'reference' | 'assumed' | 'user';
}

/** A scheme by which a device signs its footage. Yagura sees that one is there, and does not verify it. */
export type Signature = 'onvif-media' | 'onvif-export' | 'axis';

/** One of the files of a joined recording, and where it lies in it. */
export interface PartInfo extends Span {
  path: string;
}

export interface RecordingInfo {
  format: string;
  channels: number;
  fileBytes: number;
  /** Null for sound alone. The frames are then its packets. */
  video: VideoInfo | null;
  /** Every video codec that it uses, in order. */
  codecs: string[];
  audio: AudioInfo | null;
  start: Start;
  pace: Pace | null;
  encrypted: boolean;
  signature: Signature | null;
  parts: PartInfo[];
  warnings: Warning[];
  /** How much is indexed, from 0 to 1. Until it is 1, frames are still being added at the end. */
  indexed: number;
}

export interface Checksum {
  path: string;
  sha256: string;
}
