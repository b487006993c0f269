import { turnedAt, type Turning } from '../../common/dewarp/aim.ts';
import { type Canvas, densityOf, halvingsFor, type Plan, planOf } from '../../common/dewarp/plan.ts';
import type { Dewarp } from '../../common/dewarp/settings.ts';
import type { Size } from '../../common/picture.ts';

/** How a tile is dewarped. The page and the stage each work out from it what lies where at any moment. */
export interface Warp extends Canvas {
  dewarp: Dewarp;
  turning: Turning | null;
  /** The tiles that have a rig's other pictures. Null for one that is closed or on another clock. */
  partners: (number | null)[];
}

export const planAt = (warp: Warp, at: number): Plan =>
  planOf(turnedAt(warp.dewarp, warp.turning, warp.shapes, at), warp);

/** The smallest halving of an input's picture that has all the detail that is shown of it. */
export function detailFor(warp: Warp, input: number, picture: Size): Size {
  const { ports, sensors } = planAt(warp, Date.now());
  const halvings = warp.turning?.zoom
    ? 0
    : halvingsFor(Math.min(...ports.map((port) => densityOf(port, sensors, input, picture))));
  return { width: Math.max(2, picture.width >> halvings), height: Math.max(2, picture.height >> halvings) };
}
