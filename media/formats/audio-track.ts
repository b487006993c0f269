import * as av from 'node-av/constants';
import { clamp } from '../../common/time/units.ts';
import { codecName } from '../av.ts';
import type { AudioTrack } from './format.ts';

/** Describes a recorder's sound. Recorders leave fields zero, which then stand for telephone-grade mono. */
export function audioTrack(
  codec: av.AVCodecID | string,
  firstPayload: Buffer,
  stated: { sampleRate: number; channels: number; bitRate?: number },
): AudioTrack {
  const sampleRate = stated.sampleRate >= 4000 && stated.sampleRate <= 192_000 ? stated.sampleRate : 8000;
  const channels = stated.channels === 2 ? 2 : 1;
  if (typeof codec === 'string') return { codec, codecId: null, sampleRate, channels };

  const isLayer3 = codec === av.AV_CODEC_ID_MP2 && ((firstPayload[1] ?? 0) & 0x06) === 0x02;
  const codecId = isLayer3 ? av.AV_CODEC_ID_MP3 : codec;
  return {
    codec: codecName(codecId),
    codecId,
    sampleRate: codec === av.AV_CODEC_ID_ADPCM_G722 ? 16_000 : sampleRate,
    channels,
    ...(codec === av.AV_CODEC_ID_ADPCM_G726 && {
      bitsPerSample: clamp(Math.round((stated.bitRate ?? 0) / sampleRate), 2, 5),
    }),
  };
}
