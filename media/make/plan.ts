import { AV_CODEC_ID_H264 } from 'node-av/constants';
import type { Run } from '../../common/api/jobs.ts';
import { isOneOf } from '../../common/api/making.ts';
import { YaguraError } from '../../common/errors.ts';
import { sameSize } from '../../common/picture.ts';
import type { VideoInfo } from '../../common/recording.ts';
import { describeVideo } from '../decode/describe.ts';
import type { FileFormat } from '../encode/file-writer.ts';
import { AccessUnits } from '../formats/access-units.ts';
import { firstPicture } from '../formats/bitstream.ts';
import type { VideoTrack } from '../formats/format.ts';
import { Recording } from '../recording.ts';
import { copiable } from './copying.ts';
import { type Cut, type Piece, takeAt } from './cut.ts';
import { fileAt } from './take.ts';
import type { Tools } from './tools.ts';

export interface Step extends Run {
  /** Its pictures are of another kind than the output's, and are brought to that. */
  foreign?: boolean;
}

/** How a cut is written with as few pictures encoded as can be. */
export interface Plan {
  /** What the output's pictures are like. */
  video: VideoInfo;
  track: VideoTrack;
  steps: Step[];
  /** How many places a picture may be stored after where it is shown. */
  reorder: number;
}

export interface Demands {
  format: FileFormat;
  /** Nothing may be encoded. */
  untouched: boolean;
  /** Only what every browser plays is copied. */
  plain: boolean;
  /** All pictures are to be of one size. */
  oneSize: boolean;
}

/** Frames that one decoder runs through with no break. `at` is their place in the output. */
interface Section extends Piece {
  at: number;
  video: VideoInfo;
  track: VideoTrack;
}

async function sectionsOf(cut: Cut): Promise<Section[]> {
  const { owners, frames } = cut;
  const breaks = cut.takes.map(({ table }) => {
    const damaged = table.data.holes.filter((hole) => hole.damaged).map(({ to }) => table.frameAt(to));
    return new Set([...table.data.restarts, ...damaged]);
  });
  const sections: Section[] = [];
  for (const [at, frame] of frames.entries()) {
    if (at > 0 && owners[at] === owners[at - 1] && frame === frames[at - 1]! + 1 && !breaks[owners[at]!]!.has(frame)) {
      sections.at(-1)!.to++;
      continue;
    }
    const take = takeAt(cut, at);
    await using footage = take.footage;
    const track = footage.trackOf(take.table.packetOf(frame));
    const known = footage instanceof Recording ? footage.videoFrom(take.table.packetOf(frame)) : undefined;
    sections.push({
      take,
      from: frame,
      to: frame + 1,
      at,
      track,
      video: known ?? (await describeVideo(footage, frame)),
    });
  }
  return sections;
}

const keysIn = ({ take: { table }, from, to }: Section): Uint32Array =>
  table.data.keys.subarray(table.groupOf(from) + Number(!table.isKey(from)), table.groupOf(to - 1) + 1);

/** H.264's open keyframes count on from the pictures before them, so they cannot follow any but their own. */
async function firstEntry(section: Section, untouched: boolean): Promise<number> {
  const [{ take, from, to, at, track }, keys] = [section, keysIn(section)];
  const { footage, table } = take;
  if (track.codecId !== AV_CODEC_ID_H264 || untouched || (from === 0 && at === 0)) return keys[0] ?? to;
  await using _read = footage;
  const packets = footage.packets();
  try {
    for (const key of keys) {
      const unit = new AccessUnits(track).read((await packets.read(table.packetOf(key), 1))[0]!);
      if (unit && firstPicture(track.codecId, unit.data)?.kind === 'key') return key;
    }
    return to;
  } finally {
    await packets.close();
  }
}

function canCopy({ video, track }: Section, { format, untouched, plain }: Demands): boolean {
  if (track.untimed || (video.codec === 'mjpeg' && format === 'ts')) return false;
  if (video.rotation && (format === 'ts' || format === 'avi') && !untouched) return false;
  if (untouched) return isOneOf(['h264', 'h265', 'mjpeg', 'mpeg4'], video.codec);
  return plain ? video.codec === 'h264' && video.webCodec !== null : isOneOf(['h264', 'h265', 'mjpeg'], video.codec);
}

const kindOf = ({ video }: Section): string => `${video.codec} ${video.width}x${video.height}`;

/** Null where every picture has to be encoded. */
export async function planCopying(cut: Cut, demands: Demands, { note }: Tools): Promise<Plan | null> {
  const sections = await sectionsOf(cut);
  const lengthOf = (own: Section[]) => own.reduce((sum, { from, to }) => sum + to - from, 0);
  const kinds = [
    ...Map.groupBy(
      sections.filter((section) => canCopy(section, demands)),
      kindOf,
    ).values(),
  ];
  const model = kinds.sort((a, b) => lengthOf(b) - lengthOf(a))[0]?.[0];
  const fits = (section: Section) =>
    canCopy(section, demands) &&
    section.video.codec === model!.video.codec &&
    section.video.rotation === model!.video.rotation &&
    (!demands.oneSize || demands.untouched || sameSize(section.video, model!.video));
  const foreign = new Set(sections.filter((section) => !fits(section)));
  for (const section of foreign) {
    const values = { file: fileAt(section.take, section.from), kind: kindOf(section) };
    if (demands.untouched) throw new YaguraError('cannot-copy', values);
    note(section.track.untimed ? 'untimed' : 'other-kind', values);
  }
  if (!model || (foreign.size > 0 && model.video.rotation !== 0)) return null;

  const plan: Plan = { video: model.video, track: model.track, steps: [], reorder: 0 };
  for (const section of sections) {
    const { take, from, to, at } = section;
    const add = (first: number, end: number, how: Run['how']) =>
      end > first &&
      plan.steps.push({ from: at + first - from, to: at + end - from, how, foreign: foreign.has(section) });
    const entry = foreign.has(section) ? to : await firstEntry(section, demands.untouched);
    const { end, reorder } = entry < to ? copiable(take.table, entry, to) : { end: to, reorder: 0 };
    if (!foreign.has(section) && entry > (keysIn(section)[0] ?? to)) note('open-groups', { file: fileAt(take, from) });
    if (demands.untouched && (entry > from || end < to))
      throw new YaguraError('cannot-copy', { file: fileAt(take, from), kind: kindOf(section) });
    add(from, entry, 'encoded');
    add(entry, end, 'copied');
    add(end, to, 'encoded');
    plan.reorder = Math.max(plan.reorder, reorder);
  }
  if (!foreign.has(sections[0]!)) plan.video = sections[0]!.video;
  return plan;
}
