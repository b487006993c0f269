import { lookup } from 'node:dns/promises';
import type { Readable } from 'node:stream';
import * as av from 'node-av/constants';
import { Codec, IOContext, type Stream } from 'node-av/lib';
import { addressName, HIDDEN } from '../../common/address.ts';
import { YaguraError } from '../../common/errors.ts';
import { CALLBACK_BUFFER_BYTES } from '../../media/av.ts';
import { type SoundFormat, soundFormat } from '../../media/decode/sound-decoder.ts';
import { videoTrack } from '../../media/formats/ffmpeg/tracks.ts';
import { hostOf, networkError } from '../connect.ts';
import type { Access, Ending, Input, Sink } from '../input.ts';
import { Pacer } from './pacer.ts';
import { msOf, type Options, Tap, type TapOptions } from './tap.ts';

/** FFmpeg may open these and nothing else, so no server can send it to a file. */
const PROTOCOLS: Record<string, string | undefined> = {
  'rtmp:': 'rtmp,tcp',
  'rtmps:': 'rtmps,tls,tcp',
  'rtsp:': 'rtsp,rtp,tcp',
  'srt:': 'srt',
};
const QUICK_START = { analyzeduration: 300_000, fpsprobesize: 0, rw_timeout: 15_000_000 };
const STREAMED_FORMATS = 'flv,live_flv,mpegts,matroska,webm,mov,mp4,asf,mjpeg,h264,hevc';

export function soundOf(stream: Stream | undefined): SoundFormat | null {
  if (!stream || !Codec.findDecoder(stream.codecpar.codecId)) return null;
  const { codecId, sampleRate, channelLayout, extradata, bitsPerCodedSample } = stream.codecpar;
  return soundFormat(codecId, sampleRate || 48_000, channelLayout.nbChannels || 1, {
    extradata: extradata?.toString('base64') ?? '',
    bitsPerSample: bitsPerCodedSample,
  });
}

/** Passes on what FFmpeg demuxes. HLS comes in bursts, and is paced. */
export async function demux(options: TapOptions, protocol: string, sink: Sink, signal: AbortSignal): Promise<Ending> {
  await using tap = await Tap.open({ ...options, options: { ...QUICK_START, ...options.options } }, signal);
  const { context } = tap;
  const finite = context.duration > 0n;
  using pacer = protocol === 'hls' || finite ? new Pacer(!finite) : null;
  let [video, audio] = [tap.find(av.AVMEDIA_TYPE_VIDEO), tap.find(av.AVMEDIA_TYPE_AUDIO)];
  // The other renditions of an HLS stream are not fetched.
  for (const stream of protocol === 'hls' ? context.streams : [])
    if (stream.index !== video?.index && stream.index !== audio?.index) stream.discard = av.AVDISCARD_ALL;
  const offer = (extradata?: string) => {
    const track = videoTrack(video!);
    const offered = { protocol, video: { ...track, extradata: extradata ?? track.extradata }, audio: soundOf(audio) };
    return () => sink.offer(offered);
  };
  if (video) offer()();

  let [streams, lastMs, withoutVideo] = [context.nbStreams, 0, 0];
  for await (const packet of tap.packets()) {
    const steps: (() => void)[] = [];
    // FLV's tracks are known only by their first packets.
    if (streams !== (streams = context.nbStreams) && (!video || !audio)) {
      const ofType = (type: av.AVMediaType) => context.streams.find(({ codecpar }) => codecpar.codecType === type);
      [video, audio] = [video ?? ofType(av.AVMEDIA_TYPE_VIDEO), audio ?? ofType(av.AVMEDIA_TYPE_AUDIO)];
      if (video) steps.push(offer());
    }
    if (!video && ++withoutVideo > 200) throw new YaguraError('no-video', { address: options.name });
    const stream = [video, audio].find((each) => each?.index === packet.streamIndex);
    const { data, isKeyframe: key } = packet;
    if (video && stream && data) {
      const dts = msOf(packet.dts, stream);
      const pts = msOf(packet.pts, stream) ?? dts ?? performance.now();
      const renewed = stream === video && packet.getSideData(av.AV_PKT_DATA_NEW_EXTRADATA);
      if (renewed) steps.push(offer(renewed.toString('base64')));
      if (stream === video) lastMs = dts ?? pts;
      steps.push(stream === video ? () => sink.video(data, pts, { dts, key }) : () => sink.audio(data, pts));
    }
    const release = () => steps.forEach((step) => step());
    if (pacer && lastMs !== 0) await pacer.add(lastMs, packet.size, release, signal);
    else release();
  }
  await pacer?.drain(signal);
  if (finite) return { state: 'ended' };
  throw new YaguraError(video ? 'stream-ended' : 'no-stream', { address: options.name });
}

/** The same for bytes that Yagura has fetched itself. */
export async function demuxBytes(
  bytes: Readable,
  name: string,
  protocol: string,
  sink: Sink,
  signal: AbortSignal,
): Promise<Ending> {
  const chunks = bytes[Symbol.asyncIterator]() as AsyncIterator<Buffer, undefined>;
  const stop = () => bytes.destroy();
  let rest: Buffer | undefined;
  using io = new IOContext();
  io.allocContextWithCallbacks(CALLBACK_BUFFER_BYTES, 0, async (size) => {
    const chunk = rest ?? (await chunks.next().catch(() => null))?.value;
    rest = chunk && chunk.length > size ? chunk.subarray(size) : undefined;
    return chunk?.subarray(0, size) ?? av.AVERROR_EOF;
  });
  signal.addEventListener('abort', stop);
  try {
    const options = { format_whitelist: STREAMED_FORMATS, protocol_whitelist: 'none' };
    return await demux({ name, url: '', options, io }, protocol, sink, signal);
  } finally {
    stop();
  }
}

/** The address as FFmpeg takes it, with the login in it. */
export function withLogin({ url, user, password }: Access): string {
  // Its RTMP takes a login as it is written, and its other protocols decode it.
  const raw = url.startsWith('rtmp');
  if (raw && /[/?#]/.test(user + password)) throw new YaguraError('rtmp-login');
  const login =
    user || password ? `${[user, password].map((text) => (raw ? text : encodeURIComponent(text))).join(':')}@` : '';
  return url.replace('//', () => `//${login}`);
}

/** FFmpeg does not tell a name that is not found from other failures. */
export async function allowedProtocols({ url }: Access, name: string): Promise<Options> {
  const place = new URL(url);
  await lookup(hostOf(place)).catch((error: unknown) => Promise.reject(networkError(error, name)));
  return { protocol_whitelist: PROTOCOLS[place.protocol]!, tcp_nodelay: 1 };
}

/** RTMP and SRT. */
export function demuxedInput(access: Access): Input {
  const [name, protocol] = [addressName(access.shown), new URL(access.url).protocol.slice(0, -1)];
  return {
    name,
    vagueRefusals: access.password !== '' || access.shown.includes(HIDDEN),
    async connect(sink, signal) {
      const options = { ...(await allowedProtocols(access, name)), format_whitelist: STREAMED_FORMATS };
      return demux(
        { name, url: withLogin(access), options, otherwise: protocol === 'srt' ? 'silent' : 'no-stream' },
        protocol,
        sink,
        signal,
      );
    },
  };
}
