import * as av from 'node-av/constants';
import { audioTrack } from '../audio-track.ts';
import type { AudioTrack } from '../format.ts';
import { FILE_HEADER_BYTES, hasFileHeader } from './packets.ts';
import type { MappedStream } from './stream-map.ts';

/** By the stream map's type. */
export const VIDEO_TYPES: Record<number, av.AVCodecID | undefined> = {
  0x10: av.AV_CODEC_ID_MPEG4,
  0x1b: av.AV_CODEC_ID_H264,
  0x24: av.AV_CODEC_ID_HEVC,
};

/** A name stands for a codec that cannot be decoded. */
const AUDIO_TYPES: Record<number, av.AVCodecID | string | undefined> = {
  0x03: av.AV_CODEC_ID_MP2,
  0x04: av.AV_CODEC_ID_MP2,
  0x0f: av.AV_CODEC_ID_AAC,
  0x90: av.AV_CODEC_ID_PCM_ALAW,
  0x91: av.AV_CODEC_ID_PCM_MULAW,
  0x92: av.AV_CODEC_ID_ADPCM_G722,
  0x93: av.AV_CODEC_ID_G723_1,
  0x99: av.AV_CODEC_ID_G729,
  0x9b: 'svac',
};

export const isG711 = (type: number): boolean => type === 0x90 || type === 0x91;

/** Codes of the file header that say more than the stream map's type does. */
const HEADER_AUDIO: Record<number, av.AVCodecID | string | undefined> = {
  0x7000: av.AV_CODEC_ID_PCM_S16LE,
  0x7001: av.AV_CODEC_ID_PCM_S16LE,
  0x7221: 'g722.1',
  0x7260: av.AV_CODEC_ID_ADPCM_G726,
  0x7261: av.AV_CODEC_ID_ADPCM_G726,
};

const AUDIO_DESCRIPTOR = 0x43;

export function describeAudio(head: Buffer, stream: MappedStream, firstPayload: Buffer): AudioTrack {
  const header = hasFileHeader(head) && head.length >= FILE_HEADER_BYTES ? head : Buffer.alloc(FILE_HEADER_BYTES);
  const descriptor = stream.descriptors.get(AUDIO_DESCRIPTOR);
  const field = (at: number) => (descriptor && descriptor.length >= at + 3 ? descriptor.readUIntBE(at, 3) >> 2 : 0);
  const codec = HEADER_AUDIO[header.readUInt16LE(12)] ?? AUDIO_TYPES[stream.type] ?? `0x${stream.type.toString(16)}`;
  return audioTrack(codec, firstPayload, {
    sampleRate: field(3) || header.readUInt32LE(16),
    channels: header[14]!,
    bitRate: field(6) || header.readUInt32LE(20),
  });
}
