import { AV_CODEC_ID_H264, type AVCodecID } from 'node-av/constants';
import { MAX_PACKET_BYTES } from '../../../common/limits.ts';
import { isIntraSlice, START_CODE } from '../bitstream.ts';
import { headerBytes, isSlice, roleOf, type UnitRole } from '../nal.ts';
import type { ChunkParser } from '../walk.ts';
import { pastZeros } from '../zeros.ts';

// An MP4 stores a frame as NAL units that each follow their length, with unmarked sound between the frames.

const LENGTH_BYTES = 4;
/** A length, a header and the first byte of a slice. */
const OPENING_BYTES = 7;
const TWO_ZEROS = Buffer.alloc(2);
const SMALLEST_SLICE = 6;
const MOST_PADDING = 64;
/** The least that is allowed for a picture between keyframes, and the most for a unit that is no picture. */
const USUAL_BYTES = 128 * 1024;
const SOUND_TEST_BYTES = 36;

/** 16-bit sound is full of what look like lengths, but unless it is loud every other byte of it is near zero. */
const isPlainSound = (chunk: Buffer, at: number): boolean =>
  [0, 1].some((half) => {
    const bytes = chunk.subarray(at + LENGTH_BYTES + half, at + SOUND_TEST_BYTES);
    return bytes.length > 16 && bytes.every((byte, i) => i % 2 === 1 || byte < 32 || byte >= 224);
  });

/** An encoder escapes whatever could be taken for a start code. Some pad a unit's end with zeros. */
function isEscaped(unit: Buffer): boolean {
  for (let at = unit.indexOf(TWO_ZEROS); at >= 0 && at + 2 < unit.length; at = unit.indexOf(TWO_ZEROS, at + 1)) {
    if (unit[at + 2]! < 3) return unit.length - at <= MOST_PADDING && unit.subarray(at).every((byte) => byte === 0);
  }
  return true;
}

/** Each `end` is 0 where there is no such thing, and Infinity where there may be one that is not all in the chunk. */
class FrameFinder {
  readonly #codec: AVCodecID;
  /** The tighter this is, the fewer stretches of sound pass for a picture. */
  #largestDelta = USUAL_BYTES;
  /** How the slices so far begin. One that begins likewise may be of any size, as when a light comes on. */
  readonly #openings = new Set<number>();
  #lastOpening = 0;

  constructor(codec: AVCodecID) {
    this.#codec = codec;
  }

