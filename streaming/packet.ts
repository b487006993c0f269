import type { AVCodecID } from 'node-av/constants';
import type { LiveStamp } from '../common/api/live.ts';
import type { VideoInfo } from '../common/recording.ts';
import type { SoundFormat } from '../media/decode/sound-decoder.ts';
import type { VideoTrack } from '../media/formats/format.ts';

/** What a stream holds. A change of size or codec makes a new one, so subscribers compare them by identity. */
export interface Tracks {
  /** H.264 and H.265 are in Annex B, and each keyframe has its parameter sets. */
  video: VideoInfo & { codecId: AVCodecID };
  /** AAC has no ADTS header. */
  audio: SoundFormat | null;
}

/** One picture, or a piece of sound. Times are milliseconds that run on through a lost connection. */
export interface LivePacket {
  track: 'video' | 'audio';
  tracks: Tracks;
  data: Buffer;
  pts: number;
  dts: number;
  key: boolean;
  serial: number;
  /** What to add to its times for this computer's clock, as well as was known when it came. */
  wallMs: number;
  /** Counts the connections. */
  leg: number;
}

export const stampOf = ({ serial, pts, wallMs }: LivePacket): LiveStamp => ({ serial, pts, at: pts + wallMs });

export const decoderTrack = ({ video: { codecId, extradata, width, height, rotation } }: Tracks): VideoTrack => ({
  codecId,
  extradata,
  width,
  height,
  rotation,
});
