/** A stretch of milliseconds that includes its start and excludes its end. */
export interface Span {
  from: number;
  to: number;
}

export const contains = (span: Span, at: number): boolean => at >= span.from && at < span.to;
export const overlaps = (a: Span, b: Span): boolean => a.from < b.to && b.from < a.to;
export const shift = (span: Span, byMs: number): Span => ({ from: span.from + byMs, to: span.to + byMs });

/** The same stretches in order, with those that touch joined. */
export function union(spans: readonly Span[]): Span[] {
  const joined: Span[] = [];
  for (const span of spans.toSorted((a, b) => a.from - b.from)) {
    const last = joined.at(-1);
    if (last && span.from <= last.to) last.to = Math.max(last.to, span.to);
    else joined.push({ ...span });
  }
  return joined;
}

/** From the first start to the last end of ordered spans. */
export function extent(spans: readonly Span[]): Span | null {
  return spans.length > 0 ? { from: spans[0]!.from, to: spans.at(-1)!.to } : null;
}

/** What each of `spans` has in common with each of `others`, in the order of the first. */
export const intersection = (spans: readonly Span[], others: readonly Span[]): Span[] =>
  spans
    .flatMap((span) => others.map(({ from, to }) => ({ from: Math.max(from, span.from), to: Math.min(to, span.to) })))
    .filter(({ from, to }) => to > from);

/** What is left of a span without those. */
export function without(span: Span, others: readonly Span[]): Span[] {
  const edges = [-Infinity, ...union(others).flatMap(({ from, to }) => [from, to]), Infinity];
  return intersection(
    [span],
    Array.from({ length: edges.length / 2 }, (_, i) => ({ from: edges[2 * i]!, to: edges[2 * i + 1]! })),
  );
}
