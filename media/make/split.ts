import { rm } from 'node:fs/promises';
import type { Run } from '../../common/api/jobs.ts';
import type { FrameTable } from '../../common/frame-table.ts';
import { Recording } from '../recording.ts';
import { widened } from './copying.ts';
import { type Cut, indexFrom, slice, takeAt } from './cut.ts';
import { type Take, takeOf } from './take.ts';
import { partOf, type Progress, type Tools } from './tools.ts';
import { type Made, makeFile, type Order } from './video-file.ts';

/** What a container adds to the packets: a share of them, and so much for each frame and for the file. */
const OVERHEAD = { share: 0.03, frameBytes: { ts: 600, other: 60 }, fileBytes: 4096 };

/** Whether a keyframe has no picture before it that needs it. */
const isClean = (take: Take, frame: number): boolean =>
  take.table.isKey(frame) && (frame === 0 || widened({ take, from: frame - 1, to: frame }).to === frame);

/** Parts of so many seconds. Untouched ones end where a group of pictures does. */
function byLength(cut: Cut, seconds: number, untouched: boolean): Cut[] {
  const { frames, times } = cut;
  const parts: Cut[] = [];
  for (let from = 0; from < frames.length; from += parts.at(-1)!.frames.length) {
    let to = Math.max(from + 1, indexFrom(cut, times[from]! + seconds * 1000));
    while (untouched && to < frames.length && !isClean(takeAt(cut, to), frames[to]!)) to++;
    parts.push(slice(cut, from, to));
  }
  return parts;
}

/** The keyframes at which the parts of an MP4 begin, each of which is as long as `mostBytes` allows. */
function keysBySize(
  table: FrameTable,
  keys: Uint32Array,
  offsetOf: (frame: number) => number,
  mostBytes: number,
  frameBytes: number,
): number[] {
  const firsts = [0];
  keys.forEach((key, i) => {
    const [from, to] = [firsts.at(-1)!, keys[i + 1] ?? table.count];
    const bytes =
      (offsetOf(to) - offsetOf(from)) * (1 + OVERHEAD.share) + (to - from) * frameBytes + OVERHEAD.fileBytes;
    if (bytes > mostBytes && key > from) firsts.push(key);
  });
  return firsts;
}

/** A frame counts as copied only if both passes copied it. */
function bothPasses(first: Run[], second: Run[], from: number): Run[] {
  return second.flatMap((run) =>
    run.how === 'encoded'
      ? run
      : first
          .map((own) => ({
            from: Math.max(run.from, own.from - from),
            to: Math.min(run.to, own.to - from),
            how: own.how,
          }))
          .filter((own) => own.to > own.from),
  );
}

/** How large encoded pictures are is known only afterwards, so the whole is made first and then copied in parts. */
async function* bySize(cut: Cut, order: Order, tools: Tools, progress: Progress): AsyncGenerator<Made> {
  const mostBytes = order.recipe.splitMb! * 1e6;
  const whole = await makeFile(cut, { ...order, format: 'mp4', bare: true }, tools, partOf(progress, 0, 0.9));
  const source = { path: whole.path, channel: 1 };
  const footage = await Recording.whole(source);
  const [{ table }, { offsets }] = [footage, footage.placements[0]!.part.index];
  const offsetOf = (frame: number) => (frame < table.count ? offsets[table.packetOf(frame)]! : whole.bytes);
  const take = takeOf(footage, { source, name: takeAt(cut, 0).name });
  const untouched = order.recipe.codec === 'copy';
  const keys = table.data.keys.filter((key) => !untouched || isClean(take, key));
  const firsts = keysBySize(
    table,
    keys,
    offsetOf,
    mostBytes,
    OVERHEAD.frameBytes[order.format === 'ts' ? 'ts' : 'other'],
  );
  const again: Cut = {
    ...cut,
    takes: [take],
    owners: cut.owners.map(() => 0),
    frames: cut.frames.map((_, index) => index),
    stretches: [{ take, fromMs: 0, atMs: 0, lengthMs: cut.lengthMs }],
  };
  const copying = { ...order, plain: false, oneSize: false, recipe: untouched ? { codec: 'copy' as const } : {} };
  for (const [i, from] of firsts.entries()) {
    const to = firsts[i + 1] ?? table.count;
    const share = partOf(progress, 0.9 + (0.1 * from) / table.count, 0.9 + (0.1 * to) / table.count);
    const part = await makeFile(slice(again, from, to), copying, { ...tools, note: () => undefined }, share);
    if (part.bytes > mostBytes) tools.note('oversize', { limit: order.recipe.splitMb! });
    yield {
      ...part,
      cut: slice(cut, from, to),
      runs: bothPasses(whole.runs, part.runs, from),
      encoder: whole.encoder ?? part.encoder,
    };
  }
  await rm(whole.path);
}

/** Makes the files of a cut: one, or as many as its recipe splits it into. */
export async function* makeFiles(cut: Cut, order: Order, tools: Tools, progress: Progress): AsyncGenerator<Made> {
  const { splitSeconds, splitMb, codec } = order.recipe;
  const parts = splitSeconds ? byLength(cut, splitSeconds, codec === 'copy') : [cut];
  for (const [i, part] of parts.entries()) {
    const share = partOf(progress, i / parts.length, (i + 1) / parts.length);
    if (splitMb) yield* bySize(part, order, tools, share);
    else yield await makeFile(part, order, tools, share);
  }
}
