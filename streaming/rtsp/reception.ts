import { gunzipSync } from 'node:zlib';
import { AV_CODEC_ID_AAC } from 'node-av/constants';
import { clamp } from '../../common/time/units.ts';
import type { Sink } from '../input.ts';
import { parseRtp, parseSenderReport } from '../rtp/packet.ts';
import { RtpReceiver } from '../rtp/receiver.ts';
import type { Description } from './description.ts';
import { parametersIn } from './message.ts';

export const TRACK_NAMES = ['video', 'audio', 'metadata'] as const;
export type TrackName = (typeof TRACK_NAMES)[number];

/** A track's first packet is believed to be this far at most from where the answer to PLAY says that it starts. */
const BELIEVED_MS = 30_000;
const MOST_NUDGE_MS = 2;
/** A frame may be handed on only when the next has begun. */
const MOST_RECORDED = 2;
const MOST_XML_BYTES = 1 << 20;

interface Received {
  receiver: RtpReceiver;
  msPerTick: number;
  /** Where its first packet is on the time that the tracks share. */
  originMs?: number;
  /** The timestamp at which play began. */
  began?: number;
  /** How far its first report was from the video's. */
  apartMs?: number;
}

/** Takes the RTP and RTCP of one session's tracks to a sink. Each has a clock of its own, and here they get a shared one. */
export class Reception {
  readonly #description: Description;
  readonly #sink: Sink;
  readonly #tracks = new Map<TrackName, Received>();
  #video: { atMs: number; arrivedAt: number } | undefined;
  #videoAheadMs: number | undefined;
  /** What to add to the video's time for the camera's clock. */
  #clockMs: number | undefined;
  #xml = '';
  readonly #replay: { ended(): void } | undefined;
  readonly #recorded: { timestamp: number; at: number }[] = [];
  #isLast = false;

  /** With `replay`, ONVIF's times of recording are passed on. */
  constructor(description: Description, sink: Sink, replay?: { ended(): void }) {
    this.#replay = replay;
    this.#description = description;
    this.#sink = sink;
  }

  add(name: TrackName, reliable: boolean): void {
    const { payload } = this.#description[name]!;
    const receiver = new RtpReceiver(payload, reliable, {
      loss: () => name === 'video' && this.#sink.loss(),
      unit: (frames, ticks) => this.#deliver(name, frames, ticks),
    });
    this.#tracks.set(name, { receiver, msPerTick: 1000 / payload.clockRate });
  }

  /** From the `RTP-Info` header. */
  began(header = ''): void {
    for (const entry of header.split(/,\s*(?=url=)/).map(parametersIn)) {
      const last = (url = '') => url.split('?')[0]!.split('/').at(-1);
      const name = [...this.#tracks.keys()].find(
        (each) =>
          this.#description[each]!.url.endsWith(entry.get('url') ?? '\0') ||
          last(this.#description[each]!.url) === last(entry.get('url')),
      );
      if (name && /^\d+$/.test(entry.get('rtptime') ?? ''))
        this.#tracks.get(name)!.began = Number(entry.get('rtptime'));
    }
  }

  rtp(name: TrackName, data: Buffer): void {
    const packet = parseRtp(data);
    if (!packet) return;
    const { receiver } = this.#tracks.get(name) ?? {};
    const replay = name === 'video' && this.#replay ? packet.replay : undefined;
    if (replay) this.#recorded.push({ timestamp: packet.timestamp, at: replay.at });
    if (this.#recorded.length > MOST_RECORDED) this.#recorded.shift();
    this.#isLast ||= replay?.isLast ?? false;
    receiver?.push(packet);
    if (this.#isLast && name === 'video' && packet.marker) this.#replay!.ended();
  }

  rtcp(name: TrackName, data: Buffer): void {
    const [report, track] = [parseSenderReport(data), this.#tracks.get(name)];
    if (!report || track?.originMs === undefined) return;
    const atMs = track.originMs + track.receiver.ticksOf(report.timestamp) * track.msPerTick;
    if (name === 'video') {
      this.#clockMs = report.reading - atMs;
      return this.#sink.clock(atMs, report.reading);
    }
    if (this.#clockMs === undefined) return;
    // Cameras' reports of two tracks often disagree from the start, so only how they drift from there is followed.
    const apartMs = report.reading - atMs - this.#clockMs;
    track.originMs += clamp(apartMs - (track.apartMs ??= apartMs), -MOST_NUDGE_MS, MOST_NUDGE_MS);
  }

  /** Null where the server gave no timestamp, or one that cannot be true. */
  #sincePlayMs({ receiver, began, msPerTick }: Received): number | null {
    const ms = began === undefined ? Infinity : ((receiver.origin! - began) | 0) * msPerTick;
    return Math.abs(ms) < BELIEVED_MS ? ms : null;
  }

  #deliver(name: TrackName, frames: Buffer[], ticks: number): void {
    const track = this.#tracks.get(name)!;
    const sinceFirstMs = ticks * track.msPerTick;
    if (name === 'video') {
      track.originMs ??= 0;
      this.#videoAheadMs ??= this.#sincePlayMs(track) ?? NaN;
      this.#video = { atMs: sinceFirstMs, arrivedAt: performance.now() };
      const own = this.#recorded.findLast(({ timestamp }) => track.receiver.ticksOf(timestamp) === ticks);
      if (own) this.#sink.recorded?.(sinceFirstMs, own.at);
      return this.#sink.video(frames[0]!, sinceFirstMs);
    }
    if (!this.#video) return;
    // With no word from the server, the first packet goes with the picture that came beside it.
    const stated = (this.#sincePlayMs(track) ?? NaN) - this.#videoAheadMs!;
    track.originMs ??= Number.isNaN(stated)
      ? this.#video.atMs + Math.min(100, performance.now() - this.#video.arrivedAt) - sinceFirstMs
      : stated;
    const atMs = track.originMs + sinceFirstMs;
    if (name === 'metadata') return this.#readMetadata(frames[0]!, atMs);
    const { codecId, sampleRate } = this.#description.audio!.format;
    frames.forEach((frame, i) =>
      this.#sink.audio(frame, atMs + (codecId === AV_CODEC_ID_AAC ? (i * 1024_000) / sampleRate : 0)),
    );
  }

  /** A document may be split over packets that do not share a timestamp, so only whole frames of it are passed on. */
  #readMetadata(data: Buffer, atMs: number): void {
    try {
      this.#xml += (
        this.#description.metadata!.zipped ? gunzipSync(data, { maxOutputLength: MOST_XML_BYTES }) : data
      ).toString('latin1');
    } catch {
      return;
    }
    const last = [...this.#xml.matchAll(/<\/(?:[\w-]{1,40}:)?(?:Frame|MetadataStream)\s*>/g)].at(-1);
    const end = last ? last.index + last[0].length : 0;
    if (last) this.#sink.metadata(Buffer.from(this.#xml.slice(0, end), 'latin1').toString(), atMs);
    this.#xml = this.#xml.length - end > MOST_XML_BYTES ? '' : this.#xml.slice(end);
  }
}
