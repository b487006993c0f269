import { randomInt } from 'node:crypto';
import { AV_CODEC_ID_AAC, AV_CODEC_ID_H264, AV_CODEC_ID_PCM_ALAW, AV_CODEC_ID_PCM_MULAW } from 'node-av/constants';
import { unitsIn } from '../../media/formats/bitstream.ts';
import type { LivePacket, Tracks } from '../packet.ts';
import { packedOnce } from '../share/feed.ts';
import { RTP_HEADER_BYTES, senderReport } from './packet.ts';
import { splitAac, splitUnits } from './payloads.ts';

export type Track = LivePacket['track'];
/** The kinds of sound, besides AAC, that are sent as they are. */
export const RTP_SOUNDS = [AV_CODEC_ID_PCM_ALAW, AV_CODEC_ID_PCM_MULAW];
export const USUAL_CHANNELS = { video: 0, audio: 2 };

/** With its headers it fits the packets of a VPN. */
const MOST_PAYLOAD_BYTES = 1300;
const FRAME_HEAD_BYTES = 4;

const clockRate = (track: Track, { audio }: Tracks): number => (track === 'video' ? 90_000 : audio!.sampleRate);

function payloadType(track: Track, { audio }: Tracks): number {
  if (track === 'video') return 96;
  if (audio!.codecId === AV_CODEC_ID_AAC || audio!.sampleRate !== 8000 || audio!.channels !== 1) return 97;
  return audio!.codecId === AV_CODEC_ID_PCM_ALAW ? 8 : 0;
}

/** What a viewer that has been told of those tracks can go on decoding. */
export const kindOf = ({ video, audio }: Tracks): string => JSON.stringify([video.codec, audio]);

export function describeTracks(tracks: Tracks): string {
  const { video, audio } = tracks;
  const units = [...unitsIn(Buffer.from(video.extradata, 'base64'))];
  const h264 = video.codecId === AV_CODEC_ID_H264;
  const sets = (...types: number[]) => units.filter((unit) => types.includes(h264 ? unit[0]! & 31 : unit[0]! >> 1));
  const listed = (...types: number[]) =>
    sets(...types)
      .map((unit) => unit.toString('base64'))
      .join();
  const lines = [
    ...['v=0', 'o=- 0 0 IN IP4 0.0.0.0', 's=Yagura', 'c=IN IP4 0.0.0.0', 't=0 0', 'a=control:*', 'a=range:npt=now-'],
    ...['m=video 0 RTP/AVP 96', 'a=control:video', `a=rtpmap:96 ${h264 ? 'H264' : 'H265'}/90000`],
    h264
      ? `a=fmtp:96 packetization-mode=1;profile-level-id=${sets(7)[0]?.toString('hex', 1, 4)};sprop-parameter-sets=${listed(7, 8)}`
      : `a=fmtp:96 sprop-vps=${listed(32)};sprop-sps=${listed(33)};sprop-pps=${listed(34)}`,
  ];
  if (audio) {
    const type = payloadType('audio', tracks);
    const name =
      audio.codecId === AV_CODEC_ID_AAC ? 'MPEG4-GENERIC' : audio.codecId === AV_CODEC_ID_PCM_ALAW ? 'PCMA' : 'PCMU';
    lines.push(
      `m=audio 0 RTP/AVP ${type}`,
      'a=control:audio',
      `a=rtpmap:${type} ${name}/${audio.sampleRate}/${audio.channels}`,
    );
    const config = Buffer.from(audio.extradata, 'base64').toString('hex');
    if (name === 'MPEG4-GENERIC')
      lines.push(
        `a=fmtp:${type} streamtype=5;profile-level-id=1;mode=AAC-hbr;sizelength=13;indexlength=3;indexdeltalength=3;config=${config}`,
      );
  }
  return `${lines.join('\r\n')}\r\n`;
}

/** The packets in interleaved frames, each after its four bytes of framing. */
export function* packetsIn(frames: Buffer): Generator<Buffer> {
  for (let at = 0; at < frames.length;)
    yield frames.subarray(at + FRAME_HEAD_BYTES, (at += FRAME_HEAD_BYTES + frames.readUInt16BE(at + 2)));
}

export function onChannel(frames: Buffer, channel: number): Buffer {
  if (frames[1] === channel) return frames;
  const copy = Buffer.from(frames);
  for (let at = 0; at < copy.length; at += FRAME_HEAD_BYTES + copy.readUInt16BE(at + 2)) copy[at + 1] = channel;
  return copy;
}

/** Makes a stream's RTP once for all its viewers, as interleaved frames on the usual channels. */
export class RtpPacker {
  readonly #senders = { video: sender(), audio: sender() };

  readonly pack = packedOnce((packet): Buffer => {
    const { track, tracks } = packet;
    const own = this.#senders[track];
    const pieces = this.#split(packet);
    const frames = Buffer.allocUnsafe(
      pieces.reduce(
        (sum, { parts }) =>
          parts.reduce((more, { length }) => more + length, sum + FRAME_HEAD_BYTES + RTP_HEADER_BYTES),
        0,
      ),
    );
    let at = 0;
    for (const [i, { parts, ticks }] of pieces.entries()) {
      const start = at;
      const marked = i === pieces.length - 1 && (track === 'video' || tracks.audio!.codecId === AV_CODEC_ID_AAC);
      frames.set([0x24, USUAL_CHANNELS[track], 0, 0, 0x80, payloadType(track, tracks) | (marked ? 0x80 : 0)], at);
      frames.writeUInt16BE(own.packets++ & 0xffff, at + 6);
      frames.writeUInt32BE((this.timestamp(track, tracks, packet.pts) + ticks) >>> 0, at + 8);
      at = frames.writeUInt32BE(own.ssrc, at + 12);
      for (const part of parts) at += part.copy(frames, at);
      frames.writeUInt16BE(at - start - FRAME_HEAD_BYTES, start + 2);
    }
    own.bytes += packet.data.length;
    return frames;
  });

  timestamp(track: Track, tracks: Tracks, ms: number): number {
    return Math.round((ms * clockRate(track, tracks)) / 1000) >>> 0;
  }

  /** As an interleaved frame. It ties a track's timestamps to the wall clock, by which viewers keep the tracks together. */
  report(track: Track, tracks: Tracks, ms: number, wallMs: number): Buffer {
    const report = senderReport(
      this.#senders[track].ssrc,
      this.timestamp(track, tracks, ms),
      ms + wallMs,
      this.#senders[track],
    );
    return Buffer.concat([Buffer.of(0x24, USUAL_CHANNELS[track] + 1, 0, report.length), report]);
  }

  #split({ track, tracks: { video, audio }, data }: LivePacket): { parts: Buffer[]; ticks: number }[] {
    if (track === 'video' || audio!.codecId === AV_CODEC_ID_AAC)
      return (track === 'video' ? splitUnits(video.codecId, data, MOST_PAYLOAD_BYTES) : splitAac(data)).map(
        (parts) => ({ parts, ticks: 0 }),
      );
    const bytes = 960 - (960 % audio!.channels);
    return Array.from({ length: Math.ceil(data.length / bytes) }, (_, i) => ({
      parts: [data.subarray(i * bytes, (i + 1) * bytes)],
      ticks: (i * bytes) / audio!.channels,
    }));
  }
}

const sender = () => ({ ssrc: randomInt(2 ** 32), packets: 0, bytes: 0 });
