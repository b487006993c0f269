import type { Point } from '../view.ts';
import type { Circle } from './settings.ts';

/** Gauss-Jordan on rows that end in their right-hand sides. A singular system gives no finite answer. */
function solve(rows: number[][]): number[] {
  rows.forEach((_, i) => {
    const pivot = rows.reduce((best, row, r) => (r > i && Math.abs(row[i]!) > Math.abs(rows[best]![i]!) ? r : best), i);
    [rows[i], rows[pivot]] = [rows[pivot]!, rows[i]!];
    const own = rows[i];
    rows.forEach((row, r) => r !== i && (rows[r] = row.map((value, c) => value - (own[c]! * row[i]!) / own[i]!)));
  });
  return rows.map((row, i) => row.at(-1)! / row[i]!);
}

/**
 * The upright ellipse that best fits the points, in their own units. With `tallness`, its height over its width is
 * held to that. Null if they suggest none.
 */
export function fitEllipse(points: Point[], tallness?: number): Circle | null {
  // x² + b y² + c x + d y + e = 0 is linear in what is unknown.
  const held = tallness === undefined ? undefined : 1 / tallness ** 2;
  const terms = points.map(([x, y]) =>
    held === undefined ? [x, y, 1, y * y, -x * x] : [x, y, 1, -x * x - held * y * y],
  );
  const unknowns = held === undefined ? 4 : 3;
  const sums = Array.from({ length: unknowns }, (_, i) =>
    Array.from({ length: unknowns + 1 }, (__, j) => terms.reduce((sum, row) => sum + row[i]! * row[j]!, 0)),
  );
  const [c, d, e, b = held!] = solve(sums) as [number, number, number, number?];
  const [x, y] = [-c / 2, -d / (2 * b)];
  const rx = Math.sqrt(x * x + b * y * y - e);
  return b > 0 && rx > 0 && Number.isFinite(rx) ? { x, y, rx, ry: rx / Math.sqrt(b) } : null;
}

/** How far a point is outside the ellipse, as a share of its radius. */
export const beyond = ({ x, y, rx, ry }: Circle, [u, v]: Point): number =>
  Math.sqrt(((u - x) / rx) ** 2 + ((v - y) / ry) ** 2) - 1;
