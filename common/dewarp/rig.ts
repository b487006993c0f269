import * as z from 'zod/mini';
import { regionSchema } from '../motion.ts';
import { between, type Region } from '../view.ts';
import { FISHEYE_LENSES, WHOLE } from './projection.ts';

export const MAX_SENSORS = 8;
export const SENSOR_LENSES = ['rectilinear', ...FISHEYE_LENSES] as const;
export const SENSOR_ANGLES = {
  yaw: { least: -360, most: 360 },
  pitch: { least: -90, most: 90 },
  roll: { least: -180, most: 180 },
  fov: { least: 10, most: 230 },
} as const;
export const SENSOR_ANGLE_NAMES = ['yaw', 'pitch', 'roll', 'fov'] as const;

export const widestFov = (lens: (typeof SENSOR_LENSES)[number]): number =>
  lens === 'rectilinear' ? 160 : lens === 'orthographic' ? 180 : SENSOR_ANGLES.fov.most;

const angle = (name: keyof typeof SENSOR_ANGLES) => between(SENSOR_ANGLES[name].least, SENSOR_ANGLES[name].most);

const sensorSchema = z
  .strictObject({
    yaw: angle('yaw'),
    pitch: z._default(angle('pitch'), 0),
    roll: z._default(angle('roll'), 0),
    fov: angle('fov'),
    lens: z._default(z.enum(SENSOR_LENSES), 'rectilinear'),
    /** Its part of its picture, where that is not its cell of the mosaic. */
    region: z.optional(regionSchema),
  })
  .check(z.refine(({ fov, lens }) => fov <= widestFov(lens), { path: ['fov'] }));

/** Where each sensor of a panoramic camera looks. */
export const rigSchema = z.object({
  /** One frame holds them all, in reading order, or each is a source of its own. */
  pictures: z._default(z.enum(['mosaic', 'sources']), 'mosaic'),
  /** Of the mosaic. Without it, they are one row. */
  columns: z.optional(z.int().check(z.minimum(1), z.maximum(MAX_SENSORS))),
  sensors: z.array(sensorSchema).check(z.minLength(1), z.maxLength(MAX_SENSORS)),
});
export type Rig = z.infer<typeof rigSchema>;

export const columnsOf = ({ columns, sensors }: Rig): number => Math.min(columns ?? Infinity, sensors.length);
export const sourcesOf = (rig: Rig | null): number => (rig?.pictures === 'sources' ? rig.sensors.length : 1);

export function regionOf(rig: Rig, index: number): Region {
  const columns = columnsOf(rig);
  const rows = Math.ceil(rig.sensors.length / columns);
  const cell: Region = [(index % columns) / columns, Math.floor(index / columns) / rows, 1 / columns, 1 / rows];
  return rig.sensors[index]!.region ?? (rig.pictures === 'sources' ? WHOLE : cell);
}

const PRESETS = {
  '4-sensor-180': { yaws: [-67.5, -22.5, 22.5, 67.5], fov: 55, lens: 'rectilinear', shape: 4 / 3 },
  '8-sensor-360': { yaws: [0, 45, 90, 135, 180, 225, 270, 315], fov: 55, lens: 'rectilinear', shape: 4 / 3 },
  'dual-fisheye': { yaws: [0, 180], fov: 190, lens: 'equidistant', shape: 1 },
} as const;
export type RigPreset = keyof typeof PRESETS;
export const RIG_PRESETS = Object.keys(PRESETS) as [RigPreset, ...RigPreset[]];
export const isRigPreset = (name: string): name is RigPreset => Object.hasOwn(PRESETS, name);

/** Whether that many sources are the pictures of one rig. A preset takes one for each sensor, or else a mosaic. */
export const stitches = (rig: Rig | RigPreset | undefined, sources: number): boolean =>
  typeof rig === 'string' ? sources === PRESETS[rig].yaws.length : rig?.pictures === 'sources';

/** Its mosaic is the one that gives the sensors their likeliest shape in a picture of that shape. */
export function presetRig(name: RigPreset, pictureShape: number, pictures: Rig['pictures'] = 'mosaic'): Rig {
  const { yaws, fov, lens, shape } = PRESETS[name];
  const misfit = (columns: number) => Math.abs(Math.log((pictureShape * yaws.length) / columns ** 2 / shape));
  const [columns] = [1, 2, 4, 8].filter((each) => each <= yaws.length).sort((a, b) => misfit(a) - misfit(b));
  return { pictures, columns, sensors: yaws.map((yaw) => ({ yaw, pitch: 0, roll: 0, fov, lens })) };
}
