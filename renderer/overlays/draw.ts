import { MOTION_GRID } from '../../common/motion.ts';
import type { Figure, Mark } from '../../common/overlays.ts';
import type { Size } from '../../common/picture.ts';
import { type Placing, type Point, type Region, regionInCell, toCell } from '../../common/view.ts';

/** What to draw over one frame. */
export interface Scene {
  marks: Mark[];
  /** Earlier places of the objects, oldest first. */
  trails: { class?: string; points: Point[] }[];
  /** The cells in which Yagura's own search found motion. */
  moving: number[];
  region: Region | null;
}

export interface Surface extends Size {
  context: CanvasRenderingContext2D;
  placing: Placing;
  /** Device pixels to one of the page's. */
  ratio: number;
  className(name: string): string;
  /** Undefined until it has loaded. */
  image(address: string): HTMLImageElement | undefined;
}

const COLOURS = {
  person: '#3ddc84',
  vehicle: '#45b3ff',
  other: '#ff7ad9',
  rule: '#ffd640',
  heat: '#ff9a3d',
  fire: '#ff4d3d',
  motion: '#f0a838',
  cells: '#ff4d3d',
};
const MOST_SALES = 6;

const colourOf = (name = ''): string =>
  /person|human|face/i.test(name)
    ? COLOURS.person
    : /vehic|car|truck|bus|bike|cycle/i.test(name)
      ? COLOURS.vehicle
      : COLOURS.other;

/** Text grows with the picture's height, so that it can be read in a small tile and in a capture alike. */
const textSize = ({ height, ratio }: Surface): number => Math.max(11 * ratio, height / 42);

function path(surface: Surface, points: Point[], colour: string, closed = false): void {
  const { context } = surface;
  context.beginPath();
  for (const point of points) context.lineTo(...toCell(surface.placing, point));
  if (closed) context.closePath();
  context.strokeStyle = colour;
  context.lineWidth = Math.max(2, textSize(surface) / 7);
  context.stroke();
}

/** Upright however the picture is turned, with its bottom left at that place and kept in view. */
function label(surface: Surface, text: string, [x, y]: Point, colour: string): void {
  const { context, width, height } = surface;
  const size = textSize(surface);
  context.font = `600 ${size}px ${getComputedStyle(document.body).fontFamily}`;
  const [long, high] = [Math.min(width, context.measureText(text).width + size * 0.6), size * 1.4];
  const [left, top] = [Math.max(0, Math.min(x, width - long)), Math.max(0, Math.min(y, height) - high)];
  context.fillStyle = colour;
  context.fillRect(left, top, long, high);
  context.fillStyle = '#000';
  context.fillText(text, left + size * 0.3, top + size * 1.05, long - size * 0.6);
}

const inView = ({ width, height }: Size, [x, y, w = 0, h = 0]: [number, number, number?, number?]): boolean =>
  x + w >= 0 && y + h >= 0 && x <= width && y <= height;

function cells(
  surface: Surface,
  { columns, rows, active }: { columns: number; rows: number; active: number[] },
  colour: string,
): void {
  surface.context.beginPath();
  for (const cell of active.filter((each) => each < columns * rows))
    surface.context.rect(
      ...regionInCell(surface.placing, [
        (cell % columns) / columns,
        Math.floor(cell / columns) / rows,
        1 / columns,
        1 / rows,
      ]),
    );
  surface.context.fillStyle = `${colour}66`;
  surface.context.fill();
}

const cornersOf = ([x, y, w, h]: Region): Point[] => [
  [x, y],
  [x + w, y],
  [x + w, y + h],
  [x, y + h],
];

function picture(surface: Surface, { image, box: [x, y, w, h] }: Extract<Figure, { type: 'picture' }>): void {
  const loaded = surface.image(image);
  if (!loaded) return;
  const [[left, top], across, down] = (
    [
      [x, y],
      [x + w, y],
      [x, y + h],
    ] as Point[]
  ).map((point) => toCell(surface.placing, point)) as [Point, Point, Point];
  surface.context.setTransform(across[0] - left, across[1] - top, down[0] - left, down[1] - top, left, top);
  surface.context.drawImage(loaded, 0, 0, 1, 1);
  surface.context.resetTransform();
}

