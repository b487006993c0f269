import type { Size } from '../picture.ts';
import type { Point } from '../view.ts';
import { beyond, fitEllipse } from './ellipse.ts';
import { lattice } from './projection.ts';
import type { Circle } from './settings.ts';

// The rim is where light first begins on the way in from the picture's edges. A painted clock gives places outside
// it and a dark part of the scene gives places inside, so it is the ellipse that most of the places agree on.

export interface Luma extends Size {
  bytes: ArrayLike<number>;
}

interface Edge {
  point: Point;
  /** How much brighter it is just inside than just outside. */
  contrast: number;
}

/** Larger pictures are averaged down to about this, which also quiets their grain. */
const WORKING_SIDE = 640;
const LINES = 96;
const TRIES = 160;
/** Above the dark surround. Glare there calls for a high one, and a night scene for a low one. */
const THRESHOLDS = [7, 16, 32, 56];
const BRIGHTEST_SURROUND = 70;
/** As a share of the radius. */
const TOLERANCE = 0.012;
const SECTORS = 48;

function shrunk({ bytes, width, height }: Luma): Luma & { factor: number } {
  const factor = Math.max(
    1,
    Math.min(Math.round(Math.max(width, height) / WORKING_SIDE), Math.min(width, height) >> 7),
  );
  const small = { width: Math.floor(width / factor), height: Math.floor(height / factor) };
  const means = new Float32Array(small.width * small.height);
  for (let y = 0; y < small.height * factor; y++) {
    const row = Math.floor(y / factor) * small.width;
    for (let x = 0, at = y * width; x < small.width; x++)
      for (let i = 0; i < factor; i++) means[row + x]! += bytes[at++]! / factor ** 2;
  }
  return { ...small, bytes: means, factor };
}

const levelAt = ({ bytes, width, height }: Luma, [x, y]: Point): number =>
  bytes[Math.round(y * (height - 1)) * width + Math.round(x * (width - 1))]!;

/** The second darkest corner's, since some have text in them and one may be cut off darker than the rest. */
function surroundOf(luma: Luma): number {
  const corners = lattice(1).map(
    ([x, y]) =>
      lattice(4)
        .map(([u, v]) => levelAt(luma, [Math.abs(x - 0.004 - u * 0.02), Math.abs(y - 0.004 - v * 0.02)]))
        .sort((a, b) => a - b)[12]!,
  );
  return corners.sort((a, b) => a - b)[1]!;
}

/** Where the light begins along a line: half way up its first lasting rise. Null if the line begins lit or stays dark. */
function firstLight(at: (i: number) => number, length: number, level: number, reach: number): [number, number] | null {
  let lit = 0;
  let i = 0;
  for (; i < length * 0.6 && lit < reach * 2; i++) lit = at(i) > level ? lit + 1 : 0;
  const first = i - lit;
  if (lit < reach * 2 || first < 2) return null;
  const [dark, bright] = [at(Math.max(0, first - reach)), at(first + reach)];
  if (!(bright > dark)) return null;
  const half = (dark + bright) / 2;
  for (i = Math.max(1, first - reach + 1); i <= first + reach; i++)
    if (at(i) >= half && at(i - 1) < half) return [i + 0.5 - (at(i) - half) / (at(i) - at(i - 1)), bright - dark];
  return null;
}

/** From one side, in pixels. Places that many lines share are on a black bar's edge, which is no rim. */
function edgesFrom({ bytes, width, height }: Luma, level: number, downward: boolean, backward: boolean): Edge[] {
  const reach = Math.max(2, Math.round(Math.min(width, height) / 130));
  const [length, breadth] = downward ? [height, width] : [width, height];
  const found = Array.from({ length: LINES }, (_, n) => Math.floor(((n + 0.5) * breadth) / LINES)).flatMap((line) => {
    const step = (downward ? width : 1) * (backward ? -1 : 1);
    const start = (downward ? line : line * width) - (backward ? step * (length - 1) : 0);
    const light = firstLight((i) => bytes[start + i * step]!, length, level, reach);
    return light ? { across: line + 0.5, along: backward ? length - light[0] : light[0], contrast: light[1] } : [];
  });
  return found
    .filter(({ along }) => found.filter((other) => Math.abs(other.along - along) < 0.6).length < LINES * 0.3)
    .map(({ across, along, contrast }) => ({ point: downward ? [across, along] : [along, across], contrast }));
}

const edgesOf = (luma: Luma, level: number): Edge[] =>
  [0, 1, 2, 3].flatMap((side) => edgesFrom(luma, level, side > 1, side % 2 === 1));

const near = (edges: Edge[], circle: Circle, tolerance: number): Edge[] =>
  edges.filter(({ point }) => Math.abs(beyond(circle, point)) < tolerance);

/** A place counts for more the nearer it is to the rim, and the sharper. */
const scoreOf = (edges: Edge[], circle: Circle, tolerance: number): number =>
  edges.reduce(
    (sum, { point, contrast }) => sum + Math.sqrt(contrast) * Math.max(0, 1 - (beyond(circle, point) / tolerance) ** 2),
    0,
  );

