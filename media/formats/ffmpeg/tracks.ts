import * as av from 'node-av/constants';
import { Codec, type Stream } from 'node-av/lib';
import type { Rotation } from '../../../common/picture.ts';
import { codecName } from '../../av.ts';
import type { AudioTrack, VideoTrack } from '../format.ts';
import type { Demuxer } from './demuxer.ts';

export const firstAudio = ({ context }: Demuxer): Stream | undefined =>
  context.streams.find((stream) => stream.codecpar.codecType === av.AVMEDIA_TYPE_AUDIO);

export const isVideo = (stream: Stream): boolean =>
  stream.codecpar.codecType === av.AVMEDIA_TYPE_VIDEO && !stream.hasDisposition(av.AV_DISPOSITION_ATTACHED_PIC);

/** The first row of a display matrix is the cosine and sine of its turn. */
function rotationOf(matrix: Buffer | null): Rotation {
  if (!matrix || matrix.length < 8) return 0;
  const quarters = Math.round(Math.atan2(matrix.readInt32LE(4), matrix.readInt32LE(0)) / (Math.PI / 2));
  return (((quarters + 4) % 4) * 90) as Rotation;
}

export function videoTrack({ codecpar, sampleAspectRatio: aspect }: Stream): VideoTrack {
  return {
    codecId: codecpar.codecId,
    extradata: codecpar.extradata?.toString('base64') ?? '',
    width: codecpar.width,
    height: codecpar.height,
    codecTag: codecpar.codecTag,
    bitsPerSample: codecpar.bitsPerCodedSample,
    pixelFormat: codecpar.format,
    rotation: rotationOf(codecpar.getCodedSideData(av.AV_PKT_DATA_DISPLAYMATRIX)),
    ...(aspect.num > 0 && aspect.den > 0 && { pixelAspect: aspect.num / aspect.den }),
  };
}

export function audioTrack({ codecpar: { codecId, sampleRate, channelLayout } }: Stream): AudioTrack {
  const channels = channelLayout.nbChannels;
  return { codec: codecName(codecId), codecId: Codec.findDecoder(codecId) ? codecId : null, sampleRate, channels };
}
