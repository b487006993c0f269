import { createDecipheriv } from 'node:crypto';
import type { AVCodecID } from 'node-av/constants';
import { nextUnit } from '../bitstream.ts';
import { hasNalUnits, headerBytes, isSlice, roleOf } from '../nal.ts';

/** Gives a frame's Annex B bytes in the clear. The beginning of a frame gives the beginning of that. */
export type Decrypt = (codec: AVCodecID, stored: Buffer) => Buffer;

const BLOCK_BYTES = 16;
const ENCRYPTED_BYTES = 4096;

/**
 * Hikvision's scheme: AES-128 in ECB mode over the first whole blocks of each NAL unit, up to 4096 bytes, after
 * `clearBytes` of header. The key is the password itself, padded with zeros or cut.
 */
export function hikvisionCipher(password: string, clearBytes: number): Decrypt {
  const key = Buffer.alloc(BLOCK_BYTES);
  Buffer.from(password).copy(key);
  const aes = createDecipheriv('aes-128-ecb', key, null).setAutoPadding(false);

  /** The ways that the unit at `at` may begin. One shorter than a block is clear even where headers are not. */
  const openings = (stored: Buffer, at: number): Buffer[] => {
    const block = stored.subarray(at, at + BLOCK_BYTES);
    return clearBytes === 0 && block.length === BLOCK_BYTES ? [aes.update(block), block] : [block];
  };

  /** About one unit in 4000 has `00 00 01` in its ciphertext. A true start code has a header that can follow. */
  function startsUnit(codec: AVCodecID, stored: Buffer, unit: number, next: number): boolean {
    if (stored[next - 4] === 0 || next - 3 >= unit + clearBytes + ENCRYPTED_BYTES) return true;
    const current = next - 3 - unit < BLOCK_BYTES ? stored.subarray(unit) : openings(stored, unit)[0]!;
    const header = current.subarray(0, headerBytes(codec));
    return openings(stored, next).some((opening) =>
      isSlice(roleOf(codec, current))
        ? header.equals(opening.subarray(0, header.length))
        : roleOf(codec, opening) !== null,
    );
  }

  return (codec, stored) => {
    if (!hasNalUnits(codec)) return stored;
    const clear = Buffer.from(stored);
    for (let unit = nextUnit(stored, 0), next; unit >= 0; unit = next) {
      next = nextUnit(stored, unit);
      while (next >= 0 && !startsUnit(codec, stored, unit, next)) next = nextUnit(stored, next);
      const body = unit + clearBytes;
      const end = next < 0 ? stored.length : next - (stored[next - 4] === 0 ? 4 : 3);
      const length = Math.min(ENCRYPTED_BYTES, end - body) & -BLOCK_BYTES;
      if (length > 0) aes.update(stored.subarray(body, body + length)).copy(clear, body);
    }
    return clear;
  };
}
