import { lastAtOrBefore } from './search.ts';
import type { Span } from './time/spans.ts';
import type { ElapsedMs } from './time/units.ts';

/** A stretch with no picture: nothing was recorded, or what was recorded cannot be read. */
export interface Hole extends Span {
  damaged: boolean;
}

/** From `frame` on, the recorder's clock reads `ms` less than the elapsed time suggests. */
export interface ClockLag {
  frame: number;
  ms: number;
}

/** Frames count in display order and packets in file order. A packet that shows nothing has no frame. */
export interface FrameData {
  /** Per frame: whole milliseconds since the first, strictly rising even where the recorder's clock went back. */
  times: Float64Array;
  /** Per frame: its packet. */
  packets: Uint32Array;
  /** The frames at which decoding can start. The first is frame 0. */
  keys: Uint32Array;
  /** The keyframes at which a decoder must start afresh: another file or another codec begins. */
  restarts: number[];
  packetCount: number;
  durationMs: number;
  holes: Hole[];
  lags: ClockLag[];
}

/** A decoder's pass over the stream from one keyframe on. */
export interface DecodeRun {
  key: number;
  nextPacket: number;
  /** The earliest frame that it can still give. */
  nextFrame: number;
  /** It has been told that no more packets come. */
  drained: boolean;
}

/** Which frame is where in time, and what decoding it takes. It is the same for every format. */
export class FrameTable {
  readonly data: FrameData;

  constructor(data: FrameData) {
    this.data = data;
  }

  get count(): number {
    return this.data.times.length;
  }

  /** Frames per second of footage, holes left out. */
  get rate(): number {
    const missingMs = this.data.holes.reduce((sum, hole) => sum + hole.to - hole.from, 0);
    return (this.count * 1000) / (this.data.durationMs - missingMs);
  }

  timeOf(frame: number): ElapsedMs {
    return this.data.times[frame]!;
  }

  /** The time that the recorder's clock gave the frame, from its reading at the first frame. */
  recordedTimeOf(frame: number): number {
    const { lags } = this.data;
    return this.timeOf(frame) - (lags[lastAtOrBefore(lags.length, (i) => lags[i]!.frame, frame)]?.ms ?? 0);
  }

  /** The same for a moment between frames, on the clock of the frame before it. */
  recordedTimeAt(at: ElapsedMs): number {
    const frame = Math.max(0, this.frameAt(at));
    return this.recordedTimeOf(frame) + at - this.timeOf(frame);
  }

  /** When the recorder's clock first gave that time. */
  elapsedAtRecorded(recordedMs: number): ElapsedMs {
    let lagMs = 0;
    for (const next of this.data.lags) {
      if (recordedMs + lagMs < this.timeOf(next.frame)) break;
      lagMs = next.ms;
    }
    return recordedMs + lagMs;
  }

  /** The last frame at or before that time, or -1. */
  frameAt(at: ElapsedMs): number {
    return lastAtOrBefore(this.count, (frame) => this.data.times[frame]!, at);
  }

  /** The frame to show at that time, or null where there is no footage. */
  shownAt(at: ElapsedMs): number | null {
    return at < 0 || at >= this.data.durationMs || this.holeAt(at) ? null : this.frameAt(at);
  }

  holeAt(at: ElapsedMs): Hole | null {
    const { holes } = this.data;
    const hole = holes[lastAtOrBefore(holes.length, (i) => holes[i]!.from, at)];
    return hole && at < hole.to ? hole : null;
  }

  /** The stretches that have pictures. */
  footage(): Span[] {
    const { holes, durationMs } = this.data;
    return [0, ...holes.map((hole) => hole.to)].map((from, i) => ({ from, to: holes[i]?.from ?? durationMs }));
  }

  /** Which group of pictures a frame is in: the place in `keys` of the keyframe at or before it. */
  groupOf(frame: number): number {
    const { keys } = this.data;
    return lastAtOrBefore(keys.length, (i) => keys[i]!, frame);
  }

  /** Where decoding must start. A leading picture of an open group gets the keyframe before its own. */
  keyOf(frame: number): number {
    return this.data.keys[this.groupOf(frame)]!;
  }

  isKey(frame: number): boolean {
    return this.keyOf(frame) === frame;
  }

  packetOf(frame: number): number {
    return this.data.packets[frame]!;
  }

  /** The frame that a packet shows, or -1. */
  frameOf(packet: number): number {
    const { keys, packets } = this.data;
    const group = lastAtOrBefore(keys.length, (i) => packets[keys[i]!]!, packet);
    // Pictures are shown near where they are stored, so look outward from there.
    const guess = group < 0 ? 0 : keys[group]! + packet - packets[keys[group]!]!;
    const [first, end] = [keys[group - 1] ?? 0, keys[group + 1] ?? this.count];
    for (let away = 0; guess + away < end || guess - away >= first; away++) {
      if (packets[guess + away] === packet) return guess + away;
      if (packets[guess - away] === packet) return guess - away;
    }
    return -1;
  }

  /** Whether that run reaches `frame` by going on, at no more cost than starting again. */
  canContinue(run: DecodeRun, frame: number): boolean {
    const last = this.#lastPacketAfter(run.key);
    const cutShort = run.drained && run.nextPacket <= last;
    const keyPacket = this.packetOf(this.keyOf(frame));
    return !cutShort && frame >= run.nextFrame && keyPacket <= Math.min(run.nextPacket, last);
  }

  /** The last packet that a run may be fed. A keyframe that is wanted `alone` needs no other. */
  lastPacketFor(run: DecodeRun, frame: number, alone: boolean): number {
    return alone && frame === run.key ? this.packetOf(frame) : this.#lastPacketAfter(run.key);
  }

  #lastPacketAfter(key: number): number {
    const { restarts, packetCount } = this.data;
    const next = restarts[lastAtOrBefore(restarts.length, (i) => restarts[i]!, key) + 1];
    return (next === undefined ? packetCount : this.packetOf(next)) - 1;
  }
}
