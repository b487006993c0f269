import { AVCOL_RANGE_MPEG } from 'node-av/constants';
import type { Frame } from 'node-av/lib';
import type { Recipe } from '../../common/api/making.ts';
import { YaguraError } from '../../common/errors.ts';
import { FrameTable } from '../../common/frame-table.ts';
import { MAX_FRAMES } from '../../common/limits.ts';
import { intersection, shift, type Span, union } from '../../common/time/spans.ts';
import { newFrame } from '../av.ts';
import { MATRICES } from '../decode/convert.ts';
import { blacken, planesOf } from '../decode/i420.ts';
import { Darkroom, type PictureSource, type Print, type Printing } from './darkroom.ts';
import type { Take } from './take.ts';
import type { Tools } from './tools.ts';

const USUAL_PRINT: Print = { width: 1920, height: 1080, matrix: 'bt709' };
const MOST_RATE = 30;

/** Several takes as one, with a frame at each beat of those spans of the shared clock at which any has footage. */
export function mosaicOf(tiles: Take[], wanted: Span[], frameRate?: number): Take {
  const beatMs = 1000 / (frameRate ?? Math.min(MOST_RATE, Math.max(...tiles.map(({ table }) => table.rate))));
  const recorded = union(tiles.flatMap(({ table, originMs }) => table.footage().map((span) => shift(span, originMs))));
  const spans = intersection(union(wanted), recorded);
  const beatsIn = ({ from, to }: Span) => Math.max(1, Math.round((to - from) / beatMs));
  if (spans.reduce((sum, span) => sum + beatsIn(span), 0) > MAX_FRAMES)
    throw new YaguraError('too-many-frames', { file: tiles[0]!.footage.name, limit: MAX_FRAMES });
  const originMs = spans[0]!.from;
  const beats = spans.map((span) =>
    Array.from({ length: beatsIn(span) }, (_, i) => Math.round(span.from - originMs + i * beatMs)),
  );
  const times = Float64Array.from(beats.flat());
  const holes = beats
    .slice(1)
    .map((own, i) => ({ from: beats[i]!.at(-1)! + Math.round(beatMs), to: own[0]!, damaged: false }))
    .filter(({ from, to }) => to > from);
  const numbers = Uint32Array.from(times.keys());
  const durationMs = times.at(-1)! + Math.round(beatMs);
  const table = new FrameTable({
    times,
    packets: numbers,
    keys: numbers,
    restarts: [],
    packetCount: times.length,
    durationMs,
    holes,
    lags: [],
  });
  const [first] = tiles as [Take];
  const at = Math.round(first.start.at + (first.input.correctionMs ?? 0) + originMs - first.originMs);
  return { ...first, name: 'mosaic', table, start: { ...first.start, at }, originMs, tiles };
}

/** Lays the tiles' pictures out in a grid. A tile with no footage at a moment is black. */
export class MosaicPictures implements PictureSource {
  readonly #take: Take;
  readonly #print: Print;
  readonly #frame = newFrame();
  readonly #cells: { tile: Take; darkroom: Darkroom; left: number; top: number }[];

  constructor(take: Take, recipe: Recipe, printing: Printing, tools: Tools) {
    const tiles = take.tiles!;
    const columns = Math.ceil(Math.sqrt(tiles.length));
    const rows = Math.ceil(tiles.length / columns);
    const print = (this.#print = printing({
      ...USUAL_PRINT,
      height: Math.round((USUAL_PRINT.height * rows) / columns / 2) * 2,
    }));
    const cell = {
      ...print,
      width: Math.floor(print.width / columns / 2) * 2,
      height: Math.floor(print.height / rows / 2) * 2,
    };
    this.#take = take;
    this.#cells = tiles.map((tile, i) => ({
      tile,
      darkroom: new Darkroom(tile, recipe, () => cell, { ...tools, threads: 1 }, cell),
      left: (i % columns) * cell.width,
      top: Math.floor(i / columns) * cell.height,
    }));
  }

  async picture(frame: number): Promise<Frame> {
    const atMs = this.#take.originMs + this.#take.table.timeOf(frame);
    using whole = planesOf(blacken(this.#frame, this.#print));
    const drawn = this.#cells.map(async ({ tile, darkroom, left, top }) => {
      const shown = tile.table.shownAt(atMs - tile.originMs);
      if (shown === null) return;
      using planes = planesOf(await darkroom.picture(shown));
      planes.forEach(({ bytes, stride, width, height }, i) => {
        const [into, halved] = [whole[i]!, Math.min(i, 1)];
        for (let y = 0; y < height; y++)
          into.bytes.set(
            bytes.subarray(y * stride, y * stride + width),
            ((top >> halved) + y) * into.stride + (left >> halved),
          );
      });
    });
    // No decoder may still be at work when a failure frees them.
    await Promise.allSettled(drawn);
    await Promise.all(drawn);
    return Object.assign(this.#frame, { colorSpace: MATRICES[this.#print.matrix], colorRange: AVCOL_RANGE_MPEG });
  }

  async [Symbol.asyncDispose](): Promise<void> {
    for (const { darkroom } of this.#cells) await darkroom[Symbol.asyncDispose]();
    this.#frame.free();
  }
}
