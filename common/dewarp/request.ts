import * as z from 'zod/mini';
import { YaguraError } from '../errors.ts';
import { MAX_PICTURE_SIDE } from '../limits.ts';
import { displayAspect, fitInto, type Size } from '../picture.ts';
import type { VideoInfo } from '../recording.ts';
import { modesOf, newDewarp } from './aim.ts';
import { middleCircle } from './find-circle.ts';
import { reachOf } from './optics.ts';
import { planOf } from './plan.ts';
import { directionAt, isRound, lattice, project } from './projection.ts';
import { presetRig, RIG_PRESETS, rigSchema, sourcesOf } from './rig.ts';
import {
  CAMERA_LENSES,
  checkRange,
  type Circle,
  type Dewarp,
  dewarpSchema,
  lensFovRange,
  MODES,
  MOUNTS,
  PTZ_VIEWS,
  RANGES,
  usualLensFov,
} from './settings.ts';

export const USUAL_SIZE: Size = { width: 1280, height: 720 };
/** Of a dewarped picture that is saved or shared. */
export const SIDES = { least: 16, most: Math.min(8192, MAX_PICTURE_SIDE) };

const side = z.int().check(z.minimum(SIDES.least), z.maximum(SIDES.most));
export const sizeSchema = z.object({ width: side, height: side });

/** A view as the command line describes it, before anything is known of the picture. */
export const viewRequestSchema = z.partial(
  z.object({
    view: z.enum(MODES),
    mount: z.enum(MOUNTS),
    lens: z.enum(CAMERA_LENSES),
    lensFov: z.number(),
    /** Centre and radius in pixels, and the radius downward if that differs. */
    circle: z.array(z.number()).check(z.minLength(3), z.maxLength(4)),
    roll: z.number(),
    pitch: z.number(),
    rig: z.union([z.enum(RIG_PRESETS), rigSchema]),
    pan: z.number(),
    tilt: z.number(),
    fov: z.number(),
  }),
);
export type ViewRequest = z.infer<typeof viewRequestSchema>;

/** What is to be made of each picture. With neither a request nor a dewarp, it is only resized. */
export const reshapingSchema = z.partial(
  z.object({ request: viewRequestSchema, dewarp: dewarpSchema, size: sizeSchema }),
);
export type Reshaping = z.infer<typeof reshapingSchema>;

type Picture = Pick<VideoInfo, 'width' | 'height' | 'pixelAspect' | 'rotation'>;

export const shapeOfPicture = (picture: Picture): number => displayAspect(picture, picture.pixelAspect, true);

export const hasCircle = ({ rig, lens = 'equidistant' }: ViewRequest): boolean => !rig && isRound(lens);
export const mustFindCircle = (request: ViewRequest): boolean => hasCircle(request) && !request.circle;

/** Refuses what no picture could make possible, by the option's name. */
export function checkRequest(request: ViewRequest): void {
  const { view, mount, lens = 'equidistant', lensFov, rig, circle } = request;
  const refuse = (name: string, other: string): never => {
    throw new YaguraError('option-conflict', { name, other });
  };
  for (const [name, range] of Object.entries(RANGES)) {
    const value = request[name as keyof typeof RANGES];
    if (value !== undefined) checkRange(`--${name}`, value, range);
  }
  for (const name of rig ? (['mount', 'lens', 'lensFov', 'circle', 'roll', 'pitch'] as const) : [])
    if (request[name] !== undefined) refuse(`--${name.replace('Fov', '-fov')}`, '--rig');
  if (lensFov !== undefined) checkRange(`--lens-fov (${lens})`, lensFov, lensFovRange(lens));
  if (circle && !isRound(lens)) refuse('--circle', `--lens ${lens}`);
  if (hasCircle(request) && mount !== 'wall' && request.pitch) refuse('--pitch', `--mount ${mount ?? 'ceiling'}`);
  if (view === 'dual-180' && hasCircle(request) && mount === 'wall') refuse('--view dual-180', '--mount wall');
  for (const name of view && PTZ_VIEWS[view] === 0 ? (['tilt', 'fov'] as const) : [])
    if (request[name] !== undefined) refuse(`--${name}`, `--view ${view}`);
}

