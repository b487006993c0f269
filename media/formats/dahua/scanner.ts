import { YaguraError } from '../../../common/errors.ts';
import { MINUTE, offsetBetween, type ReadingMs } from '../../../common/time/units.ts';
import type { PacketLog } from '../../index/packet-log.ts';
import { ClockFit } from '../clock-fit.ts';
import { FrameNumbers } from '../frame-numbers.ts';
import { noteKeyframe } from '../keyframes.ts';
import { describeAudio, VIDEO_CODECS, videoCodeOf } from './codecs.ts';
import * as dhav from './frames.ts';
import { ONVIF_XML } from './metadata.ts';

/** A counter that jitters may go back a little. Any other step is forward, however long. */
const JITTER_MS = 1000;

/** Logs the frames of one channel. */
export class Scanner implements dhav.FrameListener {
  readonly #log: PacketLog;
  readonly #clock: ClockFit;
  readonly #channels: Set<number>;
  #last: { counter: number; number: number; mediaMs: number; date: ReadingMs | null } | undefined;
  readonly #numbers = new FrameNumbers();
  #afterSkip = false;
  /** A checksum is held against a frame only once the file has shown that its recorder fills it in. */
  #sums = { header: false, payload: false };

  constructor(log: PacketLog, channels: readonly number[]) {
    this.#log = log;
    this.#clock = new ClockFit(log.anchors);
    this.#channels = new Set(channels);
  }

  frame(frame: Buffer, offset: number): void {
    if (!this.#passes('header', dhav.headerSumMatches(frame))) return this.skipped();
    const { facts } = this.#log;
    if (facts.soundOnly && dhav.typeOf(frame) === dhav.SOUND_FRAME) facts.track ??= dhav.channelOf(frame);
    const ours = dhav.channelOf(frame) === facts.track;
    if (dhav.isPicture(frame)) {
      facts.channels = this.#channels.add(dhav.channelOf(frame)).size;
      if (ours) this.#picture(frame, offset);
    } else if (dhav.typeOf(frame) === dhav.SOUND_FRAME && ours) {
      facts.audio ??= describeAudio(frame);
      if (facts.soundOnly) this.#log.add(offset, frame.length, this.#time(frame), true);
    } else if (dhav.typeOf(frame) === dhav.METADATA_FRAME && dhav.subtypeOf(frame) === ONVIF_XML) {
      facts.offsetMinutes ??= this.#zoneFrom(dhav.payloadOf(frame));
    }
  }

  skipped(): void {
    this.#afterSkip = true;
  }

  cutOff(): void {
    this.#log.facts.cutOff = true;
  }

  #passes(sum: 'header' | 'payload', matches: boolean | null): boolean {
    if (matches) this.#sums[sum] = true;
    return matches !== false || !this.#sums[sum];
  }

  #picture(frame: Buffer, offset: number): void {
    if (!this.#passes('payload', dhav.payloadSumMatches(frame))) return this.skipped();
    // What was skipped may have been padding, sound or another channel. The frame numbers tell.
    if (this.#afterSkip && this.#last && dhav.numberOf(frame) !== this.#last.number + 1) this.#log.markDamage();
    this.#afterSkip = false;

    const mediaMs = this.#time(frame);
    if (this.#numbers.leaps(dhav.numberOf(frame), mediaMs)) this.#log.suspectDamage();
    const key = dhav.typeOf(frame) === dhav.KEY_FRAME;
    if (key) this.#describeVideo(frame);
    this.#log.add(offset, frame.length, mediaMs, key && this.#log.facts.video !== null);
  }

  /** The media time of the frame that is logged next. */
  #time(frame: Buffer): number {
    const [counter, number, date] = [dhav.counterOf(frame), dhav.numberOf(frame), dhav.dateOf(frame)];
    const last = this.#last;
    const step = last
      ? ((counter - last.counter + dhav.COUNTER_PERIOD + JITTER_MS) % dhav.COUNTER_PERIOD) - JITTER_MS
      : 0;
    const mediaMs = (last?.mediaMs ?? 0) + step;
    this.#last = { counter, number, mediaMs, date };
    if (date !== null) this.#clock.observe(this.#log.count, mediaMs, date, 'seconds');
    return mediaMs;
  }

  #describeVideo(keyframe: Buffer): void {
    const code = videoCodeOf(keyframe);
    const codecId = VIDEO_CODECS[code ?? 0];
    if (codecId) noteKeyframe(this.#log, codecId, dhav.payloadOf(keyframe), { reorders: false });
    else if (code !== undefined && !this.#log.video) {
      throw new YaguraError('unsupported-codec', { file: this.#log.fileName, codec: `0x${code.toString(16)}` });
    }
  }

  /** Motion documents carry UTC and the frames around them local time, which gives the recorder's zone. */
  #zoneFrom(document: Buffer): number | undefined {
    const utc = /UtcTime="(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d)/.exec(document.toString('latin1', 0, 4096))?.[1];
    const date = this.#last?.date ?? null;
    if (!utc || date === null) return undefined;
    return offsetBetween(date, Date.parse(`${utc}Z`), MINUTE) ?? undefined;
  }
}
