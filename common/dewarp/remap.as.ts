// AssemblyScript, compiled to WebAssembly SIMD. A mesh says where the corners of a view's cells lie in a picture, and
// the pixels between them are interpolated, so turning a view costs a few thousand projections and no more.

export { halve } from '../scaler/kernel.as';

/** A node is four floats: x and y as fractions of the picture, how far inside the sensor's edge, and a spare. */
const NODE = 16;
/** A layer is one plane of one sensor: mesh, samples, width and height as integers, then three floats of scale and period. */
const LAYER = 32;
/** A layer's share of the scratch memory: its corners in the present cell, its own address, and its samples of the cell. */
const CELL = 1104;
const SAMPLES = 80;
/** The widest and highest that a cell can be. */
const SIDE = 32;

function lerp(a: v128, b: v128, share: v128): v128 {
  return f32x4.add(a, f32x4.mul(f32x4.sub(b, a), share));
}

function mix(a: v128, b: v128, weight: v128): v128 {
  return i16x8.add(a, i16x8.q15mulr_sat_s(i16x8.sub(b, a), weight));
}

/** One of a node's floats at four places along the top of a cell, or along its bottom from the third corner on. */
function along(corner: usize, shares: v128): v128 {
  return lerp(v128.load32_splat(corner), v128.load32_splat(corner + NODE), shares);
}

/** How far across a cell the middles of four samples are. */
function sharesFrom(x: i32, unit: v128): v128 {
  return f32x4.mul(f32x4.add(f32x4.splat(<f32>x), f32x4(0.5, 1.5, 2.5, 3.5)), unit);
}

function put(target: usize, samples: v128, count: i32): void {
  let bytes = i64x2.extract_lane(i8x16.narrow_i16x8_u(samples, samples), 0);
  for (let x = 0; x < min(count, 8); x++, bytes >>= 8) store<u8>(target + x, <u8>bytes);
}

/** Notes the corners of each layer that shows in a cell. Gives their number, or -1 for one layer that covers it. */
function gather(layers: usize, count: i32, node: i32, columns: i32, scratch: usize): i32 {
  let found = 0;
  let covers = false;
  for (let layer = layers; layer < layers + count * LAYER; layer += LAYER) {
    const nodes = load<usize>(layer) + node * NODE;
    const cell = scratch + found * CELL;
    const scale = f32x4(load<f32>(layer, 16), load<f32>(layer, 20), 1, 0);
    const period = load<f32>(layer, 24);
    let seen = 0;
    for (let corner = 0; corner < 4; corner++) {
      const given = v128.load(nodes + ((corner & 1) + (corner >> 1) * columns) * NODE);
      v128.store(cell + corner * NODE, f32x4.sub(f32x4.mul(given, scale), f32x4(128, 128, 0, 0)));
      if (f32x4.extract_lane(given, 2) > 0) seen++;
      if (period === 0) continue;
      // A cell across the seam goes the short way round.
      const x = load<f32>(cell + corner * NODE);
      store<f32>(cell + corner * NODE, x - period * nearest<f32>((x - load<f32>(cell)) / period));
    }
    if (seen === 0) continue;
    store<usize>(cell, layer, 64);
    covers = seen === 4;
    found++;
  }
  return found === 1 && covers ? -1 : found;
}

function placeAt(corner: usize, across: f32, down: f32): f32 {
  const top = load<f32>(corner) + (load<f32>(corner + NODE) - load<f32>(corner)) * across;
  const bottom = load<f32>(corner + 32) + (load<f32>(corner + 48) - load<f32>(corner + 32)) * across;
  return top + (bottom - top) * down;
}

/** Sample by sample, for the few cells that lie across a seam or a pole. */
function sampleWideCell(cell: usize, step: i32, target: usize, targetStride: i32, width: i32, height: i32): void {
  const layer = load<usize>(cell, 64);
  const stride = load<i32>(layer, 8);
  const period = load<f32>(layer, 24);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const across = (<f32>x + 0.5) / <f32>step;
      const down = (<f32>y + 0.5) / <f32>step;
      let left = placeAt(cell, across, down);
      if (period > 0) left -= period * floor<f32>((left + 128) / period);
      const u = min(max(<i32>left, 0), (stride - 1) << 8);
      const v = min(max(<i32>placeAt(cell + 4, across, down), 0), (load<i32>(layer, 12) - 1) << 8);
      const at = load<usize>(layer, 4) + (v >> 8) * stride + (u >> 8);
      const upper = <i32>load<u8>(at) * (256 - (u & 255)) + <i32>load<u8>(at, 1) * (u & 255);
      const lower = <i32>load<u8>(at + stride) * (256 - (u & 255)) + <i32>load<u8>(at + stride, 1) * (u & 255);
      store<u8>(target + y * targetStride + x, (upper * (256 - (v & 255)) + lower * (v & 255) + 32768) >> 16);
    }
  }
}

