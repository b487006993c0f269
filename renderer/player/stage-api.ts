import type { LiveStamp, LiveStatus } from '../../common/api/live.ts';
import type { DewarpWith, DropMode } from '../../common/api/settings.ts';
import type { Problem } from '../../common/errors.ts';
import type { FrameData } from '../../common/frame-table.ts';
import type { Report } from '../../common/overlays.ts';
import type { Look, Size } from '../../common/picture.ts';
import type { RecordingInfo, Source, VideoInfo } from '../../common/recording.ts';
import type { Clock } from './clock.ts';
import type { Warp } from './warp.ts';

// The page decides what time it is. The stage, in a worker, gets the pictures of that time onto the screen.

/** `still` wants the exact frame in full detail, and `scrub` whatever can be had soonest. */
export type Mode = 'still' | 'scrub' | 'play';

export interface Cue {
  tile: number;
  /** Tiles with the same number follow the same clock. */
  group: number;
  /** Counted from the tile's first frame. In `play` with this clock standing, the tile gets ready to run. */
  clock: Clock;
  mode: Mode;
  /** The user is stepping backward, so the frames before this one are wanted next. */
  steppingBack: boolean;
  /** The size that its pictures are wanted at, in device pixels. Null if it is hidden, and then nothing is decoded. */
  box: Size | null;
  look: Pick<Look, 'widen' | 'stretch' | 'deinterlace'>;
  /** It is zoomed, so every picture is wanted at full resolution. */
  whole: boolean;
  warp: Warp | null;
  decoding: Decoding;
}

/** For a stream that is watched as it comes. With `overlays`, its pictures wait for the reports about them. */
export type LiveCue = Pick<Cue, 'tile' | 'box' | 'look' | 'whole' | 'warp' | 'decoding'> & {
  video: VideoInfo;
  overlays: boolean;
};

/** What the user has chosen about the work that goes into pictures. */
export interface Decoding {
  engineOnly: boolean;
  hardware: boolean;
  drop: DropMode;
  /** Slow play fades from each frame to the next. */
  smooth: boolean;
  dewarpWith: DewarpWith;
}

export type DecoderName = 'webcodecs' | 'engine';

export type PainterName = 'gpu' | 'cpu';

/** What a tile has on screen. */
export interface Showing {
  /** `blank` where there is no footage, and `damaged` for a frame that cannot be decoded. */
  state: 'waiting' | 'hidden' | 'picture' | 'blank' | 'damaged';
  frame: number | null;
  /** The picture's timestamp, by which the page knows when the compositor has it. */
  stamp: number;
  decoder: DecoderName | null;
  /** Play is too fast for the frames between keyframes. */
  keysOnly?: boolean;
  /** Pictures are being made up between this frame and the next. */
  smoothed?: boolean;
  /** Which picture of a stream it is, and how long after it was due here it was shown. Then there is no `frame`. */
  live?: LiveStamp & { delayMs: number };
}

export interface StageApi {
  attach(tile: number, source: Source, track: WritableStream<VideoFrame>): void;
  detach(tile: number): void;
  /** Resolves once each of these tiles has written what its latest cue asks for. */
  cue(cues: Cue[]): Promise<void>;
  watch(cues: LiveCue[]): void;
  /** Moves a dewarped tile's views, with none of a cue's other work. */
  turn(tile: number, warp: Warp): void;
  /** Writes what it shows once more. */
  showAgain(tile: number): void;
  /** Stops watching a stream, and opens its last moments as footage. */
  hold(tile: number): void;
  /** Of a stream that is being watched, it gives whatever has come since the last call. */
  sound(tile: number, fromMs: number, lengthMs: number): Promise<Float32Array>;
}

export interface StageEvents {
  indexed(tile: number, info: RecordingInfo, frames: FrameData): void;
  failed(tile: number, problem: Problem): void;
  showing(changes: [tile: number, showing: Showing][]): void;
  status(tile: number, status: LiveStatus): void;
  reports(tile: number, reports: Report[]): void;
  held(tile: number, held: string | null, frame: number): void;
  /** What dewarps. */
  painter(name: PainterName): void;
  log(text: string): void;
}
