import { formatDate, formatDuration, formatMillis } from '../../common/time/format.ts';
import type { Span } from '../../common/time/spans.ts';
import { DAY, HOUR, MINUTE, SECOND } from '../../common/time/units.ts';
import { type Axis, FRAME_UNITS } from './axis.ts';

export interface Tick {
  atMs: number;
  label: string | null;
}

const times = (unit: number, ...counts: number[]) => counts.map((count) => count * unit);
const STEPS = [
  ...times(1, 2, 10, 20, 100, 200),
  ...times(SECOND, 1, 2, 5, 10, 30),
  ...times(MINUTE, 1, 2, 5, 10, 30),
  ...times(HOUR, 1, 2, 6, 12),
  ...times(DAY, 1, 2, 10, 30, 120, 360, 1800, 3600, 18_000),
];
const FRAME_STEPS = Array.from({ length: 9 }, (_, power) => times(FRAME_UNITS * 10 ** power, 1, 2, 5)).flat();
const LABEL_PIXELS = 92;
const TICK_PIXELS = 9;

function labelOf(atMs: number, stepMs: number, kind: Axis['kind']): string | null {
  if (kind === 'frame') return atMs < 0 ? null : `#${atMs / FRAME_UNITS}`;
  if (kind === 'elapsed') return atMs < 0 ? null : formatDuration(atMs).slice(0, stepMs < SECOND ? undefined : -4);
  if (atMs % DAY === 0) return formatDate(atMs);
  return formatMillis(atMs).slice(0, stepMs < SECOND ? 12 : stepMs < MINUTE ? 8 : 5);
}

/** Round times across a view of that width, some of them labelled. */
export function ticksOf({ from, to }: Span, width: number, kind: Axis['kind']): Tick[] {
  const steps = kind === 'frame' ? FRAME_STEPS : STEPS;
  const msPerPixel = (to - from) / width;
  const labelled = steps.find((step) => step >= LABEL_PIXELS * msPerPixel) ?? steps.at(-1)!;
  const step = steps.find((small) => small >= TICK_PIXELS * msPerPixel && labelled % small === 0) ?? labelled;
  const first = Math.floor(from / labelled) * labelled;
  return Array.from({ length: Math.ceil((to - first) / step) }, (_, i) => {
    const atMs = first + i * step;
    return { atMs, label: atMs % labelled === 0 ? labelOf(atMs, labelled, kind) : null };
  });
}
