import * as av from 'node-av/constants';
import type { Frame } from 'node-av/lib';
import { YaguraError } from '../../common/errors.ts';
import { MAX_PICTURE_PIXELS, MAX_PICTURE_SIDE } from '../../common/limits.ts';
import type { Size } from '../../common/picture.ts';
import type { Colour, VideoInfo } from '../../common/recording.ts';
import { codecName } from '../av.ts';
import type { VideoTrack } from '../formats/format.ts';
import { type Decodable, FrameDecoder } from './frame-decoder.ts';

const KEYS_TO_TRY = 4;

export const isPlanar420 = ({ format }: Frame): boolean =>
  format === av.AV_PIX_FMT_YUV420P || format === av.AV_PIX_FMT_YUVJ420P;

/** Players take an untagged picture for BT.709 above standard definition, and so does Yagura. */
export function colourOf({ colorSpace, colorRange, height }: Frame): Colour {
  const is601 = colorSpace === av.AVCOL_SPC_BT470BG || colorSpace === av.AVCOL_SPC_SMPTE170M;
  const is709 = colorSpace === av.AVCOL_SPC_BT709 || (!is601 && height > 576);
  return { matrix: is709 ? 'bt709' : 'smpte170m', fullRange: colorRange === av.AVCOL_RANGE_JPEG };
}

/** Browsers choose a decoder by profile, and High and Main cover every 8-bit 4:2:0 stream. */
function webCodecOf(track: VideoTrack, frame: Frame): string | null {
  if (track.untimed || !isPlanar420(frame) || frame.hasFlags(av.AV_FRAME_FLAG_INTERLACED)) return null;
  if (track.codecId === av.AV_CODEC_ID_H264) return 'avc1.640033';
  return track.codecId === av.AV_CODEC_ID_HEVC ? 'hev1.1.6.L153.B0' : null;
}

function checkSize(file: string, { width = 0, height = 0 }: Partial<Size>): void {
  if (Math.max(width, height) > MAX_PICTURE_SIDE || width * height > MAX_PICTURE_PIXELS) {
    throw new YaguraError('picture-too-large', { file, width, height });
  }
}

/** Decodes a keyframe, since only that says for certain what the pictures are like, and that there are any. */
export async function describeVideo(footage: Decodable, atFrame = 0): Promise<VideoInfo> {
  const { name: file, table } = footage;
  const track = footage.trackOf(table.packetOf(atFrame));
  checkSize(file, track);
  await using decoder = new FrameDecoder(footage);
  for (const key of table.data.keys.subarray(table.groupOf(atFrame)).subarray(0, KEYS_TO_TRY)) {
    const frame = await decoder.decode(key, { alone: true, draft: true });
    if (!frame) continue;
    checkSize(file, frame);
    const { num, den } = frame.sampleAspectRatio;
    return {
      codec: codecName(track.codecId),
      width: frame.width,
      height: frame.height,
      pixelAspect: track.pixelAspect ?? (num > 0 && den > 0 ? num / den : null),
      rotation: track.rotation ?? 0,
      colour: colourOf(frame),
      interlaced: frame.hasFlags(av.AV_FRAME_FLAG_INTERLACED),
      webCodec: webCodecOf(track, frame),
      extradata: track.extradata,
    };
  }
  throw new YaguraError('no-frames', { file });
}
