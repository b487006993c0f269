import { overlaps, shift, type Span } from '../../common/time/spans.ts';
import type { Axis, Lane } from './axis.ts';
import { ticksOf } from './ruler.ts';

export const RULER_HEIGHT = 24;

export const laneHeight = (lanes: number): number => (lanes <= 4 ? 18 : lanes <= 9 ? 13 : 9);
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

function paintRuler(sheet: Sheet, elapsed: boolean): void {
  const { context, height } = sheet;
  const [line, faint, text] = ['--line-strong', '--line', '--text-dim'].map((name) => sheet.token(name)) as [
    string,
    string,
    string,
  ];
  context.font = `11px ${sheet.token('--font')}`;
  for (const { atMs, label } of ticksOf(sheet.span, sheet.width, elapsed)) {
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

function paintLane(sheet: Sheet, { tile, shiftMs }: Lane, top: number, height: number, selected: boolean): void {
  const { table } = tile.footage!;
  const originMs = tile.originMs + shiftMs;
  const colour = sheet.token(selected ? '--lane-selected' : '--lane');
  bar(sheet, shift(tile.span, shiftMs), top + (height >> 1), 1, colour);
  for (const stretch of table.footage()) bar(sheet, shift(stretch, originMs), top, height, colour);
  for (const hole of table.data.holes)
    if (hole.damaged) bar(sheet, shift(hole, originMs), top, height, sheet.token('--danger'));

  const { from, to } = shift(sheet.span, -originMs);
  if (tile.soundOnly || ((to - from) / 1000) * table.rate * FRAME_PIXELS > sheet.width) return;
  const [edge, key] = [sheet.token('--panel'), sheet.token('--text')];
  for (let frame = Math.max(0, table.frameAt(from)); frame <= table.frameAt(to); frame++) {
    const x = xOf(sheet, originMs + table.timeOf(frame));
    sheet.context.fillStyle = edge;
    sheet.context.fillRect(x, top, 1, height);
    sheet.context.fillStyle = key;
    if (table.isKey(frame)) sheet.context.fillRect(x + 1, top, 3, 3);
  }
}

/** Everything but the playheads, which move without a repaint. */
export function paintTimeline(sheet: Sheet, axis: Axis, selectedSlot: number, loop: Span | null): void {
  sheet.context.clearRect(0, 0, sheet.width, sheet.height);
  paintRuler(sheet, axis.elapsed);
  const height = laneHeight(axis.lanes.length);
  const pad = height > 10 ? 2 : 1;
  axis.lanes.forEach((lane, i) =>
    paintLane(sheet, lane, RULER_HEIGHT + i * height + pad, height - 2 * pad, lane.slot === selectedSlot),
  );
  if (loop) bar(sheet, loop, 0, sheet.height, sheet.token('--accent-wash'));
}