function spot(surface: Surface, point: Point, text: string, colour: string, round: boolean): void {
  const [{ context }, [x, y], reach] = [surface, toCell(surface.placing, point), textSize(surface) * 0.6];
  if (!inView(surface, [x, y])) return;
  context.beginPath();
  if (round) context.arc(x, y, reach, 0, 2 * Math.PI);
  context.rect(x - reach, y - reach / 8, reach * 2, reach / 4);
  context.rect(x - reach / 8, y - reach, reach / 4, reach * 2);
  context.fillStyle = colour;
  context.fill();
  label(surface, text, [x + reach, y - reach], colour);
}

function figure(surface: Surface, mark: Mark): void {
  if (mark.type === 'object') {
    const [colour, box] = [colourOf(mark.class), regionInCell(surface.placing, mark.box)];
    const text = [mark.class && surface.className(mark.class), mark.id].filter(Boolean).join(' ');
    path(surface, cornersOf(mark.box), colour, true);
    if (text && inView(surface, box)) label(surface, text, [box[0] - 1, box[1]], colour);
  } else if (mark.type === 'line' || mark.type === 'zone') {
    path(surface, mark.points, COLOURS.rule, mark.type === 'zone');
    surface.context.fillStyle = `${COLOURS.rule}1f`;
    if (mark.type === 'zone') surface.context.fill();
    const corner = mark.points.map((point) => toCell(surface.placing, point)).find((point) => inView(surface, point));
    if (mark.label && corner) label(surface, mark.label, corner, COLOURS.rule);
  } else if (mark.type === 'cells') cells(surface, mark, COLOURS.cells);
  else if (mark.type === 'temperature')
    spot(surface, mark.point, `${mark.label ?? ''} ${mark.celsius.toFixed(1)} °C`.trim(), COLOURS.heat, false);
  else if (mark.type === 'fire') spot(surface, mark.point, mark.label ?? surface.className('fire'), COLOURS.fire, true);
}

/** Breaks a line where it would leave the picture: at a space if it has one. */
function wrapped(context: CanvasRenderingContext2D, line: string, room: number): string[] {
  const lines = [''];
  for (const word of line.slice(0, 400).match(/[\p{Script=Latin}\d.,'-]{1,30} ?|./gu) ?? []) {
    if (lines.at(-1) && context.measureText(lines.at(-1)! + word).width > room) lines.push('');
    lines[lines.length - 1]! += word;
  }
  return lines.map((each) => each.trim());
}

/** Sales go at the top left of what is seen of the picture, and subtitles at its foot. Neither turns or zooms. */
function caption(surface: Surface, texts: string[], foot: boolean): void {
  const { context, placing } = surface;
  const size = textSize(surface) * (foot ? 1.3 : 1.05);
  const [left, right] = [
    Math.max(0, placing.rect.left),
    Math.min(surface.width, placing.rect.left + placing.rect.width),
  ];
  const [top, bottom] = [
    Math.max(0, placing.rect.top),
    Math.min(surface.height - 30 * surface.ratio, placing.rect.top + placing.rect.height),
  ];
  context.font = `500 ${size}px ${getComputedStyle(document.body).fontFamily}`;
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

/** The same drawing serves the tile and a capture. */
export function drawScene(surface: Surface, { marks, trails, moving, region }: Scene): void {
  surface.context.lineJoin = 'round';
  for (const mark of marks) if (mark.type === 'picture') picture(surface, mark);
  cells(surface, { ...MOTION_GRID, active: moving }, COLOURS.motion);
  for (const trail of trails) path(surface, trail.points, `${colourOf(trail.class)}b0`);
  for (const mark of marks) figure(surface, mark);
  const textsOf = (type: 'pos' | 'subtitle') => marks.flatMap((mark) => (mark.type === type ? mark.text : []));
  caption(surface, textsOf('pos').slice(-MOST_SALES), false);
  caption(surface, textsOf('subtitle'), true);
  if (!region) return;
  surface.context.setLineDash([6 * surface.ratio, 4 * surface.ratio]);
  path(surface, cornersOf(region), COLOURS.motion, true);
  surface.context.setLineDash([]);
}
