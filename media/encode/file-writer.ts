import * as av from 'node-av/constants';
import { avChannelLayoutDefault, Dictionary, FFmpegError, FormatContext, Rational, type Stream } from 'node-av/lib';
import type { CONTAINERS, SOUND_FORMATS } from '../../common/api/making.ts';
import type { Rotation, Size } from '../../common/picture.ts';
import { newPacket } from '../av.ts';
import type { SoundFormat } from '../decode/sound-decoder.ts';
import { toPrefixed } from '../formats/bitstream.ts';
import { SampleStore } from './sample-store.ts';
import { type CodedSound, soundBitRate } from './sound-encoder.ts';
import type { CodedPicture } from './video-encoder.ts';

export type FileFormat = (typeof CONTAINERS)[number] | (typeof SOUND_FORMATS)[number];

const MUXERS: Partial<Record<FileFormat, string>> = { mkv: 'matroska', ts: 'mpegts', m4a: 'mp4' };
const isQuickTime = (format: FileFormat): boolean => ['mp4', 'mov', 'm4a'].includes(format);
export const keepsTags = (format: FileFormat): boolean => isQuickTime(format) || format === 'mkv';

export interface VideoStream extends Size {
  codecId: av.AVCodecID;
  extradata: Buffer;
  pixelAspect: number;
  rotation: Rotation;
  frameRate: number;
  /** Every keyframe has the same parameter sets. Only then may H.265 be marked as Apple's players want it. */
  uniform: boolean;
  /** Some pictures come as the file stores them, which spares FFmpeg searching each for its units. */
  prefixed?: boolean;
}

export interface Contents {
  video?: VideoStream;
  audio?: SoundFormat;
  tags: Record<string, string>;
  /** Put the index first, which takes a second pass over the file. */
  indexFirst?: boolean;
}

/** What FFmpeg's failure to write says, in the form of Node's. */
export function written(result: number): void {
  if (result < 0) throw Object.assign(new Error('writing'), { syscall: 'write', code: FFmpegError.strerror(result) });
}

function displayMatrix(rotation: Rotation): Buffer {
  const [cos, sin] = [Math.cos, Math.sin].map((of) => Math.round(of((rotation * Math.PI) / 180)) << 16) as [
    number,
    number,
  ];
  return Buffer.from(Int32Array.of(cos, sin, 0, -sin, cos, 0, 0, 0, 1 << 30).buffer);
}

function addVideo(context: FormatContext, format: FileFormat, video: VideoStream): Stream {
  const stream = context.newStream();
  const { codecId, width, height, extradata, rotation } = video;
  const rate = new Rational(Math.max(1, Math.round(video.frameRate * 1000)), 1000);
  const sampleAspectRatio = new Rational(Math.round(video.pixelAspect * 3960), 3960);
  const timeBase = format === 'avi' ? new Rational(rate.den, rate.num) : new Rational(1, 1000);
  Object.assign(stream, { timeBase, sampleAspectRatio });
  Object.assign(stream.codecpar, { codecType: av.AVMEDIA_TYPE_VIDEO, codecId, width, height, sampleAspectRatio });
  if (extradata.length > 0) stream.codecpar.extradata = extradata;
  if (video.prefixed) stream.codecpar.extradata = stream.codecpar.getDecoderConfigurationRecord();
  if (rotation) stream.codecpar.addCodedSideData(av.AV_PKT_DATA_DISPLAYMATRIX, displayMatrix(rotation));
  if (codecId === av.AV_CODEC_ID_HEVC && format === 'avi') stream.codecpar.codecTag = 'HEVC';
  if (codecId === av.AV_CODEC_ID_HEVC && isQuickTime(format))
    stream.codecpar.codecTag = video.uniform ? 'hvc1' : 'hev1';
  return stream;
}

