import { clamp } from '../time/units.ts';
import { type Reach, reachOf } from './optics.ts';
import { DEGREE, wrapped } from './projection.ts';
import {
  type Aim,
  type Dewarp,
  isFisheye,
  MAX_VIEWS,
  type Mode,
  MODES,
  type Optics,
  PTZ_VIEWS,
  type Range,
} from './settings.ts';

/** How far the controls zoom. A typed angle may go further. */
export const ZOOM_RANGE: Range = { least: 5, most: 140 };
export const USUAL_FOV = 80;

const middleOf = ({ least, most }: Range): number => (least + most) / 2;
const upright = (fov: number): number => (2 * Math.atan((Math.tan((fov / 2) * DEGREE) * 9) / 16)) / DEGREE;

/** What is left of a range for the middle of a view that is `wide`. A pole is no edge. */
function roomIn(range: Range, wide: number, pole = Infinity): Range {
  const margin = Math.min(wide, range.most - range.least) / 2;
  return {
    least: range.least + (range.least < 1 - pole ? 0 : margin),
    most: range.most - (range.most > pole - 1 ? 0 : margin),
  };
}

const nearMiddle = (pan: number, range: Range): number => middleOf(range) + wrapped(pan - middleOf(range));

/** The nearest aim that shows little of what the camera cannot see. */
export function limited({ pan, tilt, fov }: Aim, reach: Reach): Aim {
  fov = clamp(fov, ZOOM_RANGE.least, ZOOM_RANGE.most);
  const [pans, tilts] = [reach.pan && roomIn(reach.pan, fov), roomIn(reach.tilt, upright(fov), 90)];
  return {
    pan: wrapped(pans ? clamp(nearMiddle(pan, pans), pans.least, pans.most) : pan),
    tilt: clamp(tilt, tilts.least, tilts.most),
    fov,
  };
}

/** Where a camera's views begin: spread over what it sees, so that any first few of them are well apart. */
export function usualAims(optics: Optics, shapes: number[]): Aim[] {
  const reach = reachOf(optics, shapes);
  const tall = reach.tilt.most - reach.tilt.least;
  const fov = Math.round(clamp(tall * 1.45, 40, USUAL_FOV));
  const tilt = isFisheye(optics)
    ? { ceiling: -45, wall: 0, table: 30 }[optics.mount]
    : Math.round(middleOf(reach.tilt));
  return Array.from({ length: MAX_VIEWS }, (_, i) => {
    if (!reach.pan) return { pan: [0, 120, -120, 180, 60, -60, 90, -90][i]!, tilt, fov };
    const pan = middleOf(reach.pan) + [0, -1, 1, 0, -1, 1, -0.5, 0.5][i]! * (reach.pan.most - reach.pan.least) * 0.3;
    return limited({ pan: Math.round(pan), tilt: tilt + [0, 0, 0, -35, -35, -35, 30, 30][i]!, fov }, reach);
  });
}

/** The modes that those optics can fill. */
export function modesOf(optics: Optics, shapes: number[]): Mode[] {
  const allRound = !reachOf(optics, shapes).pan;
  return MODES.filter((mode) => (mode !== 'dual-180' || allRound) && (!mode.startsWith('circle') || isFisheye(optics)));
}

export const newDewarp = (optics: Optics, shapes: number[]): Dewarp => ({
  ...optics,
  mode: isFisheye(optics) ? 'circle-3-ptz' : 'ptz',
  aims: usualAims(optics, shapes),
  active: 0,
  facing: 0,
  presets: [],
});

export const activeOf = ({ active, mode }: Dewarp): number => (active < PTZ_VIEWS[mode] ? active : 0);

/** A steady movement of the active view, or of a panorama that is alone. */
export interface Turning {
  /** By `Date.now()`, which the page and its workers share. */
  since: number;
  /** Degrees a second. */
  pan: number;
  tilt: number;
  /** Doublings a second. */
  zoom: number;
  /** It is a scan, which turns back at the edge. */
  scan: boolean;
}

function bounced(pan: number, by: number, { least, most }: Range): number {
  const width = Math.max(most - least, 1e-6);
  const along = clamp(nearMiddle(pan, { least, most }), least, most) - least + by;
  return most - Math.abs(along - 2 * width * Math.floor(along / (2 * width)) - width);
}

/** How things stand at that moment of a movement. */
export function turnedAt(dewarp: Dewarp, turning: Turning | null, shapes: number[], at: number): Dewarp {
  if (!turning) return dewarp;
  const seconds = (at - turning.since) / 1000;
  if (PTZ_VIEWS[dewarp.mode] === 0) return { ...dewarp, facing: wrapped(dewarp.facing + turning.pan * seconds) };
  const [reach, active] = [reachOf(dewarp, shapes), activeOf(dewarp)];
  const { pan, tilt, fov } = dewarp.aims[active]!;
  const aim = {
    pan:
      turning.scan && reach.pan
        ? bounced(pan, turning.pan * seconds, roomIn(reach.pan, fov))
        : pan +
          (reach.pan
            ? clamp(
                turning.pan * seconds,
                reach.pan.least - nearMiddle(pan, reach.pan),
                reach.pan.most - nearMiddle(pan, reach.pan),
              )
            : turning.pan * seconds),
    tilt: tilt + turning.tilt * seconds,
    fov: fov / 2 ** (turning.zoom * seconds),
  };
  return {
    ...dewarp,
    aims: dewarp.aims.with(active, turning.scan ? { ...aim, pan: wrapped(aim.pan) } : limited(aim, reach)),
  };
}
