import type { Problem } from './errors.ts';
import { lastAtOrBefore } from './search.ts';
import { contains, type Span } from './time/spans.ts';
import type { Point, Region } from './view.ts';

/** Each has its own switch. `motion` is Yagura's own search, and the others come with the footage. */
export const OVERLAY_KINDS = ['objects', 'rules', 'cells', 'thermal', 'pos', 'picture', 'subtitles', 'motion'] as const;
export type OverlayKind = (typeof OVERLAY_KINDS)[number];

/** Something to draw. Places are fractions of the stored picture. */
export type Figure =
  /** Boxes with the same `track` are of one thing. */
  | { type: 'object'; box: Region; class?: string; id?: string; track?: string }
  | { type: 'line' | 'zone'; points: Point[]; label?: string }
  /** `active` counts cells along each row from the top left. */
  | { type: 'cells'; columns: number; rows: number; active: number[] }
  | { type: 'temperature'; point: Point; celsius: number; label?: string }
  | { type: 'fire'; point: Point; label?: string }
  /** `image` is a data address. */
  | { type: 'picture'; box: Region; image: string }
  | { type: 'pos' | 'subtitle'; text: string };

/** A figure, and when it is shown, from the recording's first frame. */
export type Mark = Figure & Span;

export const KIND_OF: Record<Figure['type'], OverlayKind> = {
  object: 'objects',
  line: 'rules',
  zone: 'rules',
  cells: 'cells',
  temperature: 'thermal',
  fire: 'thermal',
  picture: 'picture',
  pos: 'pos',
  subtitle: 'subtitles',
};

export interface Overlays {
  /** In the order of their starts. */
  marks: Mark[];
  /** The files beside the recording that they came from. */
  files: string[];
  problems: Problem[];
}

/** What a source says is so at one time. It replaces what it said before of those types, even if it is nothing. */
export interface Report {
  atMs: number;
  types: Figure['type'][];
  figures: Figure[];
}

/** How long a report stands when no other follows. Dahua sends one or two a second. */
export const STALE_MS = 1200;

/** Each report stands until the next on the same type. */
export function marksOfReports(all: Report[]): Mark[] {
  const next = new Map<Figure['type'], number>();
  const moments = [...Map.groupBy(all, ({ atMs }) => atMs)].sort(([a], [b]) => b - a);
  return moments.flatMap(([from, reports]) => {
    const marks = reports.flatMap(({ figures }) =>
      figures.map((figure) => ({ ...figure, from, to: Math.min(from + STALE_MS, next.get(figure.type) ?? Infinity) })),
    );
    for (const type of reports.flatMap(({ types }) => types)) next.set(type, from);
    return marks;
  });
}

export const MAX_MARKS = 300_000;
const BRIEF_MS = 10_000;

/** Finds the marks of a moment among many. */
export class MarkIndex {
  readonly #brief: Mark[];
  readonly #lasting: Mark[];

  constructor(marks: Mark[]) {
    this.#brief = marks.filter(({ from, to }) => to - from <= BRIEF_MS);
    this.#lasting = marks.filter(({ from, to }) => to - from > BRIEF_MS);
  }

  at(atMs: number): Mark[] {
    return [...this.#lasting, ...this.begunIn(atMs - BRIEF_MS, atMs)].filter((mark) => contains(mark, atMs));
  }

  /** The brief marks that begin after one time and not after another. */
  begunIn(afterMs: number, toMs: number): Mark[] {
    const brief = this.#brief;
    const end = (atMs: number) => lastAtOrBefore(brief.length, (i) => brief[i]!.from, atMs) + 1;
    return brief.slice(end(afterMs), end(toMs));
  }
}
