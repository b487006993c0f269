import type { MessageValues } from './errors.ts';
import type { Rotation, Size } from './picture.ts';
import type { EpochMs } from './time/units.ts';

/** One camera of one file. Channels count from 1. */
export interface Source {
  path: string;
  channel: number;
}

export const sourceKey = ({ path, channel }: Source): string => `${channel}:${path}`;
export const fileName = (path: string): string => path.split(/[\\/]/).findLast(Boolean) ?? path;
export const isAddress = (source: string): boolean => /^[a-z][a-z0-9+.-]+:\/\//i.test(source);

/** Where a wall time came from, most trusted first. */
export type ClockSource = 'stream' | 'container' | 'sidecar' | 'name' | 'file-date';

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
  | 'sound-unsupported';

export interface Warning {
  code: WarningCode;
  values: MessageValues;
}

export interface RecordingInfo {
  format: string;
  channels: number;
  fileBytes: number;
  video: VideoInfo;
  audio: AudioInfo | null;
  start: Start;
  warnings: Warning[];
  /** How much of the file is indexed, from 0 to 1. Until it is 1, frames are still being added at the end. */
  indexed: number;
}
