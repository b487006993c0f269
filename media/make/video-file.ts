import type { Run } from '../../common/api/jobs.ts';
import { isOneOf, MAKING_RANGES, type Recipe, SOUND_FORMATS } from '../../common/api/making.ts';
import { YaguraError } from '../../common/errors.ts';
import { pictureChanges } from '../../common/recipes.ts';
import { type FileFormat } from '../encode/file-writer.ts';
import { soundBitRate } from '../encode/sound-encoder.ts';
import { isHardware } from '../encode/video-encoder.ts';
import { type Coding, encodingAll, following } from './coding.ts';
import { type Cut, rateOf } from './cut.ts';
import { printingFor } from './pictures.ts';
import { type Demands, planCopying } from './plan.ts';
import { soundOf } from './sound.ts';
import type { Progress, Tools } from './tools.ts';
import { writeFile } from './write-file.ts';

/** What is asked of each file of a job. */
export interface Order extends Omit<Demands, 'untouched'> {
  recipe: Recipe;
  bare?: boolean;
}

/** A file that is whole and checked, under a temporary name. */
export interface Made {
  path: string;
  cut: Cut;
  bytes: number;
  runs: Run[];
  encoder: string | null;
}

const FIT_TRIES = 4;
/** With fewer bits than this for each pixel, a smaller picture looks better. */
const LEAST_BITS_PER_PIXEL = 0.03;
const LEAST_PIXELS = 160 * 90;
const INDEX_BYTES_PER_FRAME: Partial<Record<FileFormat, number>> = { ts: 400, avi: 40 };

async function write(cut: Cut, order: Order, coding: Coding | null, tools: Tools, progress: Progress): Promise<Made> {
  const { format, recipe, bare } = order;
  using sound = recipe.sound === false ? null : await soundOf(cut, format, tools);
  if (!coding && !sound) throw new YaguraError('no-sound', { file: cut.takes[0]!.footage.name });
  const path = tools.temporary();
  const bytes = await writeFile({ path, format, cut, coding, sound, bare }, progress);
  return { path, cut, bytes, runs: coding?.runs ?? [], encoder: coding?.encoder ?? null };
}

/** A hardware encoder that passed its trial may still give up, as when other programs are using it. */
async function encode(cut: Cut, order: Order, tools: Tools, progress: Progress, mostPixels?: number): Promise<Made> {
  const { recipe, format } = order;
  const coding = encodingAll(cut, recipe, printingFor(recipe, mostPixels), format !== 'avi', tools);
  try {
    return await write(cut, order, coding, tools, progress);
  } catch (error) {
    if (!isHardware(coding.encoder)) throw error;
    return encode(cut, { ...order, recipe: { ...recipe, hardware: false } }, tools, progress, mostPixels);
  }
}

/** An encoder only comes near the bit rate that it is given, so a file that is too large is made again with less. */
async function fit(cut: Cut, order: Order, tools: Tools, progress: Progress): Promise<Made> {
  const { recipe, format } = order;
  const [mostBytes, seconds] = [recipe.fitMb! * 1e6, cut.lengthMs / 1000];
  using sound = recipe.sound === false ? null : await soundOf(cut, format, tools);
  const otherBytes =
    (sound ? (soundBitRate(sound.format) * seconds) / 8 : 0) +
    cut.frames.length * (INDEX_BYTES_PER_FRAME[format] ?? 20);
  let bitRate = Math.min(MAKING_RANGES.bitRate.most, ((mostBytes * 0.94 - otherBytes) * 8) / seconds);
  for (let tries = 0; tries < FIT_TRIES && bitRate >= MAKING_RANGES.bitRate.least; tries++) {
    const mostPixels = Math.max(
      LEAST_PIXELS,
      bitRate / rateOf(cut) / LEAST_BITS_PER_PIXEL / (recipe.codec === 'mjpeg' ? 20 : 1),
    );
    const made = await encode(cut, { ...order, recipe: { ...recipe, bitRate } }, tools, progress, mostPixels);
    if (made.bytes <= mostBytes) return made;
    bitRate = bitRate * 0.95 - ((made.bytes - mostBytes) * 8) / seconds;
  }
  throw new YaguraError('cannot-fit', { file: cut.takes[0]!.footage.name, limit: recipe.fitMb! });
}

/** Makes one file of a cut, copying what the order allows. */
export async function makeFile(cut: Cut, order: Order, tools: Tools, progress: Progress): Promise<Made> {
  const { recipe, format } = order;
  if (isOneOf(SOUND_FORMATS, format)) return write(cut, order, null, tools, progress);
  if (recipe.fitMb) return fit(cut, order, tools, progress);
  const untouched = recipe.codec === 'copy';
  const mayCopy =
    untouched || (!recipe.codec && !cut.takes.some(({ input }) => pictureChanges(recipe, input).length > 0));
  const plan = mayCopy ? await planCopying(cut, { ...order, untouched }, tools) : null;
  return plan
    ? write(cut, order, following(cut, plan, format, tools), tools, progress)
    : encode(cut, order, tools, progress);
}
