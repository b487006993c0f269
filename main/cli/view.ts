import { type Command, Option } from 'commander';
import {
  checkRequest,
  type Reshaping,
  SIDES,
  type ViewRequest,
  viewRequestSchema,
} from '../../common/dewarp/request.ts';
import { isRigPreset, RIG_PRESETS } from '../../common/dewarp/rig.ts';
import { CAMERA_LENSES, checkRange, MODES, MOUNTS } from '../../common/dewarp/settings.ts';
import type { Size } from '../../common/picture.ts';
import type { Translator } from '../../locales/translator.ts';
import { absolute, optionReaders } from './options.ts';

export type ViewOptions = Omit<ViewRequest, 'rig'> & { rig?: string; size?: Size };

/** Adds the options of a dewarped view. `size` is what its size option is to say. */
export function withView(command: Command, words: Translator, size: string): Command {
  const [{ t }, read] = [words, optionReaders(words)];
  return command
    .option('--size <WxH>', size, read.size)
    .optionsGroup(t('cli.view-options'))
    .addOption(new Option('--view <mode>', t('cli.view')).choices(MODES))
    .addOption(new Option('--mount <where>', t('cli.mount')).choices(MOUNTS))
    .addOption(new Option('--lens <kind>', t('cli.lens')).choices(CAMERA_LENSES))
    .option('--lens-fov <degrees>', t('cli.lens-fov'), read.degrees)
    .option('--circle <CX,CY,R>', t('cli.circle'), read.circle)
    .option('--roll <degrees>', t('cli.roll'), read.degrees)
    .option('--pitch <degrees>', t('cli.pitch'), read.degrees)
    .option('--rig <preset|file>', t('cli.rig', { presets: RIG_PRESETS.join(', ') }))
    .option('--pan <degrees>', t('cli.pan'), read.degrees)
    .option('--tilt <degrees>', t('cli.tilt'), read.degrees)
    .option('--fov <degrees>', t('cli.fov'), read.degrees);
}

/** Undefined if no option asks for a view. */
export async function requestOf({ rig, ...options }: ViewOptions): Promise<ViewRequest | undefined> {
  const own =
    rig === undefined || isRigPreset(rig) ? rig : await (await import('../documents/rig.ts')).readRig(absolute(rig));
  const request = viewRequestSchema.parse({ ...options, ...(own && { rig: own }) });
  checkRequest(request);
  return Object.keys(request).length > 0 ? request : undefined;
}

export async function reshapingOf(options: ViewOptions): Promise<Reshaping | undefined> {
  const [request, { size }] = [await requestOf(options), options];
  for (const side of size ? [size.width, size.height] : []) checkRange('--size', side, SIDES);
  return (request ?? size) && { request, size };
}
