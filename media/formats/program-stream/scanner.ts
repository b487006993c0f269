import type { AVCodecID } from 'node-av/constants';
import { YaguraError } from '../../../common/errors.ts';
import type { ReadingMs } from '../../../common/time/units.ts';
import type { PacketLog } from '../../index/packet-log.ts';
import { firstPicture, type PictureKind } from '../bitstream.ts';
import { ClockFit, counterStep } from '../clock-fit.ts';
import { FrameNumbers } from '../frame-numbers.ts';
import { noteKeyframe } from '../keyframes.ts';
import { hasNalUnits, legibility } from '../nal.ts';
import type { Decrypt } from './cipher.ts';
import { describeAudio, VIDEO_TYPES } from './codecs.ts';
import { isAudio, isVideo, type PacketListener, payloadStart, PTS_PER_MS, PTS_PERIOD, ptsOf } from './packets.ts';
import { STREAM_MAP } from './packets.ts';
import { parseStreamMap, type StreamMap } from './stream-map.ts';

interface OpenFrame {
  offset: number;
  end: number;
  pts: number;
  number: number;
  reading: ReadingMs | null;
  codec: AVCodecID;
  kind: PictureKind | null;
  /** The payload so far, kept only until its first picture is found. */
  opening: Buffer | null;
  endsInZeros: boolean;
}

const MAX_OPENING_BYTES = 256 * 1024;
/** A start code, a header and a whole block: what it takes to read an encrypted picture's kind. */
const LEGIBLE_BYTES = 24;

/** Gathers PES packets into frames. A frame runs from one presentation time to the next. */
export class Scanner implements PacketListener {
  sawVideo = false;
  readonly #log: PacketLog;
  readonly #head: Buffer;
  readonly #clock: ClockFit;
  #map: StreamMap | undefined;
  #codec: AVCodecID | undefined;
  #frame: OpenFrame | undefined;
  #reading: ReadingMs | null = null;
  #last: { pts: number; ticks: number; step: number } | undefined;
  #afterZeros = false;
  #number = NaN;
  readonly #numbers = new FrameNumbers();
  readonly #decrypt: Decrypt | undefined;

  /** `firstMap` lets it log the frames that come before that map. */
  constructor(log: PacketLog, head: Buffer, firstMap?: StreamMap, decrypt?: Decrypt) {
    this.#log = log;
    this.#head = head;
    this.#clock = new ClockFit(log.anchors);
    this.#decrypt = decrypt;
    if (firstMap) this.#streamMap({ ...firstMap, reading: null });
  }

