import type { Camera } from './camera.ts';
import { movingAt } from './scene.ts';

// prettier-ignore
const SALES: [second: number, text: string][] = [
  [3, 'Till 1  Coffee  3.20'], [5, 'Till 1  Croissant  2.10'], [7, 'Till 1  TOTAL  5.30  Card'], [13, 'Till 1  NO SALE  Drawer opened'],
];

/** The sidecar that an analytics tool would write for a camera that filmed the scene at those milliseconds. */
export function analyticsOf(lens: Camera, times: number[], hasTill: boolean): string {
  const records = [
    { version: 1 },
    {
      type: 'zone',
      label: 'Crossing',
      points: lens.see([
        [-1.9, -3.5],
        [1.9, -3.5],
        [1.9, 3.5],
        [-1.9, 3.5],
      ]),
    },
    {
      type: 'line',
      label: 'Count line',
      points: lens.see([
        [7, 3.4],
        [7, -3.4],
      ]),
    },
    ...times.flatMap((ms, frame) =>
      movingAt(ms / 1000)
        .filter(({ kind }) => kind)
        .flatMap((thing, i) => {
          const box = lens.boxOf(thing);
          const duration = Math.min(200, (times[frame + 1] ?? Infinity) - ms) / 1000;
          return box ? { frame, duration, type: 'object', id: i + 1, class: thing.kind, box } : [];
        }),
    ),
    ...(hasTill ? SALES : []).map(([second, text]) => ({ time: second - times[0]! / 1000, type: 'pos', text })),
  ];
  const rounded = (_key: string, value: unknown) => (typeof value === 'number' ? Number(value.toFixed(4)) : value);
  return records.map((record) => `${JSON.stringify(record, rounded)}\n`).join('');
}
