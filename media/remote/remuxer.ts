import { AV_NOPTS_VALUE } from 'node-av/constants';
import { Dictionary, FormatContext, type Packet, type Stream } from 'node-av/lib';
import type { Start } from '../../common/recording.ts';
import { check } from '../av.ts';
import { written } from '../encode/file-writer.ts';
import { CLOCK_TAG, clockRecord } from '../formats/ffmpeg/clock-record.ts';
import { msPerTick } from '../formats/ffmpeg/demuxer.ts';

/** Matroska's first pictures come with no decoding times where some are reordered, and must come before those that have. */
const UNTIMED_EARLY_MS = 2000;

/** The times of a packet, in milliseconds. Containers leave out one or the other. */
export function timesOf({ pts, dts }: Packet, stream: Stream): { pts: number; dts: number } | null {
  if (pts === AV_NOPTS_VALUE && dts === AV_NOPTS_VALUE) return null;
  const shownMs = Number(pts === AV_NOPTS_VALUE ? dts : pts) * msPerTick(stream);
  return { pts: shownMs, dts: dts === AV_NOPTS_VALUE ? shownMs - UNTIMED_EARLY_MS : Number(dts) * msPerTick(stream) };
}

/** Copies packets, as they were demuxed, into an MP4 or MOV. Track 0 is the first of the streams. */
export class Remuxer {
  /** When each picture of track 0 is shown. */
  readonly times: number[] = [];
  /** Of that track. */
  endMs = 0;
  readonly #context = new FormatContext();
  readonly #lastTicks: number[] = [];

  constructor(path: string, format: 'mp4' | 'mov', streams: Stream[]) {
    const context = this.#context;
    written(context.allocOutputContext2(null, format, `file:${path}`));
    for (const { codecpar, timeBase } of streams) {
      const own = context.newStream();
      check(codecpar.copy(own.codecpar), 'describing a track');
      own.codecpar.codecTag = 0;
      own.timeBase = timeBase;
    }
    context.setOption('movflags', 'use_metadata_tags');
    written(context.openOutputSync());
    written(context.writeHeaderSync());
  }

  /** `shiftMs` is added to its times. The packet is used up. */
  write(packet: Packet, from: Stream, track: number, shiftMs: number): void {
    const times = timesOf(packet, from);
    if (!times) return;
    const tickMs = msPerTick(this.#context.streams[track]!);
    const lengthMs = Number(packet.duration) * msPerTick(from);
    const last = this.#lastTicks[track] ?? -Infinity;
    const wanted = Math.round((times.dts + shiftMs) / tickMs);
    // Sound that overlaps at a join is left out, and a picture waits its turn.
    if (track > 0 && (wanted <= last || wanted < 0)) return;
    const dts = (this.#lastTicks[track] = Math.max(wanted, last + 1));
    const pts = Math.max(dts, Math.round((times.pts + shiftMs) / tickMs));
    if (track === 0) {
      const stepMs = Number.isFinite(last) ? (dts - last) * tickMs : 0;
      this.times.push(pts * tickMs);
      this.endMs = Math.max(this.endMs, pts * tickMs + (lengthMs || stepMs));
    }
    Object.assign(packet, {
      streamIndex: track,
      pts: BigInt(pts),
      dts: BigInt(dts),
      duration: BigInt(Math.round(lengthMs / tickMs)),
      pos: -1n,
    });
    written(this.#context.interleavedWriteFrameSync(packet));
  }

  /** `recordedAt` gives how long after `start` the picture at a time of the file was recorded. */
  finish(clock: { start: Start; recordedAt: (ms: number) => number } | null): void {
    if (clock) {
      const exact = Float64Array.from(this.times).sort();
      const [times, recorded] = [
        exact.map(Math.round),
        exact.map((ms) => Math.round(ms) + Math.round(clock.recordedAt(ms) - ms)),
      ];
      using tags = Dictionary.fromObject({
        [CLOCK_TAG]: clockRecord(clock.start, times, recorded, Math.round(this.endMs)),
      });
      this.#context.metadata = tags;
    }
    written(this.#context.writeTrailerSync());
  }

  [Symbol.dispose](): void {
    this.#context.closeOutputSync();
    this.#context.freeContext();
  }
}
