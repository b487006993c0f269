import { utimes, writeFile } from 'node:fs/promises';
import { MAKING_LIMITS, type Recipe, type STILL_FORMATS } from '../../common/api/making.ts';
import { YaguraError } from '../../common/errors.ts';
import { encodeStill } from '../decode/still.ts';
import { jpegQuantiser } from '../encode/video-encoder.ts';
import type { Cut } from './cut.ts';
import { picturesOf, printingFor } from './pictures.ts';
import type { Progress, Tools } from './tools.ts';

/** Makes a picture file of each frame under a temporary name, dated by when it was recorded. */
export async function makeStills(
  cut: Cut,
  type: (typeof STILL_FORMATS)[number],
  recipe: Recipe,
  tools: Tools,
  progress: Progress,
): Promise<{ paths: string[]; bytes: number }> {
  const { length } = cut.frames;
  if (length > MAKING_LIMITS.stills)
    throw new YaguraError('too-many-stills', { frames: length, limit: MAKING_LIMITS.stills });
  const printing = printingFor(recipe);
  const made = { paths: [] as string[], bytes: 0 };
  for await (const [index, picture] of picturesOf(cut, { from: 0, to: length }, recipe, printing, tools)) {
    const colour = { matrix: printing({ width: 0, height: 0, matrix: 'bt709' }).matrix, fullRange: false };
    const bytes = await encodeStill(
      picture,
      { colour, rotation: 0 },
      type,
      recipe.quality && jpegQuantiser(recipe.quality),
    );
    const [path, date] = [tools.temporary(), new Date(cut.start.at + cut.recorded[index]!)];
    await writeFile(path, bytes);
    // Memory cards and shared folders may take no such date.
    await utimes(path, date, date).catch(() => undefined);
    made.paths.push(path);
    made.bytes += bytes.length;
    progress((index + 1) / length);
  }
  return made;
}
