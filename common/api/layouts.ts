/** How many tiles a window has. 6 and 8 are one large tile with five or seven around it, and the others are squares. */
export const LAYOUTS = [1, 4, 6, 8, 9, 16, 25, 36, 49, 64] as const;
export type Layout = (typeof LAYOUTS)[number];

export const MAX_TILES = 64;
export const MAX_WINDOWS = 8;

export const isSquare = (layout: Layout): boolean => Number.isInteger(Math.sqrt(layout));

/** Reads `9`, `3x3` and `1+5`. */
export function toLayout(text: string): number {
  const [, a, operator, b] = /^(\d+)(?:([+x×])(\d+))?$/i.exec(text.normalize('NFKC').trim()) ?? [];
  if (!operator) return Number(a);
  if (operator === '+') return a === '1' && (b === '5' || b === '7') ? 1 + Number(b) : NaN;
  return a === b ? Number(a) ** 2 : NaN;
}

/** Where a tile is on a square grid with `side` units on a side, and how many units it spans. */
export function placeInLayout(
  layout: Layout,
  index: number,
): { side: number; column: number; row: number; span: number } {
  if (isSquare(layout)) {
    const side = Math.sqrt(layout);
    return { side, column: index % side, row: Math.floor(index / side), span: 1 };
  }
  const side = layout / 2;
  if (index === 0) return { side, column: 0, row: 0, span: side - 1 };
  return index < side
    ? { side, column: side - 1, row: index - 1, span: 1 }
    : { side, column: index - side, row: side - 1, span: 1 };
}
