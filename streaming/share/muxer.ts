import * as av from 'node-av/constants';
import { avChannelLayoutDefault, FormatContext, type Packet, Rational } from 'node-av/lib';
import { check } from '../../media/av.ts';
import type { LivePacket, Tracks } from '../packet.ts';

/** An output with a stream for the pictures, and one for the sound if there is any. */
export function outputFor({ video, audio }: Tracks, format: string, url: string | null): FormatContext {
  const context = new FormatContext();
  check(context.allocOutputContext2(null, format, url), `starting ${format}`);
  const add = (
    codecType: av.AVMediaType,
    { codecId, extradata }: Tracks['video'] | NonNullable<Tracks['audio']>,
    more: object,
  ) => {
    const stream = context.newStream();
    stream.timeBase = new Rational(1, 90_000);
    Object.assign(
      stream.codecpar,
      { codecType, codecId, extradata: extradata ? Buffer.from(extradata, 'base64') : null },
      more,
    );
  };
  add(av.AVMEDIA_TYPE_VIDEO, video, { width: video.width, height: video.height });
  if (audio)
    add(av.AVMEDIA_TYPE_AUDIO, audio, {
      sampleRate: audio.sampleRate,
      channelLayout: avChannelLayoutDefault(audio.channels),
      frameSize: 1024,
      bitsPerCodedSample: audio.bitsPerSample ?? 0,
    });
  return context;
}

/** Fills `packet` for that output, with its times counted from `originMs`. */
export function load(
  packet: Packet,
  { track, data, pts, dts, key }: LivePacket,
  output: FormatContext,
  originMs = 0,
): Packet {
  const streamIndex = track === 'video' ? 0 : 1;
  const { num, den } = output.streams[streamIndex]!.timeBase;
  const ticks = (ms: number) => BigInt(Math.round(((ms - originMs) * den) / (num * 1000)));
  packet.unref();
  packet.data = data;
  return Object.assign(packet, {
    streamIndex,
    pts: ticks(Math.max(pts, dts)),
    dts: ticks(dts),
    isKeyframe: key || track === 'audio',
  });
}
