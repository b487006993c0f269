import { wrapped } from '../../common/dewarp/projection.ts';
import { presetRig, type Rig, SENSOR_ANGLES, widestFov } from '../../common/dewarp/rig.ts';
import { checkRange } from '../../common/dewarp/settings.ts';
import { YaguraError } from '../../common/errors.ts';
import { engine } from '../app/engine.ts';
import { reading, writing } from '../app/picking.ts';
import { changeOptics, readyDewarp } from '../dewarp/dewarping.ts';
import { findTile, type Handlers, pictureTile, tileHasPictures } from './command.ts';

const enabled = (): boolean => tileHasPictures();
const known = (): Rig | null => findTile()?.dewarp?.rig ?? null;

function rigOf(): Rig {
  const tile = pictureTile();
  if (!tile.dewarp?.rig) throw new YaguraError('no-rig', { file: tile.name });
  return tile.dewarp.rig;
}

async function applyRig(rig: Rig): Promise<void> {
  const tile = pictureTile();
  await readyDewarp(tile, false);
  await changeOptics(tile, { rig }, true);
}

const change = (changes: Partial<Rig>) => changeOptics(pictureTile(), { rig: { ...rigOf(), ...changes } });

/** A sensor that is added looks on from the last, with a little overlap. */
function resized(sensors: Rig['sensors'], count: number): Rig['sensors'] {
  const last = sensors.at(-1)!;
  const step = sensors.length > 1 ? wrapped(last.yaw - sensors.at(-2)!.yaw) : last.fov * 0.8;
  return Array.from(
    { length: count },
    (_, i) => sensors[i] ?? { ...last, region: undefined, yaw: wrapped(last.yaw + step * (i + 1 - sensors.length)) },
  );
}

/** The sensors of a panoramic camera. */
export const rig = {
  rig: {
    enabled,
    checked: (name) => JSON.stringify(known()?.sensors) === JSON.stringify(presetRig(name, 1).sensors),
    run: (name) => applyRig(presetRig(name, pictureTile().shapes[0]!, known()?.pictures)),
  },
  'open-rig': {
    enabled,
    checked: () => known() !== null,
    run: reading('picker.rig', async (path) => applyRig(await engine.readRig(path))),
  },
  'save-rig': {
    enabled: () => known() !== null,
    run: writing('picker.save-rig', 'rig.json', (path, replace) => engine.writeRig(path, rigOf(), replace)),
  },
  'rig-pictures': {
    enabled: () => known() !== null,
    checked: (pictures) => known()?.pictures === pictures,
    run: (pictures) => changeOptics(pictureTile(), { rig: { ...rigOf(), pictures } }, true),
  },
  'rig-columns': { run: (columns) => change({ columns }) },
  sensors: { run: (count) => change({ sensors: resized(rigOf().sensors, count) }) },
  sensor: {
    checked: (number, name, value) => known()?.sensors[number - 1]?.[name] === value,
    run(...[number, name, value]) {
      const { sensors } = rigOf();
      checkRange('sensor', number, { least: 1, most: sensors.length });
      const before = sensors[number - 1]!;
      if (name !== 'lens')
        checkRange(
          name,
          value,
          name === 'fov' ? { ...SENSOR_ANGLES.fov, most: widestFov(before.lens) } : SENSOR_ANGLES[name],
        );
      const changes =
        name === 'lens' ? { lens: value, fov: Math.min(before.fov, widestFov(value)) } : { [name]: value };
      return change({ sensors: sensors.with(number - 1, { ...before, ...changes }) });
    },
  },
} satisfies Partial<Handlers>;
