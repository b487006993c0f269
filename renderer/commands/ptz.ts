import type { PTZ_WAYS } from '../../common/api/commands.ts';
import { activeOf, turnedAt, type Turning, USUAL_FOV } from '../../common/dewarp/aim.ts';
import { reachOf } from '../../common/dewarp/optics.ts';
import { wrapped } from '../../common/dewarp/projection.ts';
import { type Aim, checkRange, MAX_PRESETS, PTZ_VIEWS, RANGES } from '../../common/dewarp/settings.ts';
import { YaguraError } from '../../common/errors.ts';
import { changeSettings, ui } from '../app/store.ts';
import { aimOf, changeDewarp, dewarpNow, limitedFor, withAim } from '../dewarp/dewarping.ts';
import type { Tile } from '../player/tile.ts';
import { findTile, type Handlers, pictureTile, toggle } from './command.ts';

type Way = (typeof PTZ_WAYS)[number];

const DOUBLINGS_PER_SECOND = 1.2;
/** A key's step is as far as its arrow goes in this time, and a click on the arrow goes at least as far. */
const STEP_MS = 200;

const viewsOf = (tile: Tile | null): number =>
  !tile?.dewarped ? 0 : Math.max(PTZ_VIEWS[tile.dewarp!.mode], Number(tile.calibrating));
const hasView = (): boolean => Boolean(findTile()?.dewarped) && PTZ_VIEWS[findTile()!.dewarp!.mode] > 0;

/** A panorama by itself turns only sideways, and only if it goes all round. */
export function canTurn(way: Way, tile = findTile()): boolean {
  if (!tile?.dewarped) return false;
  return (
    hasView() ||
    ((way === 'left' || way === 'right') && tile.dewarp!.mode !== 'original' && !reachOf(tile.dewarp!, tile.shapes).pan)
  );
}

function turnable(way: Way = 'up'): Tile {
  const tile = pictureTile();
  if (!canTurn(way, tile)) throw new YaguraError('no-ptz', { file: tile.name });
  return tile;
}

/** A view that is zoomed in moves more slowly, so that its picture passes at the same pace. */
function movementOf(tile: Tile, way: Way): Omit<Turning, 'since'> {
  const { pan, tilt } = ui().settings.ptzSpeeds;
  const pace = hasView() ? Math.min(1, aimOf(dewarpNow(tile)).fov / USUAL_FOV) : 1;
  const along = (more: Way, less: Way) => Number(way === more) - Number(way === less);
  return {
    pan: along('right', 'left') * pan * pace,
    tilt: along('up', 'down') * tilt * pace,
    zoom: along('in', 'out') * DOUBLINGS_PER_SECOND,
    scan: false,
  };
}

export function stepView(way: Way): Promise<void> {
  const tile = turnable(way);
  return changeDewarp(tile, turnedAt(dewarpNow(tile), { ...movementOf(tile, way), since: 0 }, tile.shapes, STEP_MS));
}

export function aimView(changes: Partial<Aim>): Promise<void> {
  const tile = turnable();
  return changeDewarp(tile, withAim(tile.dewarp!, limitedFor(tile, { ...aimOf(dewarpNow(tile)), ...changes })));
}

const scan = (tile: Tile) =>
  changeDewarp(tile, {}, { pan: ui().settings.ptzSpeeds.scan, tilt: 0, zoom: 0, scan: true });

function presetOf(tile: Tile, number: number): Aim {
  const aim = tile.dewarp!.presets[number - 1];
  if (!aim) throw new YaguraError('no-preset', { number });
  return aim;
}

function setPreset(tile: Tile, number: number, aim: Aim | null): Promise<void> {
  const { presets } = tile.dewarp!;
  const length = Math.max(presets.length, number);
  return changeDewarp(tile, {
    presets: Array.from({ length }, (_, i) => (i === number - 1 ? aim : (presets[i] ?? null))),
  });
}

const freePreset = (tile: Tile): number => [...tile.dewarp!.presets, null].indexOf(null) + 1;

/** Moving the views of a dewarped tile. */
export const ptz = {
  look: {
    run(pan, tilt, fov) {
      for (const [name, value] of [
        ['pan', pan],
        ['tilt', tilt],
        ['fov', fov],
      ] as const)
        if (value !== undefined) checkRange(name, value, RANGES[name]);
      const tile = turnable(tilt === undefined ? 'left' : 'up');
      const before = aimOf(dewarpNow(tile));
      return changeDewarp(
        tile,
        hasView()
          ? withAim(tile.dewarp!, { pan: wrapped(pan), tilt: tilt ?? before.tilt, fov: fov ?? before.fov })
          : { facing: pan },
      );
    },
  },
  'ptz-view': {
    enabled: (number) => viewsOf(findTile()) >= (number === 'next' ? 2 : number),
    checked: (number) => hasView() && activeOf(findTile()!.dewarp!) + 1 === number,
    run(number) {
      const tile = turnable();
      if (number === 'next') return changeDewarp(tile, { active: (activeOf(tile.dewarp!) + 1) % viewsOf(tile) });
      checkRange('ptz-view', number, { least: 1, most: viewsOf(tile) });
      return changeDewarp(tile, { active: number - 1 });
    },
  },
  turn: {
    enabled: (way) => way === 'stop' || canTurn(way),
    run(way) {
      if (way !== 'stop') return changeDewarp(turnable(way), {}, movementOf(turnable(way), way));
      const tile = findTile();
      return (
        tile?.turning &&
        changeDewarp(
          tile,
          turnedAt(tile.dewarp!, tile.turning, tile.shapes, Math.max(Date.now(), tile.turning.since + STEP_MS)),
        ).then(() => undefined)
      );
    },
  },
  'auto-scan': {
    enabled: () => canTurn('left'),
    ...toggle(
      () => findTile()?.turning?.scan ?? false,
      (on) => (on ? scan(turnable('left')) : changeDewarp(turnable('left'))),
    ),
  },
  'ptz-speed': {
    async run(name, speed) {
      const tile = findTile();
      await Promise.all([
        changeSettings({ ptzSpeeds: { ...ui().settings.ptzSpeeds, [name]: speed } }),
        tile?.turning?.scan && scan(tile),
      ]);
    },
  },
  preset: {
    enabled: hasView,
    run: (number) => changeDewarp(turnable(), withAim(turnable().dewarp!, presetOf(turnable(), number))),
  },
  'save-preset': {
    enabled: () => hasView() && freePreset(findTile()!) <= MAX_PRESETS,
    async run(number = freePreset(turnable())) {
      checkRange('save-preset', number, { least: 1, most: MAX_PRESETS });
      await setPreset(turnable(), number, aimOf(dewarpNow(turnable())));
      return { preset: number };
    },
  },
  'remove-preset': { run: (number) => (presetOf(turnable(), number), setPreset(turnable(), number, null)) },
} satisfies Partial<Handlers>;
