import { lattice, placeIn } from '../dewarp/projection.ts';
import { boundsOf, cornersOf, holds, type Line, regionOfRect } from '../dewarp/trace.ts';
import { MOTION_GRID } from '../motion.ts';
import type { Figure, Mark } from '../overlays.ts';
import type { Size } from '../picture.ts';
import type { Point, Region } from '../view.ts';
import type { Context } from './context.ts';
import type { Lane, Views } from './lanes.ts';
import type { Scene } from './scene.ts';

export interface Surface<Image extends Size = Size> extends Size, Views {
  context: Context<Image>;
  /** Device pixels to one of the page's. */
  ratio: number;
  fontFamily: string;
  className(name: string): string;
  /** Undefined until it has loaded. */
  image(address: string): Image | undefined;
}

type Pen = Surface & { lane: Lane };

const COLOURS = {
  person: '#3ddc84',
  vehicle: '#45b3ff',
  other: '#ff7ad9',
  rule: '#ffd640',
  heat: '#ff9a3d',
  fire: '#ff4d3d',
  motion: '#f0a838',
  cells: '#ff4d3d',
  mask: '#d9dde3',
};
const MOST_SALES = 6;
/** A picture is bent in this many flat pieces each way. */
const PATCHES = 12;

const colourOf = (name = ''): string =>
  /person|human|face/i.test(name)
    ? COLOURS.person
    : /vehic|car|truck|bus|bike|cycle/i.test(name)
      ? COLOURS.vehicle
      : COLOURS.other;

/** Text grows with the picture's height, so that it can be read in a small tile and in a capture alike. */
const textSize = ({ height, ratio }: Surface): number => Math.max(11 * ratio, height / 42);

const inView = ({ lane }: Pen, point: Point): boolean => holds(regionOfRect(lane.rect), point);

function overlapsView({ lane: { rect } }: Pen, [x, y, w, h]: Region): boolean {
  return x + w >= rect.left && y + h >= rect.top && x <= rect.left + rect.width && y <= rect.top + rect.height;
}

function addLines(context: Surface['context'], lines: Line[]): void {
  for (const { points, closed } of lines) {
    points.forEach((point, i) => (i === 0 ? context.moveTo(...point) : context.lineTo(...point)));
    if (closed) context.closePath();
  }
}

/** Gives the lines as they were drawn. */
function stroke(pen: Pen, points: Point[], colour: string, closed = false): Line[] {
  const [{ context }, lines] = [pen, points.length > 0 ? pen.lane.trace({ points, closed }) : []];
  context.beginPath();
  addLines(context, lines);
  context.strokeStyle = colour;
  context.lineWidth = Math.max(2, textSize(pen) / 7);
  context.stroke();
  return lines;
}

function fill({ context }: Pen, lines: Line[], colour: string): void {
  context.beginPath();
  addLines(
    context,
    lines.filter(({ closed }) => closed),
  );
  context.fillStyle = colour;
  context.fill();
}

/** In a picture narrower than this many letters, labels would hide what they name. */
const LEAST_LETTERS = 20;

/** Upright however the picture is turned, with its bottom left at that place and kept in view. */
function label(pen: Pen, text: string, [x, y]: Point, colour: string): void {
  const [{ context }, { rect }, size] = [pen, pen.lane, textSize(pen)];
  if (rect.width < size * LEAST_LETTERS) return;
  context.font = `600 ${size}px ${pen.fontFamily}`;
  const [long, high] = [Math.min(rect.width, context.measureText(text).width + size * 0.6), size * 1.4];
  const left = Math.max(rect.left, Math.min(x, rect.left + rect.width - long));
  const top = Math.max(rect.top, Math.min(y, rect.top + rect.height) - high);
  context.fillStyle = colour;
  context.fillRect(left, top, long, high);
  context.fillStyle = '#000';
  context.fillText(text, left + size * 0.3, top + size * 1.05, long - size * 0.6);
}

function cells(
  pen: Pen,
  { columns, rows, active }: { columns: number; rows: number; active: number[] },
  colour: string,
): void {
  const regions = active
    .filter((cell) => cell < columns * rows)
    .map((cell): Region => [(cell % columns) / columns, Math.floor(cell / columns) / rows, 1 / columns, 1 / rows]);
  fill(
    pen,
    regions.flatMap((region) => pen.lane.trace({ points: cornersOf(region), closed: true })),
    `${colour}66`,
  );
}

/** Where a place is in the view, if it has one. A panorama's copies of it come after. */
const placeOf = ({ lane }: Pen, point: Point): Point | undefined =>
  lane.trace({ points: [point], closed: false })[0]?.points[0];

function picture(pen: Pen, { image, box }: Extract<Figure, { type: 'picture' }>): void {
  const [{ context }, loaded, parts] = [pen, pen.image(image), pen.lane.bends ? PATCHES : 1];
  if (!loaded) return;
  const [wide, high] = [loaded.width / parts, loaded.height / parts];
  for (const [u, v] of lattice(parts).filter((corner) => Math.max(...corner) < 1)) {
    const corners: Point[] = [
      [u, v],
      [u + 1 / parts, v],
      [u, v + 1 / parts],
    ];
    const [at, across, down] = corners.map((corner) => placeOf(pen, placeIn(box, corner)));
    if (!at || !across || !down || (pen.lane.bends && boundsOf([at, across, down])[2] > pen.lane.rect.width * 0.8))
      continue;
    context.setTransform(across[0] - at[0], across[1] - at[1], down[0] - at[0], down[1] - at[1], ...at);
    context.drawImage(loaded, u * parts * wide, v * parts * high, wide, high, 0, 0, 1, 1);
  }
  context.resetTransform();
}

