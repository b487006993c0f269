import * as av from 'node-av/constants';
import type { Packet, Stream } from 'node-av/lib';
import { ASSUMED_FRAME_MS, HIDDEN, LEADING, type PacketLog } from '../../index/packet-log.ts';
import { firstPicture } from '../bitstream.ts';
import { sameDecoder, type VideoTrack } from '../format.ts';
import { noteKeyframe } from '../keyframes.ts';
import { hasNalUnits, holdsPicture } from '../nal.ts';
import { AxisClock } from './axis-time.ts';
import { endsInZeros, hasHole, isWiped, turnsToOtherCodec } from './damage.ts';
import { type Demuxer, msPerTick } from './demuxer.ts';

/** Each gives a function that logs the packet that the demuxer holds. */
type Logger = (demuxer: Demuxer, stream: Stream, log: PacketLog) => () => void;

/** Streams with no container. The times that FFmpeg gives them are its own invention. */
const BARE = new Set(['h264', 'h265', 'mjpeg', 'mpjpeg', 'png']);
/** No frame of these begins with zeros. */
const COMPRESSED = new Set([av.AV_CODEC_ID_H264, av.AV_CODEC_ID_HEVC, av.AV_CODEC_ID_MPEG4, av.AV_CODEC_ID_MJPEG]);
/** Cameras put times and signatures in packets of their own. Those are small, or are marked as keyframes. */
const MAX_DATA_BYTES = { key: 16_384, other: 128 };

/** Turns a packet's ticks into milliseconds. One that has none follows on from the last. */
function timer(packet: Packet, stream: Stream): (ticks: bigint) => number {
  const tickMs = msPerTick(stream);
  let nextMs = 0;
  return (ticks) => {
    const mediaMs = ticks === av.AV_NOPTS_VALUE ? nextMs : Number(ticks) * tickMs;
    nextMs = mediaMs + (Number(packet.duration) * tickMs || ASSUMED_FRAME_MS);
    return mediaMs;
  };
}

/** Four-byte lengths, by the last bits of a byte in the `avcC` or `hvcC` record. Null for shorter ones, which are rare. */
export function isPrefixed({ codecId, extradata }: VideoTrack): boolean | null {
  const record = Buffer.from(extradata, 'base64');
  if (record[0] !== 1) return false;
  return (record[codecId === av.AV_CODEC_ID_H264 ? 4 : 21]! & 3) === 3 ? true : null;
}

/** A transport stream may turn to another codec, and an MP4 or FLV to other parameter sets. */
function noteChange(packet: Packet, stream: Stream, log: PacketLog): void {
  const { untimed, codecId } = log.video!;
  const extradata = packet.getSideData(av.AV_PKT_DATA_NEW_EXTRADATA)?.toString('base64');
  if (stream.codecpar.codecId !== codecId) noteKeyframe(log, stream.codecpar.codecId, packet.data!, { untimed });
  else if (extradata && !sameDecoder({ codecId, extradata, untimed }, log.video!))
    log.setVideo({ codecId, extradata, untimed });
}

export const videoLogger: Logger = ({ context, packet, name }, stream, log) => {
  const video = log.facts.video!;
  const { frameRate, videoDelay } = stream.codecpar;
  const frameMs = BARE.has(name) ? log.paceFrames({ rate: frameRate.num / frameRate.den, from: 'stream' }) : null;
  // AVI and bare streams store no display times. FFmpeg can work them out for MPEG-4, but not for H.264 and H.265.
  const mayBeUntimed = hasNalUnits(video.codecId);
  if (!mayBeUntimed) context.setFlags(av.AVFMT_FLAG_GENPTS);
  const timeOf = timer(packet, stream);
  const axis = new AxisClock(log);
  const prefixed = mayBeUntimed ? isPrefixed(video) : null;
  const { codecpar } = stream;
  let previous: Buffer = Buffer.alloc(0);

  return () => {
    const { pts, flags } = packet;
    if (log.count === 0) video.untimed = mayBeUntimed && videoDelay > 0 && pts === av.AV_NOPTS_VALUE;
    const mediaMs = frameMs
      ? log.count * frameMs
      : timeOf(video.untimed || pts === av.AV_NOPTS_VALUE ? packet.dts : pts);
    // Frames that an edit list hides were recorded all the same. They are shown, before the start time.
    if (log.count === 0 && flags & av.AV_PKT_FLAG_DISCARD && !log.facts.ownClock) log.originMs = 0;

    const corrupt = (flags & av.AV_PKT_FLAG_CORRUPT) !== 0;
    const marked = (flags & av.AV_PKT_FLAG_KEY) !== 0;
    // FFmpeg's parser swallows the frames around a change of codec, the first new keyframe among them.
    const changed = name === 'mpegts' && codecpar.codecId !== log.video!.codecId;
    const { codecId } = log.video!;
    const data = packet.data!;
    const wiped = COMPRESSED.has(codecId) && !changed && isWiped(data, prefixed === true);
    const holed = frameMs !== null && (hasHole(codecId, data, previous.length) || turnsToOtherCodec(codecId, data));
    if ((changed && !marked) || (wiped && endsInZeros(previous))) log.spoilLast();
    if (corrupt || wiped || holed) log.markDamage();
    if (holed) log.facts.uncounted = true;
    // Left to the collector, these copies cost a third of the scan.
    if (previous.length > 0 && previous.length === previous.buffer.byteLength)
      (previous.buffer as ArrayBuffer).transfer(0);
    previous = data;

    const small = data.length <= MAX_DATA_BYTES[marked ? 'key' : 'other'];
    const dataOnly =
      small && !changed && prefixed !== null && hasNalUnits(codecId) && !holdsPicture(codecId, data, prefixed);
    const kind = video.untimed ? firstPicture(codecId, data)?.kind : undefined;
    const key = marked && !(corrupt || wiped || holed || dataOnly) && (kind ?? 'key') === 'key';
    if (key) {
      noteChange(packet, stream, log);
      axis.keyframe(mediaMs, data);
    }
    if (dataOnly) axis.userData(data);
    log.add(Number(packet.pos), packet.size, mediaMs, key, dataOnly ? HIDDEN : kind === 'leading' ? LEADING : 0);
  };
};

export const soundLogger: Logger = ({ packet }, stream, log) => {
  const timeOf = timer(packet, stream);
  return () => log.add(Number(packet.pos), packet.size, timeOf(packet.pts), true);
};