  /** With `last`, the chunk's end is the file's. */
  end(chunk: Buffer, at: number, last: boolean): number {
    const end = this.#frameEnd(chunk, at, last);
    const opening = this.#lastOpening;
    if (
      end === 0 ||
      (at + OPENING_BYTES <= chunk.length && (isPlainSound(chunk, at) || this.#swallowsFrames(chunk, at, end)))
    )
      return 0;
    if (end === Infinity) return end;
    this.#largestDelta = Math.max(this.#largestDelta, 2 * (end - at));
    this.#openings.add(opening);
    return end;
  }

  /** A slice's header and the bits that give its type. */
  #openingOf(chunk: Buffer, at: number): number {
    return (
      chunk.readUIntBE(at + LENGTH_BYTES, headerBytes(this.#codec) + 1) >> (this.#codec === AV_CODEC_ID_H264 ? 2 : 4)
    );
  }

  #unitEnd(chunk: Buffer, at: number, role: UnitRole): number {
    const length = chunk.readUInt32BE(at);
    const most =
      role === 'idr' || this.#openings.has(this.#openingOf(chunk, at))
        ? MAX_PACKET_BYTES
        : role === 'slice' || role === 'suffix'
          ? this.#largestDelta
          : USUAL_BYTES;
    if (length < (isSlice(role) ? SMALLEST_SLICE : headerBytes(this.#codec)) || length > most) return 0;
    const unit = chunk.subarray(at + LENGTH_BYTES, at + LENGTH_BYTES + length);
    if (!isEscaped(unit)) return 0;
    return unit.length < length ? Infinity : at + LENGTH_BYTES + length;
  }

  /** A picture's first slice begins with a 1. In H.264 its type follows in Exp-Golomb: 0 to 2, or 5 to 7. */
  #isFirstSlice(chunk: Buffer, at: number, role: UnitRole | null): boolean {
    const [header, byte] = [chunk[at + LENGTH_BYTES]!, chunk[at + LENGTH_BYTES + headerBytes(this.#codec)]!];
    if (this.#codec !== AV_CODEC_ID_H264) return isSlice(role) && byte >= 0x80 && chunk[at + LENGTH_BYTES + 1]! <= 4;
    return role === 'idr' ? header > 0x20 && isIntraSlice(byte) : role === 'slice' && (byte >= 0x98 || byte === 0x88);
  }

  #frameEnd(chunk: Buffer, at: number, last: boolean): number {
    let sliceHeader: number | undefined;
    for (let unit = at; unit - at <= MAX_PACKET_BYTES;) {
      if (unit + OPENING_BYTES > chunk.length) return last && sliceHeader !== undefined ? unit : Infinity;
      const role = roleOf(this.#codec, chunk, unit + LENGTH_BYTES);
      const first = this.#isFirstSlice(chunk, unit, role);
      const belongs =
        sliceHeader === undefined
          ? first || (!isSlice(role) && role !== 'suffix')
          : role === 'suffix' || (!first && chunk[unit + LENGTH_BYTES] === sliceHeader);
      const end = role && belongs ? this.#unitEnd(chunk, unit, role) : 0;
      if (end === 0) return sliceHeader === undefined ? 0 : unit;
      if (end === Infinity) return Infinity;
      if (first) [sliceHeader, this.#lastOpening] = [chunk[unit + LENGTH_BYTES], this.#openingOf(chunk, unit)];
      unit = end;
    }
    return 0;
  }

  /** Sound may happen to look like the start of a frame. No frame follows such a one, and it runs on over real ones. */
  #swallowsFrames(chunk: Buffer, at: number, end: number): boolean {
    if (end < Infinity && (end === chunk.length || this.#frameEnd(chunk, end, false) > 0)) return false;
    const limit = Math.min(end, chunk.length, at + 2 * this.#largestDelta);
    let found = 0;
    for (let inner = chunk.indexOf(0, at + 1); inner >= 0 && inner < limit;) {
      const innerEnd = this.#frameEnd(chunk, inner, true);
      // The frame's own later units end where it does.
      const whole = innerEnd > 0 && innerEnd < Infinity && innerEnd !== end;
      if (whole && (++found === 2 || (innerEnd < chunk.length && this.#frameEnd(chunk, innerEnd, true) > 0)))
        return true;
      inner = chunk.indexOf(0, whole ? innerEnd : inner + 1);
    }
    return false;
  }
}

export interface SampleListener {
  sample(stored: Buffer, offset: number): void;
  /** The file ends inside a frame. */
  cutOff?(): void;
}

/** Finds the frames in an MP4's bytes with no index to go by. */
export function sampleParser(codec: AVCodecID, listener: SampleListener): ChunkParser {
  const finder = new FrameFinder(codec);
  return (chunk, base, last) => {
    let unfinished = false;
    // A frame under 16 MB has a length that begins with a zero.
    for (let at = chunk.indexOf(0); at >= 0;) {
      let end = finder.end(chunk, at, last);
      if (end === Infinity && !last) return at;
      unfinished ||= end === Infinity && at + OPENING_BYTES <= chunk.length;
      if (end > 0 && end < Infinity) {
        listener.sample(chunk.subarray(at, end), base + at);
        unfinished = false;
      } else {
        // No length is zero, so a run of zeros is passed at once.
        end = Math.max(at + 1, pastZeros(chunk, at) - 3);
      }
      at = chunk.indexOf(0, end);
    }
    if (unfinished) listener.cutOff?.();
    return chunk.length;
  };
}

/** The same frame with a start code in place of each length. */
export function withStartCodes(stored: Buffer): Buffer {
  const frame = Buffer.from(stored);
  for (let at = 0; at + LENGTH_BYTES <= stored.length; at += LENGTH_BYTES + stored.readUInt32BE(at))
    START_CODE.copy(frame, at);
  return frame;
}