function spot(pen: Pen, point: Point, text: string, colour: string, round: boolean): void {
  const [{ context }, at, reach] = [pen, placeOf(pen, point), textSize(pen) * 0.6];
  if (!at || !inView(pen, at)) return;
  const [x, y] = at;
  context.beginPath();
  if (round) context.arc(x, y, reach, 0, 2 * Math.PI);
  context.rect(x - reach, y - reach / 8, reach * 2, reach / 4);
  context.rect(x - reach / 8, y - reach, reach / 4, reach * 2);
  context.fillStyle = colour;
  context.fill();
  label(pen, text, [x + reach, y - reach], colour);
}

function figure(pen: Pen, mark: Mark): void {
  if (mark.type === 'object') {
    const colour = colourOf(mark.class);
    const text = [mark.class && pen.className(mark.class), mark.id].filter(Boolean).join(' ');
    const box = stroke(pen, cornersOf(mark.box), colour, true)
      .filter(({ points, closed }) => closed || points.some((point) => inView(pen, point)))
      .map(({ points }) => boundsOf(points))
      .find((bounds) => overlapsView(pen, bounds));
    if (text && box) label(pen, text, [box[0] - 1, box[1]], colour);
  } else if (mark.type === 'line' || mark.type === 'zone') {
    const lines = stroke(pen, mark.points, COLOURS.rule, mark.type === 'zone');
    fill(pen, lines, `${COLOURS.rule}1f`);
    const corner = lines.flatMap(({ points }) => points).find((point) => inView(pen, point));
    if (mark.label && corner) label(pen, mark.label, corner, COLOURS.rule);
  } else if (mark.type === 'cells') cells(pen, mark, COLOURS.cells);
  else if (mark.type === 'temperature')
    spot(pen, mark.point, `${mark.label ?? ''} ${mark.celsius.toFixed(1)} °C`.trim(), COLOURS.heat, false);
  else if (mark.type === 'fire') spot(pen, mark.point, mark.label ?? pen.className('fire'), COLOURS.fire, true);
}

/** Breaks a line where it would leave the picture: at a space if it has one. */
function wrapped(context: Surface['context'], line: string, room: number): string[] {
  const lines = [''];
  for (const word of line.slice(0, 400).match(/[\p{Script=Latin}\d.,'-]{1,30} ?|./gu) ?? []) {
    if (lines.at(-1) && context.measureText(lines.at(-1)! + word).width > room) lines.push('');
    lines[lines.length - 1]! += word;
  }
  return lines.map((each) => each.trim());
}

/** Sales go at the top left of what is seen of the picture, and subtitles at its foot. Neither turns or zooms. */
function caption(surface: Surface, texts: string[], foot: boolean): void {
  const { context, picture: rect } = surface;
  const size = textSize(surface) * (foot ? 1.3 : 1.05);
  const [left, right] = [Math.max(0, rect.left), Math.min(surface.width, rect.left + rect.width)];
  const [top, bottom] = [Math.max(0, rect.top), Math.min(surface.height - 30 * surface.ratio, rect.top + rect.height)];
  context.font = `500 ${size}px ${surface.fontFamily}`;
  const lines = texts
    .flatMap((text) => text.split('\n'))
    .flatMap((line) => wrapped(context, line, right - left - 2 * size))
    .slice(0, 12);
  lines.forEach((line, i) => {
    const long = context.measureText(line).width + size * 0.7;
    const [x, y] = foot
      ? [(left + right - long) / 2, bottom - (lines.length - i + 0.3) * size * 1.4]
      : [left + size / 2, top + (i + 0.4) * size * 1.4];
    context.fillStyle = '#000000b8';
    context.fillRect(x, y, long, size * 1.4);
    context.fillStyle = '#fff';
    context.fillText(line, x + size * 0.35, y + size * 1.05);
  });
}

function drawLane(pen: Pen, { marks, trails, moving, region, masks = [] }: Scene): void {
  for (const mark of marks) if (mark.type === 'picture') picture(pen, mark);
  cells(pen, { ...MOTION_GRID, active: moving }, COLOURS.motion);
  for (const trail of trails) stroke(pen, trail.points, `${colourOf(trail.class)}b0`);
  for (const mark of marks) figure(pen, mark);
  masks.forEach((outline, i) => {
    const lines = stroke(pen, outline, COLOURS.mask, true);
    fill(pen, lines, '#202020d0');
    const corner = lines[0] && boundsOf(lines[0].points);
    if (corner && overlapsView(pen, corner)) label(pen, String(i + 1), [corner[0], corner[1]], COLOURS.mask);
  });
  if (!region) return;
  pen.context.setLineDash([6 * pen.ratio, 4 * pen.ratio]);
  stroke(pen, cornersOf(region), COLOURS.motion, true);
}

/** The same drawing serves the tile, a capture and a converted video. */
export function drawScene<Image extends Size>(surface: Surface<Image>, scene: Scene): void {
  const { context } = surface;
  context.lineJoin = 'round';
  for (const lane of surface.lanes) {
    context.save();
    context.beginPath();
    context.rect(...regionOfRect(lane.rect));
    context.clip();
    drawLane({ ...surface, lane }, scene);
    context.restore();
  }
  const textsOf = (type: 'pos' | 'subtitle') => scene.marks.flatMap((mark) => (mark.type === type ? mark.text : []));
  caption(surface, textsOf('pos').slice(-MOST_SALES), false);
  caption(surface, textsOf('subtitle'), true);
}
