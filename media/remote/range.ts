import { AVMEDIA_TYPE_AUDIO } from 'node-av/constants';
import type { Stream } from 'node-av/lib';
import { YaguraError } from '../../common/errors.ts';
import type { Start } from '../../common/recording.ts';
import { formatDuration } from '../../common/time/format.ts';
import type { EpochMs } from '../../common/time/units.ts';
import { codecName, newPacket } from '../av.ts';
import { axisTime } from '../formats/ffmpeg/axis-time.ts';
import { statedClock } from '../formats/ffmpeg/clock-record.ts';
import { msPerTick } from '../formats/ffmpeg/demuxer.ts';
import { createdAt } from '../formats/ffmpeg/scan.ts';
import { isVideo } from '../formats/ffmpeg/tracks.ts';
import { startOutside } from '../time/start.ts';
import { originOf, seek } from './glance.ts';
import { type Bytes, Input } from './input.ts';
import { Remuxer, timesOf } from './remuxer.ts';

export interface RangeOrder {
  fromMs: number;
  toMs: number | null;
  /** The clip's path on its server, and its date there. */
  path: string;
  modifiedMs: EpochMs;
  output: string;
}

/** Those that list their keyframes. Recorders' own formats do not, and would lose the clocks inside them. */
const LISTED = ['mov', 'matroska'];
const IN_MP4 = /^(aac|mp3|e?ac3|opus|flac|alac)$/;
const IN_MOV = /^pcm_(alaw|mulaw|s16[bl]e|u8)$/;
/** Sound may be stored this far behind its pictures. */
const INTERLEAVE_MS = 2000;

/** When the clip began, and how much more time had passed on its recorder's clock than in it at a time of it. */
function clockOf(input: Input, video: Stream, { path, modifiedMs }: RangeOrder, name: string) {
  const { context } = input;
  const record = statedClock(input, name);
  const created = createdAt({ context, name: input.format }, video);
  const start: Start = record
    ? {
        at: record.at,
        offsetMinutes: record.offsetMinutes,
        known: record.known,
        source: record.guessed ? 'file-date' : 'container',
      }
    : startOutside({ path, modifiedMs }, created, Number(context.duration) / 1000);
  const leaps = record?.leaps ?? [];
  const leapAt = (ms: number) => {
    let sum = 0;
    for (let [i, at] = [0, 0]; i + 1 < leaps.length && (at += leaps[i]!) <= Math.round(ms); i += 2)
      sum += leaps[i + 1]!;
    return sum;
  };
  return { start, leapAt };
}

/** Copies from the keyframe at or before a range to its end, and keeps each frame's wall time. */
export async function copyRange(
  bytes: Bytes,
  order: RangeOrder,
): Promise<{ ending: string; start: Start; fromMs: number }> {
  await using input = await Input.open(bytes);
  const [{ context }, file] = [input, bytes.name];
  const video = context.streams.find(isVideo);
  if (!video || !LISTED.includes(input.format)) throw new YaguraError('range-format', { file });
  const lengthMs = Number(context.duration) / 1000;
  if (lengthMs > 0 && order.fromMs >= lengthMs)
    throw new YaguraError('range-outside', { file, length: formatDuration(lengthMs) });
  const sounds = context.streams.filter(({ codecpar }) => codecpar.codecType === AVMEDIA_TYPE_AUDIO);
  const fitting = (kinds: RegExp) => sounds.find(({ codecpar }) => kinds.test(codecName(codecpar.codecId)));
  const sound = fitting(IN_MP4) ?? fitting(IN_MOV);
  const ending = sound && !fitting(IN_MP4) ? 'mov' : 'mp4';
  const [originMs, { start, leapAt }] = [originOf(video), clockOf(input, video, order, file)];
  const endMs = originMs + (order.toMs ?? Infinity);

  await seek(input, video, order.fromMs);
  using output = new Remuxer(order.output, ending, sound ? [video, sound] : [video]);
  using packet = newPacket();
  const copied = { firstMs: NaN, stamp: null as EpochMs | null, shownUntilMs: -Infinity, over: false };
  for (; (await context.readFrame(packet)) >= 0; packet.unref()) {
    const stream: Stream | undefined = [video, sound].find((each) => each?.index === packet.streamIndex);
    const times = stream && timesOf(packet, stream);
    if (!times) continue;
    if (copied.over && (!sound || times.dts >= endMs + INTERLEAVE_MS)) break;
    if (stream === video && Number.isNaN(copied.firstMs) && packet.isKeyframe)
      Object.assign(copied, { firstMs: times.pts, stamp: axisTime(packet.data!) });
    // Only before a picture that is shown after all so far is nothing missing.
    if (stream === video && times.pts >= copied.shownUntilMs - 1 && !copied.over) {
      copied.over = copied.shownUntilMs >= endMs - 1;
      copied.shownUntilMs = times.pts + Number(packet.duration) * msPerTick(video);
    }
    if (times.pts >= copied.firstMs && (stream === video ? !copied.over : times.pts < endMs))
      output.write(packet, stream, Number(stream !== video), -copied.firstMs);
  }
  input.check();
  if (output.times.length === 0) throw new YaguraError('no-frames', { file });
  const fromMs = copied.firstMs - originMs;
  const own: Start =
    copied.stamp === null
      ? { ...start, at: Math.round(start.at + fromMs + leapAt(fromMs)) }
      : { ...start, at: copied.stamp, source: 'stream', known: 'instant' };
  output.finish({ start: own, recordedAt: (ms) => ms + leapAt(fromMs + ms) - leapAt(fromMs) });
  return { ending, start: own, fromMs };
}