/** Eight floats, rounded to 16 bits each. Adding 1.5 times 2^23 leaves the whole part in the low bits. */
function toShorts(low: v128, high: v128): v128 {
  const magic = f32x4.splat(12582912);
  return i16x8.narrow_i32x4_s(i32x4.sub(f32x4.add(low, magic), magic), i32x4.sub(f32x4.add(high, magic), magic));
}

function toShort(value: i32): v128 {
  return i16x8.splat(<i16>min(max(value, -32768), 32767));
}

function lowBytes(words: v128): v128 {
  return i16x8.shr_u(i16x8.shl(words, 8), 8);
}

function fractions(places: v128): v128 {
  return i16x8.shr_u(i16x8.shl(places, 8), 1);
}

/** One layer's bilinear samples of a cell. It goes down strips eight wide, in 256ths from the sample at its first corner. */
function sampleCell(cell: usize, step: i32, target: usize, targetStride: i32, width: i32, height: i32): void {
  const layer = load<usize>(cell, 64);
  const stride = load<i32>(layer, 8);
  const right = (stride - 1) << 8;
  const bottom = (load<i32>(layer, 12) - 1) << 8;
  const originX = min(max(<i32>load<f32>(cell), 0), right) & ~255;
  const originY = min(max(<i32>load<f32>(cell, 4), 0), bottom) & ~255;
  for (let corner = cell; corner < cell + 64; corner += NODE) {
    const x = load<f32>(corner);
    const isNear = abs(x - <f32>originX) < 32000 && abs(load<f32>(corner, 4) - <f32>originY) < 32000;
    if (!isNear || (load<f32>(layer, 24) > 0 && (x < 0 || x > <f32>right))) {
      sampleWideCell(cell, step, target, targetStride, width, height);
      return;
    }
  }
  const leastX = toShort(-originX);
  const mostX = toShort(right - originX);
  const leastY = toShort(-originY);
  const mostY = toShort(bottom - originY);
  const strides = i32x4.splat((stride << 16) | 1);
  const base = i32x4.splat(load<i32>(layer, 4) + (originY >> 8) * stride + (originX >> 8));
  const unit = f32x4.splat(<f32>1 / <f32>step);
  for (let x = 0; x < width; x += 8) {
    const shares0 = sharesFrom(x, unit);
    const shares1 = sharesFrom(x + 4, unit);
    const dx = toShorts(
      f32x4.mul(f32x4.sub(along(cell + 32, shares0), along(cell, shares0)), unit),
      f32x4.mul(f32x4.sub(along(cell + 32, shares1), along(cell, shares1)), unit),
    );
    const dy = toShorts(
      f32x4.mul(f32x4.sub(along(cell + 36, shares0), along(cell + 4, shares0)), unit),
      f32x4.mul(f32x4.sub(along(cell + 36, shares1), along(cell + 4, shares1)), unit),
    );
    const left = f32x4.splat(<f32>originX);
    const top = f32x4.splat(<f32>originY);
    let across = toShorts(f32x4.sub(along(cell, shares0), left), f32x4.sub(along(cell, shares1), left));
    let down = toShorts(f32x4.sub(along(cell + 4, shares0), top), f32x4.sub(along(cell + 4, shares1), top));
    across = i16x8.add(across, i16x8.shr_s(dx, 1));
    down = i16x8.add(down, i16x8.shr_s(dy, 1));
    for (let y = 0, out = target + x; y < height; y++, out += targetStride) {
      const u = i16x8.min_s(i16x8.max_s(across, leastX), mostX);
      const v = i16x8.min_s(i16x8.max_s(down, leastY), mostY);
      across = i16x8.add(across, dx);
      down = i16x8.add(down, dy);
      // Each column beside its row, multiplied by 1 and the stride and summed.
      const columns = i16x8.shr_s(u, 8);
      const rows = i16x8.shr_s(v, 8);
      const first = v128.shuffle<i16>(columns, rows, 0, 8, 1, 9, 2, 10, 3, 11);
      const second = v128.shuffle<i16>(columns, rows, 4, 12, 5, 13, 6, 14, 7, 15);
      const low = i32x4.add(i32x4.dot_i16x8_s(first, strides), base);
      const high = i32x4.add(i32x4.dot_i16x8_s(second, strides), base);

      // Each load takes a sample and its right neighbour. A lane's number must be a constant.
      let at: usize = i32x4.extract_lane(low, 0);
      let upper = v128.load32_zero(at);
      let lower = v128.load32_zero(at + stride);
      at = i32x4.extract_lane(low, 1);
      upper = v128.load16_lane(at, upper, 1);
      lower = v128.load16_lane(at + stride, lower, 1);
      at = i32x4.extract_lane(low, 2);
      upper = v128.load16_lane(at, upper, 2);
      lower = v128.load16_lane(at + stride, lower, 2);
      at = i32x4.extract_lane(low, 3);
      upper = v128.load16_lane(at, upper, 3);
      lower = v128.load16_lane(at + stride, lower, 3);
      at = i32x4.extract_lane(high, 0);
      upper = v128.load16_lane(at, upper, 4);
      lower = v128.load16_lane(at + stride, lower, 4);
      at = i32x4.extract_lane(high, 1);
      upper = v128.load16_lane(at, upper, 5);
      lower = v128.load16_lane(at + stride, lower, 5);
      at = i32x4.extract_lane(high, 2);
      upper = v128.load16_lane(at, upper, 6);
      lower = v128.load16_lane(at + stride, lower, 6);
      at = i32x4.extract_lane(high, 3);
      upper = v128.load16_lane(at, upper, 7);
      lower = v128.load16_lane(at + stride, lower, 7);
      const samples = mix(
        mix(lowBytes(upper), i16x8.shr_u(upper, 8), fractions(u)),
        mix(lowBytes(lower), i16x8.shr_u(lower, 8), fractions(u)),
        fractions(v),
      );
      if (width - x >= 8) v128.store64_lane(out, i8x16.narrow_i16x8_u(samples, samples), 0);
      else put(out, samples, width - x);
    }
  }
}

