import type { FrameTable } from '../../../common/frame-table.ts';

/** More pictures a second than a screen shows are not worth making. */
const MOST_PICTURES = 62;
/** From this speed on, keyframes alone are used if there are this many of them a second. */
const VERY_FAST = { rate: 8, keysPerSecond: 4 };

/** Which frames are shown at a speed: all, every few, or only keyframes. The choice never depends on the position. */
export class Thinning {
  readonly keysOnly: boolean;
  /** Counts frames, or groups of pictures where only keyframes are shown. */
  readonly stride: number;
  /** How many of the chosen frames a group of pictures has, on average. */
  readonly perGroup: number;
  /** May be replaced by a longer index of the same recording. */
  table: FrameTable;

  /** `struggling` says that decoding every frame has proved too slow. */
  constructor(table: FrameTable, rate: number, struggling: boolean) {
    const speed = Math.abs(rate);
    const groupLength = table.count / table.data.keys.length;
    const keysPerSecond = (table.rate * speed) / groupLength;
    const stride = Math.ceil((table.rate * speed) / MOST_PICTURES);
    this.table = table;
    this.keysOnly =
      (stride > 1 && stride >= groupLength) ||
      (speed >= VERY_FAST.rate && keysPerSecond >= VERY_FAST.keysPerSecond && groupLength > 1) ||
      (struggling && speed > 1 && (speed >= 4 || keysPerSecond >= 1));
    this.stride = this.keysOnly ? Math.ceil(keysPerSecond / MOST_PICTURES) : stride;
    this.perGroup = this.keysOnly ? 1 : Math.ceil(groupLength / stride);
  }

  /** The last chosen frame at or before `frame`, or -1. */
  atOrBefore(frame: number): number {
    if (frame < 0) return -1;
    const { keys } = this.table.data;
    const group = this.table.groupOf(frame);
    if (this.keysOnly) return keys[group - (group % this.stride)]!;
    return frame - ((frame - keys[group]!) % this.stride);
  }

  /** The first chosen frame after `frame`, or the frame count. */
  after(frame: number): number {
    if (frame < 0) return 0;
    const { keys } = this.table.data;
    const group = this.table.groupOf(frame);
    if (this.keysOnly) return keys[group - (group % this.stride) + this.stride] ?? this.table.count;
    return Math.min(this.atOrBefore(frame) + this.stride, keys[group + 1] ?? this.table.count);
  }
}
