import { CONNECTING, type LiveStatus } from '../../common/api/live.ts';
import type { Turning } from '../../common/dewarp/aim.ts';
import { shapeOfPicture } from '../../common/dewarp/request.ts';
import type { Dewarp } from '../../common/dewarp/settings.ts';
import type { Problem } from '../../common/errors.ts';
import type { FrameTable } from '../../common/frame-table.ts';
import type { Edits } from '../../common/masks.ts';
import { type MotionEvent, type MotionQuery, USUAL_SENSITIVITY, WHOLE_PICTURE } from '../../common/motion.ts';
import type { MarkIndex, Overlays } from '../../common/overlays.ts';
import {
  type Checksum,
  isAddress,
  type RecordingInfo,
  type Source,
  sourceName,
  type Start,
  type VideoInfo,
} from '../../common/recording.ts';
import { shift, type Span } from '../../common/time/spans.ts';
import { localOffsetAt, type ReadingMs, toReading } from '../../common/time/units.ts';
import { PLAIN_VIEW, type View } from '../../common/view.ts';
import type { Showing } from './stage-api.ts';

export interface MotionSearch extends MotionQuery {
  /** Null until a search has finished. */
  events: MotionEvent[] | null;
  /** From 0 to 1 while one runs. */
  progress: number | null;
}

/** Where a start is on the clock of a window in that zone. */
export const onWindowClock = (start: Start, siteOffsetMinutes: number): ReadingMs =>
  toReading(start.at, start.known === 'reading' ? start.offsetMinutes : siteOffsetMinutes);

/** What the user calls the cameras at those addresses. */
export const streamNames = new Map<string, string>();
export const nameOfSource = (path: string): string => streamNames.get(path) ?? sourceName(path);

/** A picture later than this is left over from before a seek, or from a tile that has stopped. */
const MOST_OVERDUE_MS = 1500;

/** One source in the window, and where its footage lies on the window's clock. */
export class Tile {
  readonly id: number;
  source: Source;
  /** Null for a recording. A stream has `footage` only while it is held. */
  live: LiveStatus | null;
  footage: { info: RecordingInfo; table: FrameTable } | null = null;
  problem: Problem | null = null;
  showing: Showing = { state: 'waiting', frame: null, stamp: -1, decoder: null };
  /** What the user adds to this recording's clock. */
  correctionMs = 0;
  /** A further shift that lines up starts. It says nothing about the true time, and is not stored. */
  alignMs = 0;
  /** The window's zone. It stands in for the recording's own where that is not known. */
  siteOffsetMinutes = 0;
  view: View = PLAIN_VIEW;
  /** Kept while it is not `dewarped`. */
  dewarp: Dewarp | null = null;
  dewarped = false;
  turning: Turning | null = null;
  calibrating = false;
  /** The tiles that have the other pictures of its rig. */
  partners: Tile[] = [];
  /** It offers to dewarp. */
  looksFisheye = false;
  /** Overlay files that the user has added, besides those found beside the recording. */
  overlayFiles: string[] = [];
  /** Null until they are wanted and read. */
  overlays: (Overlays & { index: MarkIndex }) | null = null;
  edits: Edits = { ranges: [], masks: [], mutes: [] };
  motion: MotionSearch = { region: WHOLE_PICTURE, sensitivity: USUAL_SENSITIVITY, events: null, progress: null };
  /** Null until they are asked for. */
  checksums: Checksum[] | 'calculating' | null = null;

  constructor(id: number, source: Source) {
    this.id = id;
    this.source = { ...source };
    delete this.source.held;
    this.live = isAddress(source.path) ? CONNECTING : null;
  }

  get name(): string {
    return nameOfSource(this.source.path);
  }

  get video(): VideoInfo | null {
    return (this.footage?.info ?? this.live)?.video ?? null;
  }

  /** Width over height of its picture, and then of its partners'. One that has failed counts as square. */
  get shapes(): number[] {
    return [this, ...this.partners]
      .map(({ video }) => video ?? this.video)
      .map((video) => (video ? shapeOfPicture(video) : 1));
  }

