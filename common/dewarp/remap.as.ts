// AssemblyScript, compiled to WebAssembly SIMD. A mesh says where the corners of a view's cells lie in a picture, and
// the pixels between them are interpolated, so turning a view costs a few thousand projections and no more.

export { halve } from '../scaler/kernel.as';

/** A node is four floats: x and y as fractions of the picture, how far inside the sensor's edge, and a spare. */
const NODE = 16;
/** A layer is one plane of one sensor: mesh, samples, width and height as integers, then three floats of scale and period. */
const LAYER = 32;
/** A layer's share of the scratch memory: its corners in the present cell, its own address, and its samples of the cell. */
const CELL = 336;
const SAMPLES = 80;
/** The widest and highest that a cell can be. */
const SIDE = 16;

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

/** Clamped. Adding 2^23 leaves a float's whole part in its low 23 bits, which is quicker than converting it. */
function whole(values: v128, most: v128): v128 {
  return f32x4.add(f32x4.pmin(f32x4.pmax(f32x4.splat(0), values), most), f32x4.splat(8388608));
}

function around(values: v128, turn: v128): v128 {
  return f32x4.sub(values, f32x4.mul(turn, f32x4.floor(f32x4.div(f32x4.add(values, f32x4.splat(128)), turn))));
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

/** One layer's bilinear samples of a cell. It goes down strips eight wide, where places in 256ths move in even steps. */
function sampleCell(cell: usize, step: i32, target: usize, targetStride: i32, width: i32, height: i32): void {
  const layer = load<usize>(cell, 64);
  const upperRow = load<usize>(layer, 4);
  const stride = load<i32>(layer, 8);
  const period = load<f32>(layer, 24);
  const right = f32x4.splat(<f32>((stride - 1) << 8));
  const bottom = f32x4.splat(<f32>((load<i32>(layer, 12) - 1) << 8));
  const strides = i32x4.splat((stride << 16) | 1);
  const base = i32x4.splat(<i32>upperRow);
  const unit = f32x4.splat(<f32>1 / <f32>step);
  const half = f32x4.splat(0.5);
  const lowByte = i16x8.splat(255);
  for (let x = 0; x < width; x += 8) {
    const shares0 = sharesFrom(x, unit);
    const shares1 = sharesFrom(x + 4, unit);
    const dx0 = f32x4.mul(f32x4.sub(along(cell + 32, shares0), along(cell, shares0)), unit);
    const dx1 = f32x4.mul(f32x4.sub(along(cell + 32, shares1), along(cell, shares1)), unit);
    const dy0 = f32x4.mul(f32x4.sub(along(cell + 36, shares0), along(cell + 4, shares0)), unit);
    const dy1 = f32x4.mul(f32x4.sub(along(cell + 36, shares1), along(cell + 4, shares1)), unit);
    let across0 = f32x4.add(along(cell, shares0), f32x4.mul(dx0, half));
    let across1 = f32x4.add(along(cell, shares1), f32x4.mul(dx1, half));
    let down0 = f32x4.add(along(cell + 4, shares0), f32x4.mul(dy0, half));
    let down1 = f32x4.add(along(cell + 4, shares1), f32x4.mul(dy1, half));
    for (let y = 0, out = target + x; y < height; y++, out += targetStride) {
      let x0 = across0;
      let x1 = across1;
      if (period > 0) {
        x0 = around(x0, f32x4.splat(period));
        x1 = around(x1, f32x4.splat(period));
      }
      x0 = whole(x0, right);
      x1 = whole(x1, right);
      const y0 = whole(down0, bottom);
      const y1 = whole(down1, bottom);
      across0 = f32x4.add(across0, dx0);
      across1 = f32x4.add(across1, dx1);
      down0 = f32x4.add(down0, dy0);
      down1 = f32x4.add(down1, dy1);
      // Column and row side by side in 16 bits each, multiplied by 1 and the stride and summed.
      const columnBits = i32x4.splat(0xffff);
      const places0 = v128.bitselect(i32x4.shr_u(x0, 8), i32x4.shl(y0, 8), columnBits);
      const places1 = v128.bitselect(i32x4.shr_u(x1, 8), i32x4.shl(y1, 8), columnBits);
      const low = i32x4.add(i32x4.dot_i16x8_s(places0, strides), base);
      const high = i32x4.add(i32x4.dot_i16x8_s(places1, strides), base);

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

      const byte = i32x4.splat(255);
      const acrossShare = i16x8.shl(i16x8.narrow_i32x4_u(v128.and(x0, byte), v128.and(x1, byte)), 7);
      const samples = mix(
        mix(v128.and(upper, lowByte), i16x8.shr_u(upper, 8), acrossShare),
        mix(v128.and(lower, lowByte), i16x8.shr_u(lower, 8), acrossShare),
        i16x8.shl(i16x8.narrow_i32x4_u(v128.and(y0, byte), v128.and(y1, byte)), 7),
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
  for (let cell = cells; cell < end; cell += CELL) sampleCell(cell, step, cell + SAMPLES, SIDE, (width + 7) & ~7, height);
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
      const levels = v128.and(whole(f32x4.div(sums, weights), f32x4.splat(255)), i32x4.splat(255));
      const words = i16x8.narrow_i32x4_u(levels, levels);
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
