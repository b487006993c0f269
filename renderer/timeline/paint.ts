import { overlaps, shift, type Span } from '../../common/time/spans.ts';
import { placedIn } from '../bookmarks/bookmarks.ts';
import { type Axis, type Lane, placed } from './axis.ts';
import { ticksOf } from './ruler.ts';

export const RULER_HEIGHT = 24;

export const laneHeight = (lanes: number): number =>
  lanes <= 4 ? 18 : lanes <= 9 ? 13 : Math.min(9, Math.floor(150 / lanes));
export const timelineHeight = (lanes: number): number => RULER_HEIGHT + Math.max(4 * 18, lanes * laneHeight(lanes)) + 6;

/** Frames are drawn one by one once each has this many pixels. */
const FRAME_PIXELS = 5;

export interface Sheet {
  context: CanvasRenderingContext2D;
  width: number;
  height: number;
  span: Span;
  /** A design token's value. */
  token(name: string): string;
}

const xOf = ({ span, width }: Sheet, atMs: number): number =>
  Math.round(Math.min(Math.max((atMs - span.from) / (span.to - span.from), -1), 2) * width);

function bar(sheet: Sheet, span: Span, top: number, height: number, colour: string): void {
  if (!overlaps(span, sheet.span)) return;
  sheet.context.fillStyle = colour;
  sheet.context.fillRect(xOf(sheet, span.from), top, Math.max(2, xOf(sheet, span.to) - xOf(sheet, span.from)), height);
}

function paintRuler(sheet: Sheet, kind: Axis['kind']): void {
  const { context, height } = sheet;
  const [line, faint, text] = ['--line-strong', '--line', '--text-dim'].map((name) => sheet.token(name)) as [
    string,
    string,
    string,
  ];
  context.font = `11px ${sheet.token('--font')}`;
  for (const { atMs, label } of ticksOf(sheet.span, sheet.width, kind)) {
    const x = xOf(sheet, atMs);
    context.fillStyle = line;
    context.fillRect(x, RULER_HEIGHT - (label ? 18 : 6), 1, label ? 16 : 4);
    if (!label || x < 0) continue;
    context.fillStyle = faint;
    context.fillRect(x, RULER_HEIGHT - 2, 1, height);
    context.fillStyle = text;
    if (x + 5 + context.measureText(label).width < sheet.width) context.fillText(label, x + 5, 14);
  }
}

function paintFrames(sheet: Sheet, lane: Lane, top: number, height: number): void {
  const { originMs, footage, soundOnly } = lane.tile;
  const { table } = footage!;
  const [from, to] = [sheet.span.from, sheet.span.to].map((place) => lane.positionOf(place) - originMs) as [
    number,
    number,
  ];
  const [first, last] = [Math.max(0, table.frameAt(from)), table.frameAt(to)];
  const pixels =
    xOf(sheet, lane.placeOf(originMs + table.timeOf(Math.max(first, last)))) -
    xOf(sheet, lane.placeOf(originMs + table.timeOf(first)));
  if (soundOnly || (last - first) * FRAME_PIXELS > Math.min(pixels, sheet.width)) return;
  const [edge, key] = [sheet.token('--panel'), sheet.token('--text')];
  for (let frame = first; frame <= last; frame++) {
    const x = xOf(sheet, lane.placeOf(originMs + table.timeOf(frame)));
    sheet.context.fillStyle = edge;
    sheet.context.fillRect(x, top, 1, height);
    sheet.context.fillStyle = key;
    if (table.isKey(frame)) sheet.context.fillRect(x + 1, top, 3, 3);
  }
}

function paintLane(sheet: Sheet, lane: Lane, top: number, height: number, selected: boolean): void {
  const { tile } = lane;
  const { table } = tile.footage!;
  const bars = (spans: Span[], colour: string, from = top, high = height) => {
    for (const span of spans) bar(sheet, placed(lane, shift(span, tile.originMs)), from, high, colour);
  };
  const colour = sheet.token(selected ? '--lane-selected' : '--lane');
  bars([{ from: 0, to: table.data.durationMs }], colour, top + (height >> 1), 1);
  bars(table.footage(), colour);
  bars(
    table.data.holes.filter((hole) => hole.damaged),
    sheet.token('--danger'),
  );
  paintFrames(sheet, lane, top, height);
  const motionHeight = Math.ceil(height * 0.4);
  bars(tile.motion.events ?? [], sheet.token('--motion'), top + height - motionHeight, motionHeight);

  const { context } = sheet;
  context.fillStyle = sheet.token('--text');
  for (const { positionMs } of placedIn([tile])) {
    const x = xOf(sheet, lane.placeOf(positionMs));
    context.fillRect(x, top - 1, 1, height + 2);
    context.fill(new Path2D(`M${x} ${top - 1}h8l-3 3.5l3 3.5h-8z`));
  }
}

/** Everything but the playheads, which move without a repaint. */
export function paintTimeline(sheet: Sheet, axis: Axis, selectedSlot: number, loop: Span | null): void {
  sheet.context.clearRect(0, 0, sheet.width, sheet.height);
  paintRuler(sheet, axis.kind);
  const height = laneHeight(axis.lanes.length);
  const pad = height > 10 ? 2 : Number(height > 3);
  axis.lanes.forEach((lane, i) =>
    paintLane(sheet, lane, RULER_HEIGHT + i * height + pad, height - 2 * pad, lane.slot === selectedSlot),
  );
  if (loop) bar(sheet, loop, 0, sheet.height, sheet.token('--accent-wash'));
}
