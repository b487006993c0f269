import { MOTION_GRID } from '../../common/motion.ts';
import { LEVELS } from './map.ts';

const { columns, rows } = MOTION_GRID;
const CELLS = columns * rows;
const SIDE = 4;
/** The size that pictures are compared at. Shrinking to it averages most of a sensor's noise away. */
export const COMPARED_SIZE = { width: columns * SIDE, height: rows * SIDE };
const { width: WIDTH, height: HEIGHT } = COMPARED_SIZE;
const PIXELS = WIDTH * HEIGHT;

/** The change in grey levels, above noise, that each level stands for. */
const STEPS = [2, 3, 4.5, 6, 8, 11, 14, 18, 23, 29, 36, 45, 56, 70, 88];
/** A picture that changes more than this all over is moving, not noisy. */
const MOST_NOISE = 6;
const NOISE_FACTOR = 4;
/** An encoder keeps redrawing edges, most at a keyframe, so a cell may change by this share of its own contrast. */
const EDGE_ALLOWANCE = { usual: 0.05, acrossKey: 0.1 };
const SHORT_RUN_DISCOUNT = 5;
const BANDS = 16;

/** Of changes from -256 to 255. */
function quantile(histogram: Uint16Array, share: number): number {
  let left = 0;
  for (let at = 0; at < 512; at++) left += histogram[at]!;
  left *= share;
  for (let at = 0; at < 512; at++) if ((left -= histogram[at]!) < 0) return at - 256 + 0.5 + left / histogram[at]!;
  return 0;
}

/** What the whole picture did to each band of brightness, by a change of exposure or a flicker: the median change. */
function driftOf(before: Uint8Array, after: Uint8Array): { shifts: Float32Array; noise: number } {
  const counts = new Uint16Array(BANDS * 512);
  const overall = new Uint16Array(512);
  for (let at = 0; at < PIXELS; at += 5) {
    const change = after[at]! - before[at]! + 256;
    counts[(before[at]! >> 4) * 512 + change]!++;
    overall[change]!++;
  }
  const median = quantile(overall, 0.5);
  const shifts = Float32Array.from({ length: BANDS }, (_, band) => {
    const own = counts.subarray(band * 512, (band + 1) * 512);
    // A band may be all one moving thing, so it is believed only as far as a gain could explain it.
    const reach = Math.abs(median) * 1.5;
    return Math.min(Math.max(quantile(own, 0.5), median - reach), median + reach);
  });
  // The quartiles of a normal spread are 1.35 deviations apart.
  return { shifts, noise: Math.min(MOST_NOISE, (quantile(overall, 0.75) - quantile(overall, 0.25)) / 1.35) };
}

/** In sixteenths of a grey level, so that the loop over pixels is in whole numbers. */
const expected = new Int16Array(256);

/** The second largest change in a cell, since noise makes single pixels leap, less what its edges can explain. */
function lumaChange(before: Uint8Array, after: Uint8Array, corner: number, allowance: number): number {
  let largest = 0;
  let second = 0;
  let darkest = 255;
  let lightest = 0;
  for (let y = 0, at = corner; y < SIDE; y++, at += WIDTH - SIDE) {
    for (let x = 0; x < SIDE; x++, at++) {
      const was = before[at]!;
      const change = Math.abs((after[at]! << 4) - expected[was]!);
      second = Math.max(second, Math.min(largest, change));
      largest = Math.max(largest, change);
      darkest = Math.min(darkest, was);
      lightest = Math.max(lightest, was);
    }
  }
  return second / 16 - allowance * (lightest - darkest);
}

/** A thing may differ from its ground in colour alone. */
function chromaChange(before: Uint8Array, after: Uint8Array, at: number): number {
  const below = at + WIDTH / 2;
  const now = after[at]! + after[at + 1]! + after[below]! + after[below + 1]!;
  return Math.abs(now - before[at]! - before[at + 1]! - before[below]! - before[below + 1]!) / 4;
}

/** How much each cell changed between two I420 pictures of the compared size, from 0 to `LEVELS`. */
export function changeBetween(before: Uint8Array, after: Uint8Array, acrossKey: boolean): Uint8Array {
  const { shifts, noise } = driftOf(before, after);
  for (let was = 0; was < 256; was++) expected[was] = Math.round((was + shifts[was >> 4]!) * 16);
  const levels = new Uint8Array(CELLS);
  const floor = (NOISE_FACTOR + Number(acrossKey)) * noise;
  const allowance = acrossKey ? EDGE_ALLOWANCE.acrossKey : EDGE_ALLOWANCE.usual;
  for (let row = 0, cell = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++, cell++) {
      const blue = PIXELS + row * WIDTH + column * 2;
      const colour = Math.max(chromaChange(before, after, blue), chromaChange(before, after, blue + PIXELS / 4));
      const amount =
        Math.max(lumaChange(before, after, (row * WIDTH + column) * SIDE, allowance), colour * (1 - 4 * allowance)) -
        floor;
      let level = 0;
      while (level < LEVELS && amount >= STEPS[level]!) level++;
      levels[cell] = level;
    }
  }
  return levels;
}

/** The highest level within `reach` of a cell, looked for only until it is `enough`. */
function supportOf(levels: Uint8Array | undefined, cell: number, reach: number, enough: number): number {
  if (!levels) return 0;
  const column = cell % columns;
  const row = (cell / columns) | 0;
  const right = Math.min(columns - 1, column + reach);
  const bottom = Math.min(rows - 1, row + reach);
  let support = levels[cell]!;
  for (let y = Math.max(0, row - reach); y <= bottom && support < enough; y++)
    for (let x = Math.max(0, column - reach); x <= right; x++) support = Math.max(support, levels[y * columns + x]!);
  return Math.min(support, enough);
}

/**
 * Keeps of each cell's change what the steps around it bear out nearby. A flicker or a clock's tick is one step, and a
 * keyframe with the encoder's catching up after it is two. So a change counts in full only in a run of three.
 */
export function borneOut(levels: Uint8Array, stepAt: (offset: number) => Uint8Array | undefined): Uint8Array {
  const [earliest, earlier, later, latest] = [-2, -1, 1, 2].map(stepAt);
  return levels.map((level, cell) => {
    if (level === 0) return 0;
    const before = supportOf(earlier, cell, 2, level);
    const after = supportOf(later, cell, 2, level);
    const ofThree = before > after ? supportOf(earliest, cell, 4, before) : supportOf(latest, cell, 4, after);
    return Math.max(Math.min(before, after), ofThree, Math.max(before, after) - SHORT_RUN_DISCOUNT);
  });
}
