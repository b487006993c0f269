import { setImmediate } from 'node:timers/promises';
import * as av from 'node-av/constants';
import { Codec, type Stream } from 'node-av/lib';
import { YaguraError } from '../../../common/errors.ts';
import type { Rotation } from '../../../common/picture.ts';
import { DAY, toReading } from '../../../common/time/units.ts';
import { codecName } from '../../av.ts';
import type { MediaFile } from '../../file.ts';
import { HIDDEN, LEADING, type PacketLog } from '../../index/packet-log.ts';
import { ASSUMED_FRAME_MS } from '../../index/timing.ts';
import { firstPicture } from '../bitstream.ts';
import { ClockFit } from '../clock-fit.ts';
import type { AudioTrack, VideoTrack } from '../format.ts';
import { axisTime } from './axis-time.ts';
import { Demuxer, msPerTick } from './demuxer.ts';
import { readOnvifStart } from './onvif-start.ts';

const SLICE_MS = 4;
const HXVS_TABLE_BYTES = 200_016;
const MAX_DATA_BYTES = 128;

/** One length-prefixed SEI unit and no picture. Axis counts the prefix in the length. */
const isUserDataOnly = (data: Buffer): boolean =>
  data.length > 4 && data[4] === 6 && data.readUInt32BE(0) >= data.length - 4;

export const firstAudio = ({ context }: Demuxer): Stream | undefined =>
  context.streams.find((stream) => stream.codecpar.codecType === av.AVMEDIA_TYPE_AUDIO);

const isVideo = (stream: Stream): boolean =>
  stream.codecpar.codecType === av.AVMEDIA_TYPE_VIDEO && !stream.hasDisposition(av.AV_DISPOSITION_ATTACHED_PIC);

/** The first row of a display matrix is the cosine and sine of its turn. */
function rotationOf(matrix: Buffer | null): Rotation {
  if (!matrix || matrix.length < 8) return 0;
  const quarters = Math.round(Math.atan2(matrix.readInt32LE(4), matrix.readInt32LE(0)) / (Math.PI / 2));
  return (((quarters + 4) % 4) * 90) as Rotation;
}

function videoTrack({ codecpar, sampleAspectRatio: aspect }: Stream): VideoTrack {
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

function audioTrack({ codecpar: { codecId, sampleRate, channelLayout } }: Stream): AudioTrack {
  const channels = channelLayout.nbChannels;
  return { codec: codecName(codecId), codecId: Codec.findDecoder(codecId) ? codecId : null, sampleRate, channels };
}

/** A muxer with no time to write leaves its format's zero: 1904, 1970 or, in Matroska, 2001. */
function createdAt({ context, name }: Demuxer, stream: Stream): number | undefined {
  const at = Date.parse(context.metadata?.get('creation_time') ?? stream.metadata?.get('creation_time') ?? '');
  return at > DAY && !(name === 'matroska' && at === Date.UTC(2001, 0, 1)) ? at : undefined;
}

export async function* scan(file: MediaFile, channel: number, log: PacketLog): AsyncGenerator<number, void> {
  const demuxer = await Demuxer.open(file);
  try {
    const videos = demuxer.context.streams.filter(isVideo);
    const stream = videos[channel - 1];
    if (videos.length === 0) throw new YaguraError('not-video', { file: file.name });
    if (!stream) throw new YaguraError('no-channel', { file: file.name, channel, channels: videos.length });
    const audio = firstAudio(demuxer);
    Object.assign(log.facts, {
      format: demuxer.name,
      channels: videos.length,
      track: stream.index,
      video: videoTrack(stream),
      audio: audio ? audioTrack(audio) : null,
      createdAt: createdAt(demuxer, stream),
    });
    demuxer.select(stream.index);
    const onvifStart = demuxer.name === 'mp4' ? await readOnvifStart(file, stream.id) : null;
    if (onvifStart !== null) {
      log.facts.createdAt = onvifStart;
      log.originMs = 0;
    }

    const logPacket = packetLogger(demuxer, stream, log);
    let sliceEnd = performance.now() + SLICE_MS;
    while (demuxer.nextSync()) {
      logPacket();
      if (performance.now() < sliceEnd) continue;
      yield Math.max(0, Number(demuxer.packet.pos));
      await setImmediate();
      sliceEnd = performance.now() + SLICE_MS;
    }
    // FFmpeg fails on the table that ends every HXVS file.
    log.facts.unfinished = demuxer.failed && !(demuxer.name === 'hxvs' && log.reaches(file.bytes - HXVS_TABLE_BYTES));
    log.facts.cutOff =
      log.damagePending || (demuxer.name === 'mp4' && log.count < stream.nbFrames && log.reaches(file.bytes));
  } finally {
    await demuxer.close();
  }
}

function packetLogger({ context, packet }: Demuxer, stream: Stream, log: PacketLog): () => void {
  const video = log.facts.video!;
  const tickMs = msPerTick(stream);
  // AVI and bare streams store no display times. FFmpeg can work them out for MPEG-4, but not for these two.
  const mayBeUntimed = video.codecId === av.AV_CODEC_ID_H264 || video.codecId === av.AV_CODEC_ID_HEVC;
  const reorders = stream.codecpar.videoDelay > 0;
  if (!mayBeUntimed) context.setFlags(av.AVFMT_FLAG_GENPTS);
  const clock = new ClockFit(log.anchors);
  let lastKey: { packet: number; mediaMs: number } | undefined;
  let keysSearched = 0;
  let nextMs = 0;

  return () => {
    const { pts, flags } = packet;
    if (log.count === 0) video.untimed = mayBeUntimed && reorders && pts === av.AV_NOPTS_VALUE;
    const ticks = video.untimed || pts === av.AV_NOPTS_VALUE ? packet.dts : pts;
    const mediaMs = ticks === av.AV_NOPTS_VALUE ? nextMs : Number(ticks) * tickMs;
    nextMs = mediaMs + (Number(packet.duration) * tickMs || ASSUMED_FRAME_MS);
    // Frames that an edit list hides were recorded all the same. They are shown, before the start time.
    if (log.count === 0 && flags & av.AV_PKT_FLAG_DISCARD) log.originMs = 0;

    const corrupt = (flags & av.AV_PKT_FLAG_CORRUPT) !== 0;
    if (corrupt) log.markDamage();
    const kind = video.untimed ? firstPicture(video.codecId, packet.data!)?.kind : undefined;
    const key = !corrupt && (flags & av.AV_PKT_FLAG_KEY) !== 0 && (kind ?? 'key') === 'key';
    const dataOnly =
      !key && video.codecId === av.AV_CODEC_ID_H264 && packet.size <= MAX_DATA_BYTES && isUserDataOnly(packet.data!);
    if (key) lastKey = { packet: log.count, mediaMs };
    // Axis stamps a keyframe inside it, or in a packet of its own that comes a frame or two later.
    const stamped = dataOnly || (key && (log.facts.clockIsUtc || keysSearched++ === 0)) ? axisTime(packet.data!) : null;
    if (stamped !== null && lastKey) {
      clock.observe(lastKey.packet, lastKey.mediaMs, toReading(stamped, 0), 'exact');
      log.facts.clockIsUtc = true;
    }
    log.add(Number(packet.pos), packet.size, mediaMs, key, dataOnly ? HIDDEN : kind === 'leading' ? LEADING : 0);
  };
}
