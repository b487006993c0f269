import { AV_CODEC_ID_H264, AV_CODEC_ID_HEVC, type AVCodecID } from 'node-av/constants';
import { Codec } from 'node-av/lib';
import { YaguraError } from '../../../common/errors.ts';
import { MAX_PICTURE_PIXELS } from '../../../common/limits.ts';
import { fileName, type Pace } from '../../../common/recording.ts';
import { newFrame, newPacket, openCodec } from '../../av.ts';
import type { MediaFile } from '../../file.ts';
import { LEADING } from '../../index/packet-log.ts';
import { firstPicture } from '../bitstream.ts';
import { directPackets } from '../direct-packets.ts';
import { firstBoxes } from '../ffmpeg/boxes.ts';
import type { Format } from '../format.ts';
import { walk } from '../walk.ts';
import { neighboursOf, ownParameters, type Parameters, parametersOf } from './parameters.ts';
import { sampleParser, withStartCodes } from './samples.ts';

const OPENING_BYTES = 8 * 1024 * 1024;
const TRIAL_FRAMES = 12;
/** A picture's kind is in its first slice, after no more than some parameter sets and user data. */
const KIND_BYTES = 64 * 1024;

interface Opening {
  codec: AVCodecID;
  /** From the first keyframe on, in Annex B. */
  frames: Buffer[];
}

/** Where what is left of the index begins, if it follows the frames. Its tables are full of numbers that look like lengths. */
async function endOfFrames(file: MediaFile): Promise<number> {
  let afterFrames = false;
  for await (const { type, at } of firstBoxes(file)) {
    if (type === 'moov' && afterFrames) return at;
    afterFrames ||= type === 'mdat';
  }
  return file.bytes;
}

/** Tries both codecs on the file's beginning, and takes the one that makes sense of more of it. */
async function readOpening(file: MediaFile): Promise<Opening | null> {
  const bytes = await file.read(0, Math.min(OPENING_BYTES, await endOfFrames(file)));
  const [best] = [AV_CODEC_ID_H264, AV_CODEC_ID_HEVC]
    .map((codec) => {
      const all: Buffer[] = [];
      sampleParser(codec, { sample: (stored) => all.push(withStartCodes(stored)) })(bytes, 0, true);
      const key = all.findIndex((frame) => firstPicture(codec, frame)?.kind === 'key');
      return { codec, frames: key < 0 ? [] : all.slice(key) };
    })
    .sort((a, b) => b.frames.length - a.frames.length);
  return best!.frames.length > 0 ? { codec: best!.codec, frames: best!.frames.slice(0, TRIAL_FRAMES) } : null;
}

/** Null if the frames do not decode cleanly with those parameter sets. Else the frame rate that the sets state, or 0. */
async function tryParameters({ codec, frames }: Opening, sets: Buffer): Promise<number | null> {
  using decoder = openCodec(Codec.findDecoder(codec)!, (context) => {
    context.threadCount = 1;
    context.setOption('max_pixels', MAX_PICTURE_PIXELS);
    context.setOption('err_detect', 'explode+bitstream+buffer');
  });
  using packet = newPacket();
  using picture = newFrame();
  let pictures = 0;
  for (const frame of [Buffer.concat([sets, frames[0]!]), ...frames.slice(1), null]) {
    packet.unref();
    if (frame) packet.data = frame;
    if ((await decoder.sendPacket(frame && packet)) < 0) return null;
    for (; decoder.receiveFrameSync(picture) >= 0; pictures++) if (picture.decodeErrorFlags !== 0) return null;
  }
  return pictures > 0 ? decoder.framerate.num / decoder.framerate.den : null;
}

async function* candidates(file: MediaFile, codec: AVCodecID, reference?: string): AsyncGenerator<Parameters | null> {
  if (reference) {
    yield parametersOf(reference, codec);
    return;
  }
  yield { sets: Buffer.alloc(0) };
  yield* await ownParameters(file, codec);
  for (const neighbour of await neighboursOf(file.path)) yield parametersOf(neighbour, codec).catch(() => null);
}

function recovered(codec: AVCodecID, { sets, reference }: Parameters, pace: Pace): Format {
  return {
    variant: JSON.stringify([sets.toString('base64'), reference]),

    async *scan(file, channel, log) {
      if (channel !== 1) throw new YaguraError('no-channel', { file: file.name, channel, channels: 1 });
      Object.assign(log.facts, { format: 'mp4', recovered: { reference: reference?.name } });
      const frameMs = log.paceFrames(pace);
      const parse = sampleParser(codec, {
        sample(stored, offset) {
          const opening = withStartCodes(stored.subarray(0, KIND_BYTES));
          const picture = firstPicture(codec, opening);
          if (picture?.kind === 'key' && !log.video) {
            const extradata = Buffer.concat([sets, opening.subarray(0, picture.at)]).toString('base64');
            log.setVideo({ codecId: codec, extradata, untimed: true });
          }
          log.add(
            offset,
            stored.length,
            log.count * frameMs,
            picture?.kind === 'key',
            picture?.kind === 'leading' ? LEADING : 0,
          );
        },
        cutOff: () => (log.facts.cutOff = true),
      });
      await using frames = file.slice(0, await endOfFrames(file));
      yield* walk(frames, 0, parse);
    },

    packets: (file) => directPackets(file, withStartCodes),
    sound: (file) => Promise.reject(new YaguraError('no-index', { file: file.name })),
  };
}

/**
 * Reads an MP4 whose index was never written. The index held the parameter sets, so they must be in the stream, in
 * what is left of it, in `reference`, or in a file beside this one. Whichever decodes the first frames is taken.
 */
export async function recoverMp4(file: MediaFile, reference?: string): Promise<Format> {
  const opening = await readOpening(file);
  if (!opening) throw new YaguraError('index-lost', { file: file.name });
  for await (const parameters of candidates(file, opening.codec, reference)) {
    const statedRate = parameters && (await tryParameters(opening, parameters.sets));
    if (!parameters || statedRate === null) continue;
    const rate = parameters.reference?.rate;
    return recovered(
      opening.codec,
      parameters,
      rate ? { rate, from: 'reference' } : { rate: statedRate, from: 'stream' },
    );
  }
  throw reference
    ? new YaguraError('wrong-reference', { file: file.name, reference: fileName(reference) })
    : new YaguraError('no-index', { file: file.name });
}