  packet(id: number, chunk: Buffer, start: number, end: number, offset: number): void {
    this.sawVideo ||= isVideo(id);
    if (id === this.#log.facts.track) this.#video(chunk, start, end, offset);
    else if (id === STREAM_MAP) this.#streamMap(parseStreamMap(Buffer.from(chunk.subarray(start, end))));
    else if (isAudio(id) && !this.#log.facts.audio) {
      const stream = this.#map?.streams.find((listed) => listed.id === id);
      const payload = chunk.subarray(payloadStart(chunk, start, end), end);
      if (stream) this.#log.facts.audio = describeAudio(this.#head, stream, payload);
    }
  }

  numbered(frame: number): void {
    this.#number = frame;
  }

  skipped(kind: 'zeros' | 'junk'): void {
    // Zeros between packets are padding. Zeros that begin inside a picture are a sector that was wiped.
    if (kind === 'zeros' && !this.#frame?.endsInZeros) {
      this.#afterZeros = true;
      return;
    }
    this.#frame = undefined;
    this.#reading = null;
    this.#log.markDamage();
  }

  cutOff(id: number, chunk: Buffer, start: number): void {
    if (id !== this.#log.facts.track) return;
    this.#log.facts.cutOff = true;
    const pts = ptsOf(chunk, start, chunk.length);
    if (pts === null || pts === this.#frame?.pts) this.#frame = undefined;
  }

  finish(): void {
    const frame = this.#frame;
    this.#frame = undefined;
    if (frame?.opening) this.#classify(frame, frame.opening, true);
    if (!frame?.kind) return;

    const step = this.#last ? counterStep(this.#last.pts, frame.pts, PTS_PERIOD) : 0;
    this.#last = { pts: frame.pts, ticks: (this.#last?.ticks ?? 0) + step, step };
    const mediaMs = this.#last.ticks / PTS_PER_MS;
    if (this.#numbers.leaps(frame.number, mediaMs)) this.#log.suspectDamage();
    // Older firmware leaves the milliseconds zero.
    if (frame.reading !== null) {
      this.#clock.observe(this.#log.count, mediaMs, frame.reading, frame.reading % 1000 ? 'exact' : 'seconds');
    }
    this.#log.add(frame.offset, frame.end - frame.offset, mediaMs, frame.kind === 'key' || frame.kind === 'recovery');
  }

  #streamMap(map: StreamMap): void {
    this.#map = map;
    this.#reading = map.reading;
    if (map.hikvision) this.#log.facts.format = 'hikvision-ps';
    const video = map.streams.find((stream) => isVideo(stream.id));
    if (!video) return;
    this.#codec = VIDEO_TYPES[video.type] ?? this.#codec;
    if (this.#codec === undefined) {
      throw new YaguraError('unsupported-codec', { file: this.#log.fileName, codec: `0x${video.type.toString(16)}` });
    }
    this.#log.facts.track ??= video.id;
  }

  #video(chunk: Buffer, start: number, end: number, offset: number): void {
    const pts = ptsOf(chunk, start, end);
    if (pts !== null && pts !== this.#frame?.pts) this.#begin(pts, offset);
    const frame = this.#frame;
    if (!frame) return;
    frame.end = offset + end - start;
    frame.endsInZeros = chunk.readUInt32BE(end - 4) === 0;
    if (frame.kind || (frame.opening?.length ?? 0) > MAX_OPENING_BYTES) return;

    const payload = chunk.subarray(payloadStart(chunk, start, end), end);
    const opening = frame.opening ? Buffer.concat([frame.opening, payload]) : payload;
    this.#classify(frame, opening, false);
  }

  #classify(frame: OpenFrame, stored: Buffer, whole: boolean): void {
    const opening = this.#decrypt?.(frame.codec, stored) ?? stored;
    const picture = firstPicture(frame.codec, opening);
    const legible = picture && (whole || !this.#decrypt || picture.at + LEGIBLE_BYTES <= opening.length);
    frame.kind = legible ? picture.kind : null;
    frame.opening = frame.kind ? null : Buffer.from(stored);
    // Encryption may be turned on, or its key changed, in the middle of a file.
    if (frame.kind === 'key' && hasNalUnits(frame.codec) && legibility(frame.codec, opening) === 'scrambled') {
      frame.kind = 'other';
      this.#log.markDamage();
    }
    if (frame.kind === 'key' || frame.kind === 'recovery') noteKeyframe(this.#log, frame.codec, opening);
  }

  #begin(pts: number, offset: number): void {
    if (this.#frame?.opening) this.#classify(this.#frame, this.#frame.opening, true);
    // Parameter sets that came with a time of their own belong to the picture after them.
    if (this.#frame && !this.#frame.kind && (this.#frame.opening?.length ?? 0) <= MAX_OPENING_BYTES) {
      this.#frame.pts = pts;
      return;
    }
    this.finish();
    const last = this.#last;
    if (this.#afterZeros && last?.step && counterStep(last.pts, pts, PTS_PERIOD) > last.step * 2.5) {
      this.#log.suspectDamage();
    }
    const [reading, codec] = [this.#reading, this.#codec!];
    this.#frame = {
      offset,
      end: offset,
      pts,
      number: this.#number,
      reading,
      codec,
      kind: null,
      opening: null,
      endsInZeros: false,
    };
    this.#reading = null;
    this.#afterZeros = false;
  }
}
