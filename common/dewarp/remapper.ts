import { chromaOf, i420Bytes, type Size } from '../picture.ts';
import type { ScalerKernel } from '../scaler/scaler.ts';
import { meshOf } from './mesh.ts';
import { densityOf, halvingsFor, type Plan, type Port } from './plan.ts';
import { MAX_SENSORS } from './rig.ts';

/** What an instance of `remap.as.ts` exports. */
export interface RemapKernel extends Pick<ScalerKernel, 'memory' | 'halve'> {
  remap(
    layers: number,
    count: number,
    columns: number,
    step: number,
    target: number,
    stride: number,
    width: number,
    height: number,
    blank: number,
  ): void;
}

interface Plane extends Size {
  at: number;
}

interface Picture {
  size: Size;
  /** Its three planes, and each halving of them that has been needed. */
  levels: Plane[][];
}

interface Prepared {
  recipe: string;
  step: number;
  columns: number;
  layers: { input: number; at: number; period: number; halvings: number }[];
}

const PAGE_BYTES = 65_536;
const LAYER_BYTES = 32;
const SCRATCH_BYTES = 1104;
const TABLE_BYTES = MAX_SENSORS * (LAYER_BYTES + SCRATCH_BYTES);

function planesAt(at: number, size: Size): Plane[] {
  const chroma = chromaOf(size);
  const u = at + size.width * size.height;
  return [
    { at, ...size },
    { at: u, ...chroma },
    { at: u + chroma.width * chroma.height, ...chroma },
  ];
}

/** Draws plans on the processor, in 8-bit 4:2:0. It keeps its pictures, so a view can turn with no new frame. */
export class Remapper {
  readonly #kernel: RemapKernel;
  readonly #blocks = new Map<string, { at: number; bytes: number }>();
  readonly #pictures = new Map<number, Picture>();
  readonly #prepared: Prepared[] = [];
  #used = 64;

  constructor(kernel: RemapKernel) {
    this.#kernel = kernel;
  }

  /** Room for that input's next picture, as packed I420. It must be filled before anything else is asked. */
  input(input: number, size: Size): Uint8Array<ArrayBuffer> {
    // The kernel reads a row past the last, though it gives it no weight.
    const at = this.#block(`picture ${input}`, i420Bytes(size) + size.width);
    this.#pictures.set(input, { size, levels: [planesAt(at, size)] });
    return new Uint8Array(this.#kernel.memory.buffer, at, i420Bytes(size));
  }

  /** That input has no picture, so its sensor shows nothing. */
  forget(input: number): void {
    this.#pictures.delete(input);
  }

  /** Packed I420, valid until the next call. */
  draw({ size, sensors, ports }: Plan, fullRange: boolean): Uint8Array<ArrayBuffer> {
    const table = this.#block('layers', TABLE_BYTES);
    const target = planesAt(this.#block('output', i420Bytes(size)), size);
    const blanks = [fullRange ? 0 : 16, 128, 128];
    target.forEach(({ at, width, height }, i) =>
      new Uint8Array(this.#kernel.memory.buffer, at, width * height).fill(blanks[i]!),
    );
    ports.forEach((port, index) => {
      const { step, columns, layers } = this.#prepare(index, port, sensors);
      const levels = layers.map(({ input, halvings }) => this.#level(input, halvings));
      target.forEach((plane, p) => {
        const shift = Math.sign(p);
        layers.forEach(({ input, at, period, halvings }, i) => {
          const [source, whole] = [levels[i]![p]!, this.#pictures.get(input)!.size];
          const unit = 256 >> (halvings + shift);
          new Int32Array(this.#kernel.memory.buffer, table + i * LAYER_BYTES).set([
            at,
            source.at,
            source.width,
            source.height,
          ]);
          new Float32Array(this.#kernel.memory.buffer, table + i * LAYER_BYTES + 16).set([
            whole.width * unit,
            whole.height * unit,
            period * whole.width * unit,
          ]);
        });
        const { width, height } = shift ? chromaOf(port.rect) : port.rect;
        const at = plane.at + (port.rect.top >> shift) * plane.width + (port.rect.left >> shift);
        this.#kernel.remap(table, layers.length, columns, step >> shift, at, plane.width, width, height, blanks[p]!);
      });
    });
    return new Uint8Array(this.#kernel.memory.buffer, target[0]!.at, i420Bytes(size));
  }

  #prepare(index: number, port: Port, sensors: Plan['sensors']): Prepared {
    const recipe = JSON.stringify([port, sensors, Array.from(this.#pictures, ([input, { size }]) => [input, size])]);
    if (this.#prepared[index]?.recipe === recipe) return this.#prepared[index];
    const { step, columns, layers } = meshOf(port, sensors);
    const placed = layers.flatMap(({ input, nodes, period }, i) => {
      const size = this.#pictures.get(input)?.size;
      if (!size) return [];
      const at = this.#block(`mesh ${index} ${i}`, nodes.byteLength);
      new Float32Array(this.#kernel.memory.buffer, at).set(nodes);
      const density = Math.min(densityOf(port, sensors, input, size), size.width / 4, size.height / 4);
      return { input, at, period, halvings: halvingsFor(density) };
    });
    return (this.#prepared[index] = { recipe, step, columns, layers: placed });
  }

  #level(input: number, halvings: number): Plane[] {
    const { levels } = this.#pictures.get(input)!;
    while (levels.length <= halvings) {
      const halves = levels.at(-1)!.map((from, p) => {
        const [width, height] = [from.width >> 1, from.height >> 1];
        const at = this.#block(`picture ${input} ${levels.length} ${p}`, width * (height + 1));
        this.#kernel.halve(from.at, from.width, at, width, height);
        return { at, width, height };
      });
      levels.push(halves);
    }
    return levels[halvings]!;
  }

  /** A block that must grow is left behind for a larger one than it needs, so that what is wasted stays bounded. */
  #block(name: string, needed: number): number {
    const known = this.#blocks.get(name);
    if (known && known.bytes >= needed) return known.at;
    const block = { at: this.#used, bytes: Math.ceil(Math.max(needed, (known?.bytes ?? 0) * 1.5) / 64) * 64 };
    this.#used += block.bytes + 64;
    const missing = this.#used - this.#kernel.memory.buffer.byteLength;
    if (missing > 0) this.#kernel.memory.grow(Math.ceil(missing / PAGE_BYTES));
    this.#blocks.set(name, block);
    return block.at;
  }
}
