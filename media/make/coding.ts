import type { Run } from '../../common/api/jobs.ts';
import type { Recipe } from '../../common/api/making.ts';
import { displayAspect } from '../../common/picture.ts';
import { PRESET_VALUES, USUAL_QUALITY } from '../../common/recipes.ts';
import { type FileFormat, keepsTags, type VideoStream } from '../encode/file-writer.ts';
import {
  type CodedPicture,
  type Encoding,
  MOST_REORDER,
  VIDEO_CODECS,
  type VideoCodec,
  VideoEncoder,
} from '../encode/video-encoder.ts';
import { AccessUnits } from '../formats/access-units.ts';
import { parameterSets } from '../formats/bitstream.ts';
import { hasNalUnits } from '../formats/nal.ts';
import { copied } from './copying.ts';
import { type Cut, rateOf } from './cut.ts';
import type { Printing } from './darkroom.ts';
import { picturesOf } from './pictures.ts';
import type { Plan } from './plan.ts';
import type { Tools } from './tools.ts';

const USUAL_KEY_SECONDS = 2;
/** Of pictures that are encoded beside copied ones, from which they should not be told. */
const MATCHING_QUALITY = 85;

/** A cut's pictures, coded, in the order in which they are stored. */
export interface Coding {
  runs: Run[];
  reorder: number;
  pictures: AsyncGenerator<CodedPicture>;
  /** These are known once the first picture has come. */
  stream(first: Buffer): VideoStream;
  encoder: string | null;
}

const keyEvery = (frameRate: number, seconds = USUAL_KEY_SECONDS): number =>
  Math.max(1, Math.round(frameRate * seconds));

async function* encoded(
  pictures: ReturnType<typeof picturesOf>,
  encoding: Encoding,
  every: number,
  coding: Coding,
): AsyncGenerator<CodedPicture> {
  using encoder = new VideoEncoder(encoding, every);
  // The next picture is made while this one is encoded.
  let pending: Promise<CodedPicture[]> = Promise.resolve([]);
  try {
    for await (const [index, picture] of pictures) {
      yield* await pending;
      coding.encoder = encoder.name;
      const own = picture.clone()!;
      pending = Array.fromAsync(encoder.encode(own, index)).finally(() => own.free());
      pending.catch(() => undefined);
    }
    yield* await pending;
  } finally {
    await pending.catch(() => undefined);
    coding.encoder = encoder.name ?? coding.encoder;
  }
  yield* encoder.finish();
}

export function encodingAll(cut: Cut, recipe: Recipe, printing: Printing, bFrames: boolean, tools: Tools): Coding {
  const { bitRate, preset, hardware = true, quality = preset ? PRESET_VALUES[preset].quality : USUAL_QUALITY } = recipe;
  const [codec, frameRate] = [(recipe.codec ?? 'h264') as VideoCodec, rateOf(cut)];
  const all = { from: 0, to: cut.frames.length };
  const encoding = { codec, quality, bitRate, frameRate, bFrames, hardware, threads: tools.threads };
  const codecId = VIDEO_CODECS[codec];
  async function* pictures(): AsyncGenerator<CodedPicture> {
    const every = keyEvery(frameRate, recipe.keyframeSeconds);
    yield* encoded(picturesOf(cut, all, recipe, printing, tools), encoding, every, coding);
  }
  const coding: Coding = {
    runs: [{ ...all, how: 'encoded' }],
    reorder: bFrames && codec !== 'mjpeg' ? MOST_REORDER : 0,
    encoder: null,
    pictures: pictures(),
    stream: (first) => ({
      ...printing({ width: 0, height: 0, matrix: 'bt709' }),
      codecId,
      extradata: Buffer.from(hasNalUnits(codecId) ? parameterSets(codecId, first) : '', 'base64'),
      pixelAspect: 1,
      rotation: 0,
      frameRate,
      uniform: true,
    }),
  };
  return coding;
}

export function following(cut: Cut, { video, track, steps, reorder }: Plan, format: FileFormat, tools: Tools): Coding {
  const prefixed = keepsTags(format) && hasNalUnits(track.codecId) && Buffer.from(track.extradata, 'base64')[0] === 1;
  const frameRate = rateOf(cut);
  const { width, height, rotation, colour } = video;
  const encoding = {
    codec: video.codec as VideoCodec,
    quality: MATCHING_QUALITY,
    frameRate,
    bFrames: false,
    hardware: false,
    threads: tools.threads,
  };
  const printing: Printing = () => ({ width, height, matrix: colour.matrix });
  async function* pictures(): AsyncGenerator<CodedPicture> {
    for (const step of steps) {
      if (step.how === 'copied') yield* copied(cut, step, prefixed);
      else
        yield* encoded(
          picturesOf(cut, step, {}, step.foreign ? printing : null, tools),
          encoding,
          keyEvery(frameRate),
          coding,
        );
    }
  }
  const runs: Run[] = [];
  for (const { from, to, how } of steps) {
    if (runs.at(-1)?.how === how) runs.at(-1)!.to = to;
    else runs.push({ from, to, how });
  }
  const coding: Coding = {
    runs,
    reorder,
    encoder: null,
    pictures: pictures(),
    stream(first) {
      const { codecId } = track;
      const own = new AccessUnits(track).track.extradata;
      // The header lists the settings of the copied pictures too, for players that look nowhere else.
      const both = video.codec === 'h264' && runs[0]!.how === 'encoded' && runs.length > 1;
      const sets = hasNalUnits(codecId) ? [parameterSets(codecId, first), both ? own : ''] : [own];
      const extradata = Buffer.concat(sets.map((set) => Buffer.from(set, 'base64')));
      const pixelAspect = (displayAspect(video, video.pixelAspect, true) * height) / width;
      return { codecId, width, height, rotation, extradata, pixelAspect, frameRate, uniform: false, prefixed };
    },
  };
  return coding;
}
