import type { Plan } from '../dewarp/plan.ts';
import { type Line, traceLine } from '../dewarp/trace.ts';
import type { Size } from '../picture.ts';
import { type Placing, type Rect, toCell } from '../view.ts';

/** One view of a picture, as overlays are drawn on it. A dewarped tile has several. */
export interface Lane {
  /** Nothing is drawn outside it. */
  rect: Rect;
  /** Straight lines bend in it. */
  bends: boolean;
  trace(line: Line): Line[];
}

/** Where a picture is on a surface, and the views of it there. */
export interface Views {
  picture: Rect;
  lanes: Lane[];
}

export const placedViews = (placing: Placing, { width, height }: Size): Views => ({
  picture: placing.rect,
  lanes: [
    {
      rect: { left: 0, top: 0, width, height },
      bends: false,
      trace: (line) => [{ ...line, points: line.points.map((point) => toCell(placing, point)) }],
    },
  ],
});

export const plannedViews = (plan: Plan): Views => ({
  picture: { left: 0, top: 0, ...plan.size },
  lanes: plan.ports.map((port) => ({
    rect: port.rect,
    bends: port.kind !== 'flat',
    trace: (line) => traceLine(plan, port, line),
  })),
});
