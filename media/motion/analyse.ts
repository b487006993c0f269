import { AV_PIX_FMT_YUV420P } from 'node-av/constants';
import { YaguraError } from '../../common/errors.ts';
import type { FrameTable } from '../../common/frame-table.ts';
import type { Scaler } from '../../common/scaler/scaler.ts';
import { Converter } from '../decode/convert.ts';
import { isPlanar420 } from '../decode/describe.ts';
import { FrameDecoder } from '../decode/frame-decoder.ts';
import { scaleFrame } from '../decode/picture-packer.ts';
import type { Recording } from '../recording.ts';
import { borneOut, changeBetween, COMPARED_SIZE } from './change.ts';
import type { MotionMap } from './map.ts';

/** Half a second of movement spans at least three such steps. */
const STEP_MS = 160;
/** In footage this sparse a thing may be in one picture only, so a step needs no other to bear it out. */
const SPARSE_MS = 300;
/** Each decoder takes this many samples at a time, and decodes one group twice where two such pieces meet. */
const PIECE_SAMPLES = { least: 80, most: 2000 };
const MAX_MAP_BYTES = 256 * 1024 * 1024;

export interface AnalysisOptions {
  scaler: Scaler;
  decoders: number;
  signal?: AbortSignal;
  onProgress?: (done: number) => void;
}

interface Step {
  from: number;
  to: number;
  cells: Uint16Array;
}

/** The frames to compare. Keyframes are passed over where they can be, since they often differ from both neighbours. */
function sampleFrames(table: FrameTable): number[] {
  const frames: number[] = [];
  for (let frame = 0, dueMs = 0; frame < table.count; frame++) {
    const next = frame + 1;
    const dodge =
      table.isKey(frame) &&
      next < table.count &&
      !table.isKey(next) &&
      table.timeOf(next) - table.timeOf(frame) < STEP_MS;
    if (table.timeOf(frame) < dueMs || dodge) continue;
    frames.push(frame);
    dueMs = table.timeOf(frame) + STEP_MS - 5;
  }
  return frames;
}

/** The steps that end in samples `first` to `end`. It looks two steps further each way, to bear them out. */
async function analysePiece(
  recording: Recording,
  frames: number[],
  [first, end]: [number, number],
  options: AnalysisOptions,
  onSample: () => void,
): Promise<Step[]> {
  const { table, video } = recording;
  await using decoder = new FrameDecoder(recording);
  using converter = new Converter();
  const steps: Step[] = [];
  const changes = new Map<number, Uint8Array>();
  let before: Uint8Array | null = null;

  const settle = (sample: number) => {
    const levels = changes.get(sample);
    if (!levels || sample < first || sample >= end) return;
    const [from, to] = [table.timeOf(frames[sample - 1]!), table.timeOf(frames[sample]!)];
    const kept = to - from >= SPARSE_MS ? levels : borneOut(levels, (offset) => changes.get(sample + offset));
    const cells: number[] = [];
    kept.forEach((level, cell) => level > 0 && cells.push((cell << 4) | level));
    if (cells.length > 0) steps.push({ from, to, cells: Uint16Array.from(cells) });
  };

  const last = Math.min(end + 1, frames.length - 1);
  for (let sample = Math.max(0, first - 3); sample <= last; sample++) {
    const [frame, previous = 0] = [frames[sample]!, frames[sample - 1]];
    const decoded = await decoder.decode(frame, { draft: true, signal: options.signal });
    const planar =
      decoded &&
      (isPlanar420(decoded)
        ? decoded
        : await converter.convert(decoded, video!.colour, { format: AV_PIX_FMT_YUV420P, colour: video!.colour }));
    const picture = planar && scaleFrame(options.scaler, planar, COMPARED_SIZE).slice();
    // What changed while nothing was recorded did not move in the footage.
    const unbroken = !table.data.holes.some(
      (hole) => hole.from < table.timeOf(frame) && hole.to > table.timeOf(previous),
    );
    if (before && picture && unbroken)
      changes.set(sample, changeBetween(before, picture, table.keyOf(frame) > previous));
    before = picture;
    settle(sample - 2);
    changes.delete(sample - 4);
    if (sample >= first && sample < end) onSample();
  }
  settle(last - 1);
  settle(last);
  return steps;
}

/** Decodes a wholly indexed recording once, a piece on each processor, and notes where it moves. */
export async function analyseMotion(recording: Recording, options: AnalysisOptions): Promise<MotionMap> {
  const { table, info, name: file } = recording;
  if (!info.video) throw new YaguraError('sound-only', { file });
  const frames = sampleFrames(table);
  const pieceCount = Math.ceil(frames.length / PIECE_SAMPLES.most / options.decoders) * options.decoders;
  const length = Math.max(PIECE_SAMPLES.least, Math.ceil(frames.length / pieceCount));
  const pieces: Step[][] = [];
  const failed = new AbortController();
  const signal = AbortSignal.any([failed.signal, ...(options.signal ? [options.signal] : [])]);
  let [taken, sampled, bytes] = [0, 0, 0];

  const work = async () => {
    for (let piece; (piece = taken++) * length < frames.length;) {
      const range: [number, number] = [piece * length, Math.min(frames.length, (piece + 1) * length)];
      pieces[piece] = await analysePiece(recording, frames, range, { ...options, signal }, () =>
        options.onProgress?.(++sampled / frames.length),
      );
      bytes += pieces[piece]!.reduce((sum, { cells }) => sum + cells.byteLength, 0);
      if (bytes > MAX_MAP_BYTES) throw new YaguraError('too-much-motion', { file, limit: MAX_MAP_BYTES >> 20 });
    }
  };
  // Every decoder has stopped before the recording can be closed.
  await Promise.all(
    Array.from({ length: options.decoders }, () => work().catch((error: unknown) => failed.abort(error))),
  );
  signal.throwIfAborted();

  const steps = pieces.flat();
  const cells = new Uint16Array(bytes / 2);
  let end = 0;
  return {
    from: Float64Array.from(steps, (step) => step.from),
    to: Float64Array.from(steps, (step) => step.to),
    ends: Uint32Array.from(steps, (step) => {
      cells.set(step.cells, end);
      return (end += step.cells.length);
    }),
    cells,
    start: info.start,
    lags: table.data.lags.map(({ frame, ms }) => ({ frame: table.timeOf(frame), ms })),
  };
}
