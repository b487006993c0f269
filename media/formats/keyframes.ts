import { AV_CODEC_ID_MJPEG, type AVCodecID } from 'node-av/constants';
import type { PacketLog } from '../index/packet-log.ts';
import { firstPicture, parameterSets } from './bitstream.ts';
import type { VideoTrack } from './format.ts';

const isKeyframeOf = (codec: AVCodecID, data: Buffer): boolean =>
  codec === AV_CODEC_ID_MJPEG ? data[0] === 0xff && data[1] === 0xd8 : firstPicture(codec, data)?.kind === 'key';

/** Tells the log which codec a recorder's next keyframe is in. A change is believed only if the picture bears it out. */
export function noteKeyframe(log: PacketLog, codecId: AVCodecID, data: Buffer, more?: Partial<VideoTrack>): void {
  if (log.video && (log.video.codecId === codecId || !isKeyframeOf(codecId, data))) return;
  log.setVideo({ codecId, extradata: parameterSets(codecId, data), ...more });
}