/** Each layer counts by how far inside its edge the pixel is. `blank` counts for so little that it shows only alone. */
function blendCell(
  cells: usize,
  count: i32,
  step: i32,
  target: usize,
  stride: i32,
  width: i32,
  height: i32,
  blank: f32,
): void {
  const unit = f32x4.splat(<f32>1 / <f32>step);
  const end = cells + count * CELL;
  for (let cell = cells; cell < end; cell += CELL)
    sampleCell(cell, step, cell + SAMPLES, SIDE, (width + 7) & ~7, height);
  for (let y = 0; y < height; y++) {
    const down = f32x4.mul(f32x4.splat(<f32>y + 0.5), unit);
    for (let x = 0; x < width; x += 4) {
      const shares = sharesFrom(x, unit);
      let weights = f32x4.splat(1e-9);
      let sums = f32x4.splat(blank * 1e-9);
      for (let cell = cells; cell < end; cell += CELL) {
        const weight = f32x4.pmax(f32x4.splat(0), lerp(along(cell + 8, shares), along(cell + 40, shares), down));
        const samples = i32x4.extend_low_i16x8_u(v128.load8x8_u(cell + SAMPLES + y * SIDE + x));
        sums = f32x4.add(sums, f32x4.mul(weight, f32x4.convert_i32x4_s(samples)));
        weights = f32x4.add(weights, weight);
      }
      const levels = f32x4.div(sums, weights);
      const words = toShorts(levels, levels);
      if (width - x >= 4) v128.store32_lane(target + y * stride + x, i8x16.narrow_i16x8_u(words, words), 0);
      else put(target + y * stride + x, words, width - x);
    }
  }
}

/** Draws one plane of one view. The meshes have `columns` nodes in a row, `step` samples apart. Empty cells are left as they are. */
export function remap(
  layers: usize,
  count: i32,
  columns: i32,
  step: i32,
  target: usize,
  stride: i32,
  width: i32,
  height: i32,
  blank: f32,
): void {
  const scratch = layers + count * LAYER;
  for (let top = 0, row = 0; top < height; top += step, row += columns) {
    for (let left = 0, node = row; left < width; left += step, node++) {
      const found = gather(layers, count, node, columns, scratch);
      const at = target + top * stride + left;
      const wide = min(step, width - left);
      const high = min(step, height - top);
      if (found < 0) sampleCell(scratch, step, at, stride, wide, high);
      else if (found > 0) blendCell(scratch, found, step, at, stride, wide, high, blank);
    }
  }
}
