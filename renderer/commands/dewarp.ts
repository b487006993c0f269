import { modesOf } from '../../common/dewarp/aim.ts';
import { isRound } from '../../common/dewarp/projection.ts';
import { circleFromPixels, circleInPixels } from '../../common/dewarp/request.ts';
import {
  checkRange,
  type Dewarp,
  isFisheye,
  lensFovRange,
  type Mode,
  type Optics,
  RANGES,
  usualLensFov,
} from '../../common/dewarp/settings.ts';
import { YaguraError } from '../../common/errors.ts';
import { ui } from '../app/store.ts';
import { changeDewarp, changeOptics, circleOf, readyDewarp, showDewarp } from '../dewarp/dewarping.ts';
import type { Tile } from '../player/tile.ts';
import { findTile, type Handlers, pictureTile, setting, showPanel, tileHasPictures, toggle } from './command.ts';

const enabled = (): boolean => tileHasPictures();
const known = (): Dewarp | null => findTile()?.dewarp ?? null;
const isRoundOrNew = (): boolean => enabled() && isFisheye(known() ?? { rig: null, lens: 'equidistant' });
const canShow = (tile: Tile, mode: Mode): boolean => !tile.dewarp || modesOf(tile.dewarp, tile.shapes).includes(mode);

/** The selected tile's optics, for a command that only some cameras have a use for. */
async function opticsFor(name: string, fits: (optics: Optics) => boolean): Promise<[Tile, Dewarp]> {
  const tile = pictureTile();
  const dewarp = await readyDewarp(tile, name !== 'circle');
  if (!fits(dewarp)) throw new YaguraError('not-this-camera', { name });
  return [tile, dewarp];
}

async function setAngle(name: 'roll' | 'pitch', degrees: number): Promise<void> {
  checkRange(name, degrees, RANGES[name]);
  const [tile] = await opticsFor(
    name,
    (optics) => !optics.rig && (name === 'roll' || !isFisheye(optics) || optics.mount === 'wall'),
  );
  await changeOptics(tile, { [name]: degrees });
}

/** What a camera is, and which views are made of it. */
export const dewarp = {
  dewarp: {
    enabled: (how) => enabled() && (how === undefined || how === 'on' || how === 'off' || canShow(findTile()!, how)),
    checked: (how = 'on') => (findTile()?.dewarped ? how === 'on' || how === known()!.mode : how === 'off'),
    async run(how) {
      const tile = pictureTile();
      how ??= tile.dewarped ? 'off' : 'on';
      if (how === 'off')
        return tile.dewarp ? changeDewarp(Object.assign(tile, { dewarped: false, calibrating: false })) : undefined;
      const isNew = !tile.dewarp;
      await readyDewarp(tile);
      if (how !== 'on' && !canShow(tile, how)) throw new YaguraError('not-this-camera', { name: `dewarp ${how}` });
      tile.calibrating = false;
      await Promise.all([
        showDewarp(tile, how === 'on' ? {} : { mode: how }),
        isNew && !ui().wall && showPanel('dewarp'),
      ]);
    },
  },
  mount: {
    enabled: isRoundOrNew,
    checked: (mount) => isRoundOrNew() && known()?.mount === mount,
    async run(mount) {
      const [tile, before] = await opticsFor('mount', isFisheye);
      await changeOptics(tile, { mount }, mount !== before.mount);
    },
  },
  lens: {
    enabled,
    checked: (lens) => (lens === 'fisheye' ? isRoundOrNew() : !known()?.rig && known()?.lens === lens),
    async run(kind) {
      const tile = pictureTile();
      const before = await readyDewarp(tile, kind === 'fisheye' || isRound(kind));
      const lens = kind !== 'fisheye' ? kind : isRound(before.lens) ? before.lens : 'equidistant';
      const isOtherKind = isRound(lens) !== isRound(before.lens);
      const lensFov = isOtherKind ? usualLensFov(lens) : Math.min(before.lensFov, lensFovRange(lens).most);
      await changeOptics(tile, { rig: null, lens, lensFov }, isOtherKind || before.rig !== null);
    },
  },
  'lens-fov': {
    async run(lensFov) {
      const [tile, { lens }] = await opticsFor('lens-fov', ({ rig }) => !rig);
      checkRange(`lens-fov (${lens})`, lensFov, lensFovRange(lens));
      await changeOptics(tile, { lensFov });
    },
  },
  circle: {
    enabled: isRoundOrNew,
    async run(pixels) {
      const [tile] = await opticsFor('circle', isFisheye);
      const circle = pixels === 'auto' ? await circleOf(tile) : circleFromPixels(pixels, tile.video!);
      if (!circle) throw new YaguraError('no-circle', { file: tile.name });
      await changeOptics(tile, { circle });
      return circleInPixels(circle, tile.video!);
    },
  },
  roll: { run: (degrees) => setAngle('roll', degrees) },
  pitch: { run: (degrees) => setAngle('pitch', degrees) },
  calibrate: {
    enabled,
    ...toggle(
      () => findTile()?.calibrating ?? false,
      async (calibrating) => {
        const tile = pictureTile();
        if (!calibrating && !tile.calibrating) return;
        await readyDewarp(tile);
        await Promise.all([showDewarp(Object.assign(tile, { calibrating })), calibrating && showPanel('dewarp')]);
      },
    ),
  },
  'dewarp-with': setting('dewarpWith'),
} satisfies Partial<Handlers>;
