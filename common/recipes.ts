import {
  CONTAINERS,
  type Format,
  formatOf,
  FORMATS,
  hidesSomething,
  type Input,
  isOneOf,
  type Making,
} from './api/making.ts';
import { isArchive, MAKING_LIMITS, type Recipe, SOUND_FORMATS, STILL_FORMATS } from './api/making.ts';
import { YaguraError } from './errors.ts';
import type { Size } from './picture.ts';
import { isAddress } from './recording.ts';

export const USUAL_QUALITY = 60;

/** What a preset gives to a recipe that does not say otherwise. `within` is a size not to exceed. */
export const PRESET_VALUES: Record<NonNullable<Recipe['preset']>, { quality: number; within?: Size }> = {
  everywhere: { quality: USUAL_QUALITY, within: { width: 1920, height: 1080 } },
  small: { quality: 40, within: { width: 1280, height: 720 } },
  best: { quality: 85 },
};

/** Whoever types one of these means a file, and would not want a folder of that name. */
const FOREIGN_ENDING = /\.(webm|wmv|asf|flv|gif|bmp|mpe?g|dav|ps|h?26[45]|hevc|ogg|aac|flac|zip)$/i;

export const formatFor = ({ kind, output, recipe }: Making): Format =>
  kind === 'export' ? 'mp4' : (formatOf(output) ?? recipe.format ?? 'mp4');

/** The options that need every picture encoded anew, by their names on the command line. */
export function pictureChanges(recipe: Recipe, input: Input): string[] {
  const asked = {
    mask: input.masks?.length,
    deinterlace: input.deinterlace,
    crop: input.framing,
    view: input.reshaping,
    preset: recipe.preset,
    size: recipe.size,
    'frame-rate': recipe.frameRate,
    bitrate: recipe.bitRate,
    quality: recipe.quality,
    keyframes: recipe.keyframeSeconds,
    fit: recipe.fitMb,
    speed: (recipe.speed ?? 1) > 1,
    timestamp: recipe.timestamp,
    overlays: recipe.overlays?.length,
    mosaic: recipe.mosaic,
  };
  return Object.entries(asked).flatMap(([name, value]) => (value ? name : []));
}

/** Refuses what no footage could make possible. */
export function checkMaking(making: Making): void {
  const { kind, inputs, recipe, ranges, output, password } = making;
  const [format, live] = [formatFor(making), inputs.some(({ source }) => isAddress(source.path))];
  const refuse = (name: string | false | undefined, other: string) => {
    if (name) throw new YaguraError('option-conflict', { name, other });
  };
  const given = (...options: [name: string, value: unknown][]) => options.find(([, value]) => value)?.[0];
  const changed = inputs.flatMap((input) => pictureChanges(recipe, input)).map((name) => `--${name}`)[0];
  const split = given(['--split-size', recipe.splitMb], ['--split-time', recipe.splitSeconds]);
  const rates = given(['--bitrate', recipe.bitRate], ['--fit', recipe.fitMb]);

  if (recipe.codec === 'copy')
    refuse(changed ?? (inputs.some(({ mutes }) => mutes?.length) && '--mute'), '--codec copy');
  if (!isOneOf(CONTAINERS, format))
    refuse(given(['--codec', recipe.codec], ['--keyframes', recipe.keyframeSeconds]) ?? rates ?? split, `.${format}`);
  if (isOneOf(SOUND_FORMATS, format)) refuse(changed ?? (recipe.sound === false && '--no-sound'), `.${format}`);
  if (recipe.codec === 'mjpeg') refuse(format === 'ts' && '.ts', '--codec mjpeg');
  if (recipe.quality) refuse(rates, '--quality');
  if (recipe.fitMb) refuse(split ?? given(['--bitrate', recipe.bitRate]), '--fit');
  if (recipe.size && !isOneOf(STILL_FORMATS, format) && (recipe.size.width | recipe.size.height) & 1)
    throw new YaguraError('odd-size', { ...recipe.size });
  if (recipe.mosaic && inputs.length > MAKING_LIMITS.mosaic)
    throw new YaguraError('mosaic-sources', { limit: MAKING_LIMITS.mosaic });
  if (recipe.originals && inputs.some(hidesSomething)) throw new YaguraError('originals-unmasked');
  if (password && !isArchive(output)) throw new YaguraError('password-needs-zip');
  if (recipe.format && formatOf(output)) refuse(recipe.format !== format && `--format ${recipe.format}`, `.${format}`);
  if (kind !== 'export' && !formatOf(output) && FOREIGN_ENDING.test(output))
    throw new YaguraError('unknown-ending', { file: output, endings: FORMATS.join(', ') });
  if (recipe.seconds && !live) throw new YaguraError('option-needs', { name: '--seconds', other: 'URL' });
  const needsFile = ranges.length > 0 || inputs[0]!.motion !== undefined || recipe.overlays?.length || recipe.mosaic;
  if (live && (kind !== 'convert' || inputs.length > 1 || needsFile)) throw new YaguraError('live-alone');
}
