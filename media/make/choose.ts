import type { Making, Range } from '../../common/api/making.ts';
import { YaguraError } from '../../common/errors.ts';
import { formatFor } from '../../common/recipes.ts';
import { formatDuration } from '../../common/time/format.ts';
import { intersection, shift, type Span, union } from '../../common/time/spans.ts';
import { widened } from './copying.ts';
import { type Cut, cutOf, gapsIn, type Keeping, type Piece, rateOf, thinned } from './cut.ts';
import { mergedPieces } from './merge.ts';
import { mosaicOf } from './mosaic.ts';
import { fileAt, framesDuring, framesIn, realSpan, spanIn, type Take } from './take.ts';
import type { Tools } from './tools.ts';

/** A range may reach this far beyond its footage with nothing said. */
const SLACK_MS = 100;
const MOST_LAPSE_RATE = 30;
/** What is kept before and after each stretch of motion. */
const MOTION_MARGIN_MS = 1000;

/** The stretches of a take in which something moves, where only those are wanted. */
export type Moving = Map<Take, Span[]>;

const earliestOf = (takes: Take[]): number =>
  takes.reduce((least, { originMs }) => Math.min(least, originMs), Infinity);

/** What those ranges hold of a take, as spans of its own time. */
function spansIn(take: Take, ranges: Range[], firstMs: number, moving: Moving, { note }: Tools): Span[] {
  const spans = ranges.map((range) => spanIn(take, range, firstMs));
  const { durationMs } = take.table.data;
  for (const span of spans) {
    framesIn(take, span);
    if (
      (Number.isFinite(span.from) && span.from < -SLACK_MS) ||
      (Number.isFinite(span.to) && span.to > durationMs + SLACK_MS)
    )
      note('narrowed', { file: take.footage.name, ...realSpan(take) });
  }
  return onlyMoving(spans, moving.get(take), take.footage.name);
}

function onlyMoving(spans: Span[], events: Span[] | undefined, file: string): Span[] {
  if (!events) return spans;
  const padded = union(events.map(({ from, to }) => ({ from: from - MOTION_MARGIN_MS, to: to + MOTION_MARGIN_MS })));
  const kept = intersection(spans, padded);
  if (kept.length === 0) throw new YaguraError('nothing-moves', { file });
  return kept;
}

function widen(piece: Piece, { note }: Tools): Piece {
  const { take, from, to } = piece;
  const wide = widened(piece);
  const timeOf = (frame: number) => take.table.data.times[frame] ?? take.table.data.durationMs;
  const [before, after] = [timeOf(from) - timeOf(wide.from), timeOf(wide.to - 1) - timeOf(to - 1)].map(formatDuration);
  if (wide.from < from || wide.to > to) note('widened', { file: fileAt(take, from), before: before!, after: after! });
  return { take, ...wide };
}

function finish(given: Piece[], making: Making, tools: Tools): Cut {
  const { gaps, frameRate, speed = 1, codec } = making.recipe;
  const pieces: Piece[] = [];
  for (const piece of given.map((each) => (codec === 'copy' ? widen(each, tools) : each))) {
    const last = pieces.at(-1);
    if (last?.take === piece.take && piece.from >= last.from && piece.from <= last.to)
      last.to = Math.max(last.to, piece.to);
    else pieces.push({ ...piece });
  }
  // AVI would need an entry for every beat of a gap.
  const cannotKeep = speed > 1 || formatFor(making) === 'avi';
  const keeping: Keeping =
    cannotKeep || gaps === 'close' ? 'none' : gaps === 'keep' ? 'all' : making.kind === 'merge' ? 'none' : 'gaps';
  const cut = cutOf(pieces, keeping);
  const isKept = ({ index, to }: { index: number; to: number }) =>
    cut.times[index]! - cut.times[index - 1]! === to - cut.recorded[index - 1]!;
  for (const [code, own] of Map.groupBy(gapsIn(cut), (gap) => (isKept(gap) ? 'gaps-kept' : 'gaps-closed')))
    tools.note(code, { file: cut.takes[0]!.name, gaps: own.length });

  const ownRate = rateOf(cut) * speed;
  if (frameRate && frameRate > ownRate * 1.02)
    tools.note('rate-kept', { file: cut.takes[0]!.name, rate: Number(ownRate.toFixed(2)) });
  if (speed === 1 && (frameRate ?? Infinity) > ownRate * 0.98) return cut;
  return thinned(cut, Math.min(frameRate ?? MOST_LAPSE_RATE, ownRate), speed);
}

const orWhole = (ranges: Range[]): Range[] => (ranges.length > 0 ? ranges : [{}]);
const piecesOf = (take: Take, spans: Span[]): Piece[] =>
  spans.map((span) => ({ take, ...framesDuring(take, span) })).filter(({ from, to }) => to > from);

/** Those ranges of one of `all`, which are cut together. */
export function cutOne(take: Take, all: Take[], making: Making, moving: Moving, tools: Tools): Cut {
  const pieces = piecesOf(take, spansIn(take, orWhole(making.ranges), earliestOf(all), moving, tools));
  if (pieces.length === 0) throw new YaguraError('nothing-moves', { file: take.footage.name });
  return finish(pieces, making, tools);
}

export const cutMerged = (takes: Take[], making: Making, tools: Tools): Cut =>
  finish(mergedPieces(takes, making.recipe, tools), making, tools);

export function cutMosaic(tiles: Take[], making: Making, moving: Moving, tools: Tools): Cut {
  const [first, firstMs] = [tiles[0]!, earliestOf(tiles)];
  const spans = orWhole(making.ranges).map((range) => shift(spanIn(first, range, firstMs), first.originMs));
  for (const span of spans) {
    const isEmptyIn = (tile: Take, { from, to } = framesDuring(tile, shift(span, -tile.originMs))) => to === from;
    if (tiles.every((tile) => isEmptyIn(tile))) framesIn(first, shift(span, -first.originMs));
  }
  const events =
    moving.size > 0 ? [...moving].flatMap(([tile, own]) => own.map((span) => shift(span, tile.originMs))) : undefined;
  const take = mosaicOf(tiles, onlyMoving(spans, events, first.footage.name), making.recipe.frameRate);
  return finish(
    [{ take, from: 0, to: take.table.count }],
    { ...making, recipe: { ...making.recipe, gaps: making.recipe.gaps ?? 'close' } },
    tools,
  );
}