/** Reads `CX,CY,R` and `CX,CY,R,RY`. */
export const toCirclePixels = (text: string): number[] =>
  text
    .normalize('NFKC')
    .trim()
    .split(/\s*,\s*|\s+/)
    .map((part) => Number(part || NaN));

export function circleFromPixels([x, y, radius, down]: number[], picture: Picture): Circle {
  const { width, height } = picture;
  const rx = radius! / width;
  const circle = {
    x: x! / width,
    y: y! / height,
    rx,
    ry: down === undefined ? rx * shapeOfPicture(picture) : down / height,
  };
  if (
    circle.x >= 0 &&
    circle.x <= 1 &&
    circle.y >= 0 &&
    circle.y <= 1 &&
    [circle.rx, circle.ry].every((r) => r >= 0.02 && r <= 4)
  )
    return circle;
  throw new YaguraError('bad-circle', {
    circle: [x, y, radius, down].filter((part) => part !== undefined).join(),
    width,
    height,
  });
}

export const circleInPixels = ({ x, y, rx, ry }: Circle, { width, height }: Size): number[] =>
  [x * width, y * height, rx * width, ry * height].map((pixels) => Math.round(pixels * 10) / 10);

/** `pictures` are the sources' that a rig stitches, or the one. Where no circle is given or `found`, it is the largest that fits. `known` is a calibration to keep. */
export function dewarpFor(request: ViewRequest, pictures: Picture[], found: Circle | null, known?: Dewarp): Dewarp {
  checkRequest(request);
  const [picture, shapes] = [pictures[0]!, pictures.map(shapeOfPicture)];
  const {
    lens = 'equidistant',
    lensFov = usualLensFov(lens),
    mount = 'ceiling',
    pitch = 0,
    view: mode = 'ptz',
  } = request;
  const rig =
    typeof request.rig === 'string'
      ? presetRig(request.rig, shapes[0]!, pictures.length > 1 ? 'sources' : 'mosaic')
      : (request.rig ?? null);
  if (sourcesOf(rig) !== pictures.length)
    throw new YaguraError('rig-sources', { needed: sourcesOf(rig), given: pictures.length });
  const circle = request.circle ? circleFromPixels(request.circle, picture) : (found ?? middleCircle(shapes[0]!));
  const roll = request.roll ?? (picture.rotation === 270 ? -90 : picture.rotation);
  const usual = known ?? newDewarp({ rig, lens, lensFov, mount, circle, roll, pitch }, shapes);
  if (!modesOf(usual, shapes).includes(mode))
    throw new YaguraError('option-conflict', {
      name: `--view ${mode}`,
      other: rig ? '--rig' : `--lens ${lens} --lens-fov ${lensFov}`,
    });

  const first = usual.aims[0]!;
  const aim = { pan: request.pan ?? first.pan, tilt: request.tilt ?? first.tilt, fov: request.fov ?? first.fov };
  return { ...usual, mode, aims: usual.aims.with(0, aim), active: 0, facing: request.pan ?? 0 };
}

/** A view of which the camera sees nothing would be saved as a black picture. */
export function checkSeen(dewarp: Dewarp, shapes: number[], size: Size): void {
  const { ports, sensors } = planOf(dewarp, { size, shapes });
  const view = ports.find((port) => port.kind === 'ptz');
  const isSeen =
    !view ||
    lattice(16).some((point) => sensors.some((sensor) => project(sensor, directionAt(view.projection, point))[2] > 0));
  if (!isSeen) throw new YaguraError('view-empty', { ...dewarp.aims[0]! });
}

/** Refuses a reshaping that cannot be made of such pictures. */
export function checkReshaping({ request, size = USUAL_SIZE }: Reshaping, picture: Picture): void {
  if (request) checkSeen(dewarpFor(request, [picture], null), [shapeOfPicture(picture)], size);
}

/** Where no size is asked for. */
export function usualSize(dewarp: Dewarp, shapes: number[]): Size {
  const { pan, tilt } = reachOf(dewarp, shapes);
  const wide = pan ? pan.most - pan.least : 360;
  const tall = Math.min(tilt.most - tilt.least, pan ? 110 : 156);
  return dewarp.mode === 'panorama'
    ? fitInto(wide / tall, { width: 2560, height: 1080 })
    : dewarp.mode === 'ptz'
      ? USUAL_SIZE
      : { width: 1920, height: 1080 };
}
