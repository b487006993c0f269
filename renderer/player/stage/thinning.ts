import type { DropMode } from '../../../common/api/settings.ts';
import type { Frames } from './frames.ts';

/** More pictures a second than a screen shows are not worth making, and a user may ask for fewer. */
const MOST_PICTURES: Record<DropMode, number> = { off: 62, some: 9, keys: 9 };
/** A keyframe costs several other frames to decode. */
const MOST_KEYS = { usual: 31, struggling: 9 };
/** From this speed on, keyframes alone are used if there are this many of them a second. */
const VERY_FAST = { rate: 8, keysPerSecond: 4 };

/** Which frames are shown at a speed: all, every few, or only keyframes. The choice never depends on the position. */
export class Thinning {
  readonly keysOnly: boolean;
  /** Counts frames, or groups of pictures where only keyframes are shown. */
  readonly stride: number;
  /** How many of the chosen frames a group of pictures has, on average. */
  readonly perGroup: number;
  /** May be replaced by those of a longer index of the same recording. */
  frames: Frames;

  /** `struggling` says that decoding every frame has proved too slow. */
  constructor(frames: Frames, rate: number, struggling: boolean, drop: DropMode) {
    const { table } = frames;
    const speed = Math.abs(rate);
    const groupLength = table.count / table.data.keys.length;
    const keysPerSecond = (table.rate * speed) / groupLength;
    const stride = Math.ceil((table.rate * speed) / MOST_PICTURES[drop]);
    const mostKeys = Math.min(MOST_PICTURES[drop], MOST_KEYS[struggling ? 'struggling' : 'usual']);
    this.frames = frames;
    this.keysOnly =
      drop === 'keys' ||
      (stride > 1 && stride >= groupLength) ||
      (speed >= VERY_FAST.rate && keysPerSecond >= VERY_FAST.keysPerSecond && groupLength > 1) ||
      (struggling && speed > 1 && (speed >= 4 || keysPerSecond >= 1));
    this.stride = this.keysOnly ? Math.ceil(keysPerSecond / mostKeys) : stride;
    this.perGroup = this.keysOnly ? 1 : Math.ceil(groupLength / stride);
  }

  /** The last chosen frame at or before `frame`, or -1. */
  atOrBefore(frame: number): number {
    if (frame < 0) return -1;
    const group = this.frames.groupOf(frame);
    if (this.keysOnly) return this.frames.firstOf(group - (group % this.stride));
    return frame - ((frame - this.frames.firstOf(group)) % this.stride);
  }

  /** The first chosen frame after `frame`, or the frame count. */
  after(frame: number): number {
    if (frame < 0) return 0;
    const group = this.frames.groupOf(frame);
    if (this.keysOnly) return this.frames.firstOf(group - (group % this.stride) + this.stride);
    return Math.min(this.atOrBefore(frame) + this.stride, this.frames.firstOf(group + 1));
  }
}
