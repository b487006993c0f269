import * as av from 'node-av/constants';
import { audioTrack } from '../audio-track.ts';
import type { AudioTrack } from '../format.ts';
import { blockOf, payloadOf } from './frames.ts';

export const VIDEO_CODECS: Record<number, av.AVCodecID | undefined> = {
  0x01: av.AV_CODEC_ID_MPEG4,
  0x02: av.AV_CODEC_ID_H264,
  0x03: av.AV_CODEC_ID_MJPEG,
  0x04: av.AV_CODEC_ID_H264,
  0x08: av.AV_CODEC_ID_H264,
  0x0c: av.AV_CODEC_ID_HEVC,
};

export const videoCodeOf = (keyframe: Buffer): number | undefined => blockOf(keyframe, 0x81)?.[2];

const AUDIO_CODECS: Record<number, av.AVCodecID | string | undefined> = {
  0x07: av.AV_CODEC_ID_PCM_S8,
  0x0a: av.AV_CODEC_ID_PCM_MULAW,
  0x0c: av.AV_CODEC_ID_PCM_S16LE,
  0x0d: 'adpcm',
  0x0e: av.AV_CODEC_ID_PCM_ALAW,
  0x10: av.AV_CODEC_ID_PCM_S16LE,
  0x16: av.AV_CODEC_ID_PCM_MULAW,
  0x1a: av.AV_CODEC_ID_AAC,
  0x1f: av.AV_CODEC_ID_MP2,
  0x21: av.AV_CODEC_ID_MP3,
};

const SAMPLE_RATES = [8000, 4000, 8000, 11025, 16000, 20000, 22050, 32000, 44100, 48000, 96000, 192000, 64000];

export const audioOf = (channels: number, code: number, rate: number, payload: Buffer): AudioTrack =>
  audioTrack(AUDIO_CODECS[code] ?? `0x${code.toString(16)}`, payload, {
    channels,
    sampleRate: SAMPLE_RATES[rate] ?? 0,
  });

export function describeAudio(frame: Buffer): AudioTrack | null {
  const fields = blockOf(frame, 0x83)?.subarray(1) ?? blockOf(frame, 0x8c)?.subarray(2);
  const [channels = 1, code = 0, rate = 0] = fields ?? [];
  return fields ? audioOf(channels, code, rate, payloadOf(frame)) : null;
}
