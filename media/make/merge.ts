import { hidesSomething, type Recipe } from '../../common/api/making.ts';
import { formatDuration } from '../../common/time/format.ts';
import { type Span, union } from '../../common/time/spans.ts';
import { SECOND } from '../../common/time/units.ts';
import { Recording } from '../recording.ts';
import type { Piece } from './cut.ts';
import { framesDuring, type Take, takeOf } from './take.ts';
import type { Tools } from './tools.ts';

const endOf = ({ originMs, table }: Take): number => originMs + table.data.durationMs;
const frameMs = ({ table }: Take): number => 1000 / table.rate;

/** Whether it is the recorder's next file. A name gives a time only to the second. */
function followsOn(before: Take, take: Take): boolean {
  const afterMs = take.originMs - endOf(before);
  const leadMs = -((take.footage as Recording).placements[0]!.part.index.leadMs[0] ?? 0);
  const earliestMs = take.start.source === 'name' ? -SECOND : -frameMs(before) / 2;
  const isAlike =
    (before.input.correctionMs ?? 0) === (take.input.correctionMs ?? 0) &&
    ![before, take].some(({ input }) => hidesSomething(input));
  return afterMs > earliestMs && afterMs < leadMs + SECOND && isAlike;
}

/** A file may begin in the middle of a group of pictures, and only joined to the one before does it keep those frames. */
function joined(takes: Take[]): Take[] {
  const runs: Take[][] = [];
  for (const take of takes) {
    const run = runs.at(-1);
    if (run && followsOn(run.at(-1)!, take)) run.push(take);
    else runs.push([take]);
  }
  return runs.map(([first, ...rest]) =>
    rest.length > 0
      ? takeOf(Recording.joined([first!, ...rest].map(({ footage }) => footage as Recording)), first!.input)
      : first!,
  );
}

/** What is left of a span outside others, which are in order. */
function outside(span: Span, others: Span[]): Span[] {
  const within = others.filter(({ from, to }) => to > span.from && from < span.to);
  return [span.from, ...within.map(({ to }) => to)]
    .map((from, i) => ({ from, to: within[i]?.from ?? span.to }))
    .filter(({ from, to }) => to > from);
}

/** The footage of several recordings in a row, with each moment once. */
export function mergedPieces(given: Take[], { order = 'time', keepOverlaps }: Recipe, { note }: Tools): Piece[] {
  const pieces: Piece[] = [];
  let covered: Span[] = [];
  for (const take of joined(order === 'time' ? given.toSorted((a, b) => a.originMs - b.originMs) : given)) {
    const { table, originMs, footage } = take;
    // A file's date says too little to throw footage away by.
    const isGuessed = take.start.source === 'file-date';
    if (isGuessed) note('guessed-clock', { file: footage.name });
    // Nor does a name show an overlap of less than its second.
    const isSure = !isGuessed && (take.start.source !== 'name' || (covered.at(-1)?.to ?? 0) - originMs >= SECOND);
    const taken =
      !isSure || keepOverlaps ? [] : covered.map(({ from, to }) => ({ from: from - originMs, to: to - originMs }));
    const own = table
      .footage()
      .flatMap((span) => outside({ from: span.from - 0.5, to: span.to }, taken))
      .map(({ from, to }) => ({ take, from: table.frameAt(from) + 1, to: framesDuring(take, { from, to }).to }))
      .filter(({ from, to }) => to > from);
    const frames = table.count - own.reduce((sum, { from, to }) => sum + to - from, 0);
    if (frames > 0)
      note('overlap', { file: footage.name, frames, length: formatDuration(Math.round(frames * frameMs(take))) });
    for (const piece of own) pieces.push(piece);
    // Two files may time the same frame a little differently.
    const halfMs = frameMs(take) / 2;
    if (!isGuessed)
      covered = union([
        ...covered,
        ...table.footage().map(({ from, to }) => ({ from: originMs + from - halfMs, to: originMs + to - halfMs })),
      ]);
  }
  const beginning = ({ take, from }: Piece) => take.originMs + take.table.timeOf(from);
  const isInterleaved = order === 'time' && !keepOverlaps && given.every(({ start }) => start.source !== 'file-date');
  return isInterleaved ? pieces.sort((a, b) => beginning(a) - beginning(b)) : pieces;
}
