import type { RecordingInfo, VideoInfo } from '../common/recording.ts';
import type { ElapsedMs } from '../common/time/units.ts';
import type { Decodable } from './decode/frame-decoder.ts';

export interface SoundSource extends AsyncDisposable {
  /** Interleaved stereo at 48 kHz, with silence where nothing was recorded. One call at a time. */
  read(fromMs: ElapsedMs, lengthMs: number): Promise<Float32Array>;
}

/** What a tile can play: a recording, or the last moments of a live stream. */
export interface Playable extends Decodable, AsyncDisposable {
  /** Undefined for sound alone. */
  readonly video: VideoInfo | undefined;
  readonly info: RecordingInfo;
  /** Indexes some more. False once there is no more. */
  grow(): Promise<boolean>;
  sound(): SoundSource;
}
