import * as av from 'node-av/constants';
import { Codec, HardwareDeviceContext } from 'node-av/lib';
import { codecName, newFrame } from './av.ts';
import { blacken } from './decode/i420.ts';
import { VideoEncoder } from './encode/video-encoder.ts';

const WANTED = [
  ...[av.AV_CODEC_ID_H264, av.AV_CODEC_ID_HEVC, av.AV_CODEC_ID_MJPEG, av.AV_CODEC_ID_MPEG4, av.AV_CODEC_ID_VP9],
  ...[
    av.AV_CODEC_ID_AAC,
    av.AV_CODEC_ID_PCM_ALAW,
    av.AV_CODEC_ID_PCM_MULAW,
    av.AV_CODEC_ID_ADPCM_G726,
    av.AV_CODEC_ID_ADPCM_G722,
  ],
];
const TRIAL = { quality: 60, frameRate: 25, bFrames: false, hardware: true, threads: 1 };

export interface Abilities {
  decoders: string[];
  /** Those that a conversion would use, for H.264 and H.265. */
  encoders: string[];
  /** FFmpeg's kinds of GPU device that open here. */
  gpu: string[];
}

/** What FFmpeg can do on this computer, by trying. */
export async function abilities(): Promise<Abilities> {
  using frame = blacken(newFrame(), { width: 640, height: 360 });
  const encoders: string[] = [];
  for (const codec of ['h264', 'h265'] as const) {
    using encoder = new VideoEncoder({ ...TRIAL, codec }, 1);
    await Array.fromAsync(encoder.encode(frame, 0));
    await Array.fromAsync(encoder.finish());
    encoders.push(encoder.name!);
  }
  const gpu = HardwareDeviceContext.iterateTypes().filter((type) => {
    using device = new HardwareDeviceContext();
    return device.create(type) >= 0;
  });
  return {
    decoders: WANTED.filter((id) => Codec.findDecoder(id)).map(codecName),
    encoders,
    gpu: gpu.flatMap((type) => HardwareDeviceContext.getTypeName(type) ?? []),
  };
}