  get soundOnly(): boolean {
    return this.footage?.info.video === null;
  }

  /** The zone in which this recording's times are shown. */
  get offsetMinutes(): number {
    const start = this.footage?.info.start;
    if (this.live) return start?.offsetMinutes ?? localOffsetAt(Date.now());
    return start?.known === 'both' ? start.offsetMinutes : this.siteOffsetMinutes;
  }

  /** What the recorder's clock read at the first frame. */
  get firstReading(): ReadingMs {
    const start = this.footage!.info.start;
    return toReading(start.at, start.known === 'instant' ? this.siteOffsetMinutes : start.offsetMinutes);
  }

  /** The same moment on the window's clock, before any correction. */
  get baseMs(): ReadingMs {
    return onWindowClock(this.footage!.info.start, this.siteOffsetMinutes);
  }

  /** Where the first frame is on the window's clock. */
  get originMs(): ReadingMs {
    return this.baseMs + this.correctionMs + this.alignMs;
  }

  get span(): Span {
    return { from: this.originMs, to: this.originMs + this.footage!.table.data.durationMs };
  }

  /** The stretches that have pictures, on the window's clock. */
  get stretches(): Span[] {
    return this.footage!.table.footage().map((span) => shift(span, this.originMs));
  }

  /** The recorder's own time for the frame on screen. No correction changes it. */
  get shownReading(): ReadingMs | null {
    const { frame, live } = this.showing;
    if (live) return toReading(Math.round(live.at), this.offsetMinutes);
    return frame === null || !this.footage ? null : this.firstReading + this.footage.table.recordedTimeOf(frame);
  }

  /** When a frame is shown, on the window's clock. */
  spanOfFrame(frame: number): Span {
    const { table } = this.footage!;
    const nextMs = table.data.times[frame + 1] ?? table.data.durationMs;
    return shift({ from: table.timeOf(frame), to: table.holeAt(nextMs - 1)?.from ?? nextMs }, this.originMs);
  }

  /** The recorder's own time at that distance from the first frame. */
  recordedAt(elapsedMs: number): ReadingMs {
    return this.firstReading + this.footage!.table.recordedTimeAt(elapsedMs);
  }

  /** What this recording's corrected clock reads at that position of the window's. */
  readingAt(positionMs: ReadingMs): ReadingMs {
    return this.firstReading + this.correctionMs + this.footage!.table.recordedTimeAt(positionMs - this.originMs);
  }

  /** Where on the window's clock it first read that. */
  positionOf(reading: ReadingMs): ReadingMs {
    return this.originMs + this.footage!.table.elapsedAtRecorded(reading - this.firstReading - this.correctionMs);
  }

  /** The position of the frame on screen, if play has briefly run ahead of it. */
  overdueFrameMs(positionMs: ReadingMs, rate: number): ReadingMs | undefined {
    const { table } = this.footage!;
    const { frame } = this.showing;
    if (frame === null || frame === table.shownAt(positionMs - this.originMs)) return undefined;
    const frameMs = this.originMs + table.timeOf(frame);
    const lateMs = (positionMs - frameMs) / rate;
    return lateMs > 0 && lateMs < MOST_OVERDUE_MS ? frameMs : undefined;
  }

  /** The time of the frame `count` frames from the one at `positionMs`. From a gap, the first step reaches its edge. */
  stepFrom(positionMs: ReadingMs, count: number): ReadingMs {
    const { table } = this.footage!;
    const elapsedMs = positionMs - this.originMs;
    const frame = table.frameAt(elapsedMs) + count + (count < 0 && table.shownAt(elapsedMs) === null ? 1 : 0);
    const target = this.originMs + table.timeOf(Math.min(Math.max(frame, 0), table.count - 1));
    // With no frame that way, a step must not go the other way.
    return count === 0 || (target - positionMs) * count < 0 ? positionMs : target;
  }
}