function addSound(context: FormatContext, audio: SoundFormat): Stream {
  const stream = context.newStream();
  const { codecId, sampleRate, channels, extradata } = audio;
  const frameSize = { aac: 1024, mp3: sampleRate < 32_000 ? 576 : 1152 }[audio.codec];
  stream.timeBase = new Rational(1, sampleRate);
  Object.assign(stream.codecpar, {
    codecType: av.AVMEDIA_TYPE_AUDIO,
    codecId,
    sampleRate,
    channelLayout: avChannelLayoutDefault(channels),
    ...(frameSize && { frameSize }),
    ...(audio.codec === 'mp3' && { bitRate: BigInt(soundBitRate(audio)) }),
    ...(extradata && { extradata: Buffer.from(extradata, 'base64') }),
  });
  return stream;
}

/** A length and the header of a slice. */
const STAND_IN = Buffer.of(0, 0, 0, 2, 1, 1);

interface Track {
  index: number;
  perMs: number;
  last: number;
}

/** Writes coded pictures and sound into a file, in the order that they are given. */
export class FileWriter {
  readonly #context = new FormatContext();
  readonly #packet = newPacket();
  readonly #format: FileFormat;
  readonly #prefixed: boolean;
  readonly #store: SampleStore | undefined;
  readonly #video: Track | undefined;
  readonly #sound: Track | undefined;

  constructor(path: string, format: FileFormat, { video, audio, tags, indexFirst }: Contents) {
    const context = this.#context;
    this.#format = format;
    this.#prefixed = video?.prefixed ?? false;
    if (this.#prefixed && isQuickTime(format) && !indexFirst) this.#store = new SampleStore(path);
    written(context.allocOutputContext2(null, MUXERS[format] ?? format, `file:${this.#store?.sketch ?? path}`));
    const streams = [video && addVideo(context, format, video), audio && addSound(context, audio)];
    using dictionary = Dictionary.fromObject(tags);
    context.metadata = dictionary;
    if (isQuickTime(format)) {
      context.setOption('movflags', `use_metadata_tags${indexFirst ? '+faststart' : ''}`);
      context.setOption('video_track_timescale', '1000');
      if (this.#store) context.setOption('write_btrt', '0');
    }
    if (format === 'wav') context.setOption('rf64', 'auto');
    written(context.openOutputSync());
    written(context.writeHeaderSync());
    [this.#video, this.#sound] = streams.map(
      (stream) =>
        stream && { index: stream.index, perMs: stream.timeBase.den / stream.timeBase.num / 1000, last: -Infinity },
    );
  }

  /** Times are in milliseconds. */
  picture({ data: given, key, prefixed }: CodedPicture, pts: number, dts: number, lengthMs: number): void {
    const [track, data] = [this.#video!, this.#prefixed && !prefixed ? toPrefixed(given) : given];
    const stored = this.#next(track, dts);
    // AVI has one time for each picture, on a fixed beat.
    const isAvi = this.#format === 'avi';
    this.#write(track, data, key, isAvi ? stored : Math.round(pts * track.perMs), isAvi ? 1 : lengthMs * track.perMs);
  }

  sound({ data, atMs }: CodedSound): void {
    this.#write(this.#sound!, data, true, this.#next(this.#sound!, atMs), 0);
  }

  get isFull(): boolean {
    return this.#store?.isFull ?? false;
  }

  /** Resolves when all that it was given before the last call is written. */
  async send(): Promise<void> {
    await this.#store?.send();
  }

  async finish(): Promise<void> {
    written(this.#context.writeTrailerSync());
    await this.#store?.finish();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#context.closeOutputSync();
    this.#context.freeContext();
    this.#packet.free();
    await this.#store?.[Symbol.asyncDispose]();
  }

  #next(track: Track, atMs: number): number {
    return (track.last = Math.max(track.last + 1, Math.round(atMs * track.perMs)));
  }

  #write({ index, last }: Track, data: Buffer, key: boolean, pts: number, duration: number): void {
    const packet = this.#packet;
    this.#store?.add(index, data);
    packet.unref();
    packet.data = this.#store && index === 0 ? STAND_IN : data;
    packet.streamIndex = index;
    packet.pts = BigInt(pts);
    packet.dts = BigInt(last);
    packet.duration = BigInt(Math.round(duration));
    packet.isKeyframe = key;
    written(this.#context.writeFrameSync(packet));
  }
}