const isLikely = ({ x, y, rx, ry }: Circle, { width, height }: Size): boolean =>
  Math.abs(x / width - 0.5) < 0.35 &&
  Math.abs(y / height - 0.5) < 0.35 &&
  Math.max(rx / width, ry / height) > 0.22 &&
  Math.max(rx / ry, ry / rx) < 2.3 &&
  Math.min(rx / width, ry / height) < 0.71;

/** Tries ellipses through a few places at a time, and refines the best. The same picture always gives the same one. */
function consensus(
  edges: Edge[],
  size: Size,
  tolerance: number,
  tallness?: number,
): { circle: Circle; score: number } | null {
  let seed = 1;
  const pick = () => edges[(seed = (seed * 48_271) % 2_147_483_647) % edges.length]!.point;
  let best: { circle: Circle; score: number } | null = null;
  for (let i = 0; i < TRIES * (tallness ? 1 : 2); i++) {
    const circle = fitEllipse(Array.from({ length: tallness ? 3 : 4 }, pick), tallness);
    const score = circle && isLikely(circle, size) ? scoreOf(edges, circle, tolerance) : 0;
    if (score > (best?.score ?? 0)) best = { circle: circle!, score };
  }
  for (const narrowing of [1.5, 1, 0.7, 0.5]) {
    const circle =
      best &&
      fitEllipse(
        near(edges, best.circle, tolerance * narrowing).map(({ point }) => point),
        tallness,
      );
    if (circle && isLikely(circle, size)) best = { circle, score: scoreOf(edges, circle, tolerance) };
  }
  return best;
}

/** The rim is seen along much of what the picture has of it, and curves into three corners. Black bars do neither. */
function isRim(edges: Edge[], circle: Circle, { width, height }: Size): boolean {
  const { x, y, rx, ry } = circle;
  const sectorOf = ({ point: [u, v] }: Edge) =>
    Math.floor((Math.atan2((v - y) / ry, (u - x) / rx) / (2 * Math.PI) + 1) * SECTORS) % SECTORS;
  const seen = new Set(edges.map(sectorOf));
  const inPicture = Array.from({ length: SECTORS }, (_, i) => i).filter((sector) => {
    const angle = ((sector + 0.5) / SECTORS) * 2 * Math.PI;
    return (
      Math.abs(x + rx * Math.cos(angle) - width / 2) < width / 2 - 2 &&
      Math.abs(y + ry * Math.sin(angle) - height / 2) < height / 2 - 2
    );
  });
  const found = inPicture.filter((sector) => seen.has(sector));
  const quarter = SECTORS / 4;
  const corners = new Set(
    found
      .filter((sector) => sector % quarter >= 1 && sector % quarter < quarter - 1)
      .map((sector) => Math.floor(sector / quarter)),
  );
  return found.length >= Math.max(6, inPicture.length * 0.5) && corners.size >= 3;
}

/** Light falls much faster across a rim than on either side of it. A lamp's pool of light fades evenly. */
function isAbrupt(edges: Edge[], { x, y }: Circle, luma: Luma): boolean {
  const within = (share: number) => Math.min(1, Math.max(0, share));
  const [deep, inside, outside, far] = [0.91, 0.97, 1.03, 1.09].map((scale) =>
    edges.reduce(
      (sum, { point: [u, v] }) =>
        sum + levelAt(luma, [within((x + (u - x) * scale) / luma.width), within((y + (v - y) * scale) / luma.height)]),
      0,
    ),
  ) as [number, number, number, number];
  return inside - outside > (deep - inside + outside - far) * 0.8;
}

/** A fisheye's circle, or null if the picture shows none. `pixelAspect` is what the file claims, and may be wrong. */
export function findCircle(picture: Luma, pixelAspect = 1): Circle | null {
  const surround = surroundOf(picture);
  if (surround > BRIGHTEST_SURROUND || Math.min(picture.width, picture.height) < 32) return null;
  const luma = shrunk(picture);
  const tolerance = Math.max(TOLERANCE, 2 / Math.min(luma.width, luma.height));
  const candidates = THRESHOLDS.flatMap((threshold) => {
    const edges = edgesOf(luma, surround + threshold);
    if (edges.length < 16) return [];
    const [round, free] = [consensus(edges, luma, tolerance, pixelAspect), consensus(edges, luma, tolerance)];
    // A free shape always fits a little better, so it must fit clearly better.
    const best = free && free.score > (round?.score ?? 0) * 1.06 ? free : round;
    const rim = best ? near(edges, best.circle, tolerance) : [];
    return best && isRim(rim, best.circle, luma) && isAbrupt(rim, best.circle, luma) ? [best] : [];
  });
  const circle = candidates.sort((a, b) => b.score - a.score)[0]?.circle;
  if (!circle) return null;
  const [across, down] = [luma.factor / picture.width, luma.factor / picture.height];
  return { x: circle.x * across, y: circle.y * down, rx: circle.rx * across, ry: circle.ry * down };
}

/** The largest in the middle of a picture of that shape, for when none can be found. */
export const middleCircle = (shape: number): Circle => ({
  x: 0.5,
  y: 0.5,
  rx: 0.5 / Math.max(1, shape),
  ry: 0.5 * Math.min(1, shape),
});
