import { YaguraError } from '../../common/errors.ts';
import { FRAME_RATES, MAX_FRAMES, MAX_PACKET_BYTES } from '../../common/limits.ts';
import type { Pace } from '../../common/recording.ts';
import type { Facts, VideoTrack } from '../formats/format.ts';

/** From `packet` on, the recorder's clock reads the media time plus `offsetMs`. */
export interface Anchor {
  packet: number;
  offsetMs: number;
}

export const KEY = 1;
/** Shows nothing: it holds no picture, or comes before the first keyframe or after damage. */
export const HIDDEN = 2;
/** A keyframe with nothing usable before it. */
export const RESTART = 4;
/** Shown before its keyframe, in a stream whose times cannot say so. */
export const LEADING = 8;

/** A frame's length where nothing says: 25 a second. */
export const ASSUMED_FRAME_MS = 40;
const OUTLIER_MS = 2000;

function doubled<Column extends Float64Array | Uint32Array | Uint8Array>(column: Column): Column {
  const larger = new (column.constructor as new (length: number) => Column)(column.length * 2);
  larger.set(column);
  return larger;
}

/** What a format's scan writes: the video packets in file order, and whatever else it finds out. */
export class PacketLog {
  readonly fileName: string;
  readonly facts: Facts = { format: '', channels: 1, video: null, changes: [], audio: null };
  readonly anchors: Anchor[] = [];
  /** Where a file states its clock outright: what it read from so long after `originMs` on. It overrides the anchors. */
  readonly stated: { afterMs: number; reading: number }[] = [];
  /** The media time that a start time from outside the stream refers to: by default the first packet's. */
  originMs: number | undefined;
  /** Added to every time from here on, where a demuxer's count has missed frames. */
  lostMs = 0;
  count = 0;
  offsets = new Float64Array(1024);
  sizes = new Uint32Array(1024);
  mediaMs = new Float64Array(1024);
  flags = new Uint8Array(1024);
  #state: 'opening' | 'sound' | 'suspect' | 'damaged' = 'opening';

  readonly #userRate: number | undefined;

  constructor(fileName: string, userRate?: number) {
    this.fileName = fileName;
    this.#userRate = userRate;
  }

  /** The video of the packet last added. */
  get video(): VideoTrack | null {
    return this.facts.changes.at(-1)?.video ?? this.facts.video;
  }

  /** The next packet, a keyframe, and those after it are of this video. */
  setVideo(video: VideoTrack): void {
    if (this.facts.video) this.facts.changes.push({ packet: this.count, video });
    else this.facts.video = video;
  }

  /** For footage with no times: settles on a rate, and gives a frame's length. Encoders state absurd rates too. */
  paceFrames(stated?: Pace): number {
    const credible = stated && stated.rate >= FRAME_RATES.least && stated.rate <= FRAME_RATES.most;
    const own: Pace = credible ? stated : { rate: 1000 / ASSUMED_FRAME_MS, from: 'assumed' };
    this.facts.pace = this.#userRate ? { rate: this.#userRate, from: 'user' } : own;
    return 1000 / this.facts.pace.rate;
  }

  /** `marks` is `LEADING`, or `HIDDEN` for a packet that holds no picture. */
  add(offset: number, size: number, mediaMs: number, key: boolean, marks = 0): void {
    if (this.count === MAX_FRAMES) throw new YaguraError('too-many-frames', { file: this.fileName, limit: MAX_FRAMES });
    if (this.count === this.flags.length) this.#grow();
    if (size > MAX_PACKET_BYTES) {
      this.markDamage();
      [size, key] = [0, false];
    }
    if (this.#state === 'suspect') this.#state = key ? 'sound' : 'damaged';
    const decodable = this.#state === 'sound';
    if (key) this.#state = 'sound';

    const packet = this.count++;
    this.originMs ??= mediaMs;
    this.offsets[packet] = offset;
    this.sizes[packet] = size;
    this.mediaMs[packet] = mediaMs + this.lostMs;
    if (packet >= 2) this.#mendOutlier(packet - 1);
    this.flags[packet] = key ? KEY | (decodable ? 0 : RESTART) : (decodable ? 0 : HIDDEN) | marks;
  }

  /** Pictures were lost here, so nothing can be trusted until the next keyframe. */
  markDamage(): void {
    if (this.#state !== 'opening') this.#state = 'damaged';
  }

  /** The same, and the last packet is part of the damage. */
  spoilLast(): void {
    if (this.#state === 'sound') this.flags[this.count - 1] = HIDDEN;
    this.markDamage();
  }

  /** Time is missing here. If a keyframe follows it is a gap in the recording, and otherwise damage. */
  suspectDamage(): void {
    if (this.#state === 'sound') this.#state = 'suspect';
  }

  get damagePending(): boolean {
    return this.#state === 'damaged';
  }

  /** Whether the last packet ends about where the file does. */
  reaches(fileBytes: number): boolean {
    return this.count > 0 && fileBytes - this.offsets[this.count - 1]! - this.sizes[this.count - 1]! < 65_536;
  }

  /** A time far from both neighbours', which agree, is a flipped bit and not two leaps of the clock. */
  #mendOutlier(packet: number): void {
    const { mediaMs } = this;
    const between = (mediaMs[packet - 1]! + mediaMs[packet + 1]!) / 2;
    const awayMs = Math.abs(mediaMs[packet]! - between);
    // Reordering moves a picture by at most 16 frames.
    if (awayMs > OUTLIER_MS && awayMs > 20 * Math.abs(mediaMs[packet + 1]! - mediaMs[packet - 1]!))
      mediaMs[packet] = between;
  }

  #grow(): void {
    this.offsets = doubled(this.offsets);
    this.sizes = doubled(this.sizes);
    this.mediaMs = doubled(this.mediaMs);
    this.flags = doubled(this.flags);
  }
}
