import { crc32 } from 'node:zlib';

// A band of 40 cells across the middle of a picture says which camera and millisecond it is: a magenta cell, 6 bits
// of camera, 24 bits of milliseconds, 8 bits of check, and a green cell. It survives scaling and lossy coding.

export const CELLS = 40;

export interface Stamp {
  camera: number;
  ms: number;
}

function checkOf(payload: number): number {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(payload);
  return crc32(bytes) % 256;
}

/** One RGB pixel for each cell. */
export function drawBand({ camera, ms }: Stamp): Buffer {
  const payload = camera * 2 ** 24 + ms;
  const digits = (payload * 256 + checkOf(payload)).toString(2).padStart(CELLS - 2, '0');
  const cells = Array.from(digits, (digit) => Buffer.alloc(3, digit === '1' ? 255 : 0));
  return Buffer.concat([Buffer.of(255, 0, 255), ...cells, Buffer.of(0, 255, 0)]);
}

/** From each cell's brightness. Null for a torn picture, or one without a band. */
export function readBand(levelOf: (cell: number) => number): Stamp | null {
  let word = 0;
  for (let cell = 1; cell < CELLS - 1; cell++) word = word * 2 + Number(levelOf(cell) >= 128);
  const payload = Math.floor(word / 256);
  return checkOf(payload) === word % 256 ? { camera: payload >>> 24, ms: payload % 2 ** 24 } : null;
}
