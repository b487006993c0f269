// AssemblyScript, compiled to WebAssembly SIMD. Loops work on whole vectors, so they read and write up to
// 32 bytes past the end of a row; the caller leaves that much room after every plane.

/** Halves a row: 32 samples of two rows become 16, each the mean of four. */
function halveRow(top: usize, bottom: usize, target: usize, width: i32): void {
  for (let x = 0; x < width; x += 16) {
    const left = i8x16.avgr_u(v128.load(top + x * 2), v128.load(bottom + x * 2));
    const right = i8x16.avgr_u(v128.load(top + x * 2, 16), v128.load(bottom + x * 2, 16));
    const leftMeans = i16x8.shr_u(i16x8.extadd_pairwise_i8x16_u(left), 1);
    const rightMeans = i16x8.shr_u(i16x8.extadd_pairwise_i8x16_u(right), 1);
    v128.store(target + x, i8x16.narrow_i16x8_u(leftMeans, rightMeans));
  }
}

/** Halves a plane both ways, into `width` by `height` samples. */
export function halve(source: usize, stride: i32, target: usize, width: i32, height: i32): void {
  for (let y = 0; y < height; y++) {
    const top = source + y * 2 * stride;
    halveRow(top, top + stride, target + y * width, width);
  }
}

/** Halves the width of a plane only. */
export function halveWidth(source: usize, stride: i32, target: usize, width: i32, height: i32): void {
  for (let y = 0; y < height; y++) halveRow(source + y * stride, source + y * stride, target + y * width, width);
}

/** Where target sample `at` lies in the source, in 1/32768 of a sample, with the centres aligned. */
function place(at: i32, from: i32, to: i32): i32 {
  const exact = (((<i64>at * 2 + 1) * from) << 14) / to - (1 << 14);
  return <i32>max<i64>(0, min<i64>(exact, (<i64>from - 1) << 15));
}

function mix(a: v128, b: v128, weight: v128): v128 {
  return i16x8.add(a, i16x8.q15mulr_sat_s(i16x8.sub(b, a), weight));
}

/** Per eight target samples: 16 bytes of lane picks, 16 of weights, and the first source column. */
const PLAN_ENTRY = 48;

function planColumns(plan: usize, from: i32, to: i32): void {
  for (let x = 0; x < to; x += 8) {
    const entry = plan + (x >> 3) * PLAN_ENTRY;
    const first = place(x, from, to) >> 15;
    store<i32>(entry, first, 32);
    for (let lane = 0; lane < 8; lane++) {
      const at = place(x + lane, from, to);
      // The high byte 0x80 picks a zero, which widens the sample to 16 bits.
      store<u16>(entry + lane * 2, 0x8000 | ((at >> 15) - first));
      store<u16>(entry + lane * 2, at & 0x7fff, 16);
    }
  }
}

function mixRows(top: usize, bottom: usize, fraction: i32, target: usize, width: i32): void {
  const weight = i16x8.splat(<i16>fraction);
  for (let x = 0; x < width; x += 16) {
    const a = v128.load(top + x);
    const b = v128.load(bottom + x);
    const low = mix(i16x8.extend_low_i8x16_u(a), i16x8.extend_low_i8x16_u(b), weight);
    const high = mix(i16x8.extend_high_i8x16_u(a), i16x8.extend_high_i8x16_u(b), weight);
    v128.store(target + x, i8x16.narrow_i16x8_u(low, high));
  }
}

/**
 * Bilinear resampling. The source may be at most twice as wide as the target, so that eight target samples
 * come from one vector. `scratch` holds a source row and six bytes per target column.
 */
export function resample(
  source: usize,
  stride: i32,
  sourceWidth: i32,
  sourceHeight: i32,
  target: usize,
  width: i32,
  height: i32,
  scratch: usize,
): void {
  const plan = scratch + sourceWidth + 64;
  planColumns(plan, sourceWidth, width);
  for (let y = 0; y < height; y++) {
    const at = place(y, sourceHeight, height);
    let row = source + (at >> 15) * stride;
    if (at & 0x7fff) {
      mixRows(row, row + stride, at & 0x7fff, scratch, sourceWidth);
      row = scratch;
    }
    const out = target + y * width;
    for (let x = 0, entry = plan; x < width; x += 8, entry += PLAN_ENTRY) {
      const from = row + load<i32>(entry, 32);
      const picks = v128.load(entry);
      const left = v128.swizzle(v128.load(from), picks);
      const right = v128.swizzle(v128.load(from, 1), picks);
      const mixed = mix(left, right, v128.load(entry, 16));
      v128.store_lane<u64>(out + x, i8x16.narrow_i16x8_u(mixed, mixed), 0);
    }
  }
}
