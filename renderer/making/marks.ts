import { YaguraError } from '../../common/errors.ts';
import { type Mask, MASK_LIMITS } from '../../common/masks.ts';
import { shift, type Span } from '../../common/time/spans.ts';
import { clamp } from '../../common/time/units.ts';
import type { Region } from '../../common/view.ts';
import { player } from '../app/player.ts';
import { shownFrame } from '../capture/capture.ts';
import type { Tile } from '../player/tile.ts';

// The ends of the repeat are also the marks of what is to be cut.

export type End = 'from' | 'to';

/** The tiles that one range cuts. */
export const tilesInStep = (): Tile[] => player.loaded.filter((tile) => player.transportOf(tile) === player.transport);

/** The lead tile's frame that a mark stands for: the first, or the last. */
export function markedFrame(end: End): number {
  const { lead, transport } = player;
  const atMs = (transport.loop ?? transport.extent!)[end] - Number(end === 'to');
  return Math.max(0, lead!.footage!.table.frameAt(atMs - lead!.originMs));
}

/** Moves a mark to a frame, and gives where that is. At least one frame stays between them. */
export function moveMark(end: End, wanted: number): number {
  const [lead, { transport }] = [player.lead!, player];
  const marked = transport.loop ?? transport.extent!;
  const frame =
    end === 'from'
      ? clamp(wanted, 0, markedFrame('to'))
      : clamp(wanted, markedFrame('from'), lead.footage!.table.count - 1);
  const span = lead.spanOfFrame(frame);
  if (end === 'from' ? span.from < marked.to : span.to > marked.from) transport.loop = { ...marked, [end]: span[end] };
  return span.from;
}

/** What is marked, counted from a tile's first frame. */
export function markedIn(tile: Tile): Span {
  const { loop } = player.transportOf(tile);
  if (!loop) throw new YaguraError('no-marks');
  return shift(loop, 0 - tile.originMs);
}

/** In order, on the window's clock. Each belongs to a tile, and so follows a correction of its clock. */
export const listedRanges = (): (Span & { tile: Tile; own: Span })[] =>
  tilesInStep()
    .flatMap((tile) => tile.edits.ranges.map((own) => ({ tile, own, ...shift(own, tile.originMs) })))
    .sort((a, b) => a.from - b.from);

/** The listed ranges, and what is marked if that is not one of them. */
export function chosenRanges(): Span[] {
  const [listed, { loop }] = [listedRanges(), player.transport];
  const isNew = loop && !listed.some(({ from, to }) => from === loop.from && to === loop.to);
  return [...listed, ...(isNew ? [loop] : [])].map(({ from, to }) => ({ from, to })).sort((a, b) => a.from - b.from);
}

export function edit(tile: Tile, changes: Partial<Tile['edits']>): void {
  const edits = { ...tile.edits, ...changes };
  const counts = {
    masks: edits.masks.length,
    mutes: edits.mutes.length,
    ranges: edits.ranges.length,
    keys: Math.max(0, ...edits.masks.map(({ keys }) => keys.length)),
  };
  for (const [name, limit] of Object.entries(MASK_LIMITS))
    if (counts[name as keyof typeof counts] > limit) throw new YaguraError('too-many-items', { limit });
  tile.edits = edits;
  player.changed.emit();
  player.pictured.emit();
}

/** The mask, with that position at the frame on screen. */
export function withKey(tile: Tile, mask: Mask, region: Region): Mask {
  const at = tile.footage!.table.timeOf(shownFrame(tile));
  return { ...mask, keys: [...mask.keys.filter((key) => key.at !== at), { at, region }].sort((a, b) => a.at - b.at) };
}
