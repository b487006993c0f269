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

/** What the whole picture did to each band of brightness, by a change of exposure or a flicker: the median change. */
function driftOf(before: Uint8Array, after: Uint8Array): { shifts: Float32Array; noise: number } {
  const counts = new Uint16Array(BANDS * 512);
  const overall = new Uint16Array(512);
  for (let at = 0; at < PIXELS; at += 5) {
    const change = after[at]! - before[at]! + 256;
    counts[(before[at]! >> 4) * 512 + change]!++;
    overall[change]!++;
  }
  const quantile = (histogram: Uint16Array, share: number) => {
    let left = histogram.reduce((sum, count) => sum + count, 0) * share;
    const at = histogram.findIndex((count) => (left -= count) < 0);
    return at < 0 ? 0 : at - 256 + 0.5 + left / histogram[at]!;
  };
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

/** How much each cell changed between two I420 pictures of the compared size, from 0 to `LEVELS`. */
export function changeBetween(before: Uint8Array, after: Uint8Array, acrossKey: boolean): Uint8Array {
  const { shifts, noise } = driftOf(before, after);
  const levels = new Uint8Array(CELLS);
  const floor = (NOISE_FACTOR + Number(acrossKey)) * noise;
  const allowance = acrossKey ? EDGE_ALLOWANCE.acrossKey : EDGE_ALLOWANCE.usual;
  for (let cell = 0; cell < CELLS; cell++) {
    const [column, row] = [cell % columns, (cell / columns) | 0];
    // The second largest change, since noise makes single pixels leap and a thing moves several.
    let largest = 0;
    let second = 0;
    let darkest = 255;
    let lightest = 0;
    for (let y = 0, at = row * SIDE * WIDTH + column * SIDE; y < SIDE; y++, at += WIDTH - SIDE) {
      for (let x = 0; x < SIDE; x++, at++) {
        const was = before[at]!;
        const change = Math.abs(after[at]! - was - shifts[was >> 4]!);
        if (change > largest) {
          second = largest;
          largest = change;
        } else if (change > second) second = change;
        if (was < darkest) darkest = was;
        if (was > lightest) lightest = was;
      }
    }
    // A thing may differ from its ground in colour alone.
    for (let plane = PIXELS; plane < before.length; plane += PIXELS / 4) {
      const at = plane + row * WIDTH + column * 2;
      const below = at + WIDTH / 2;
      const sum =
        after[at]! +
        after[at + 1]! +
        after[below]! +
        after[below + 1]! -
        before[at]! -
        before[at + 1]! -
        before[below]! -
        before[below + 1]!;
      second = Math.max(second, Math.abs(sum) / 4);
    }
    const amount = second - floor - allowance * (lightest - darkest);
    let level = 0;
    while (level < LEVELS && amount >= STEPS[level]!) level++;
    levels[cell] = level;
  }
  return levels;
}

function supportOf(levels: Uint8Array | undefined, cell: number, reach: number): number {
  if (!levels) return 0;
  const [column, row] = [cell % columns, (cell / columns) | 0];
  let support = 0;
  for (let y = Math.max(0, row - reach); y <= Math.min(rows - 1, row + reach); y++)
    for (let x = Math.max(0, column - reach); x <= Math.min(columns - 1, column + reach); x++)
      support = Math.max(support, levels[y * columns + x]!);
  return support;
}

/**
 * Keeps of each cell's change what the steps around it bear out nearby. A flicker or a clock's tick is one step, and a
 * keyframe with the encoder's catching up after it is two. So a change counts in full only in a run of three.
 */
export function borneOut(levels: Uint8Array, stepAt: (offset: number) => Uint8Array | undefined): Uint8Array {
  return levels.map((level, cell) => {
    if (level === 0) return 0;
    const near = (offset: number) => supportOf(stepAt(offset), cell, 2 * Math.abs(offset));
    const [before, after] = [near(-1), near(1)];
    if (before + after === 0) return 0;
    const ofThree = Math.max(Math.min(before, Math.max(after, near(-2))), Math.min(after, near(2)));
    return Math.min(level, Math.max(ofThree, Math.min(level, Math.max(before, after)) - SHORT_RUN_DISCOUNT));
  });
}
