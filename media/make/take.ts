import type { Input, Moment, Range } from '../../common/api/making.ts';
import { YaguraError } from '../../common/errors.ts';
import type { FrameTable } from '../../common/frame-table.ts';
import type { Mask } from '../../common/masks.ts';
import type { MarkIndex } from '../../common/overlays.ts';
import type { Rotation } from '../../common/picture.ts';
import { cameraNameOf, fileName, type Start } from '../../common/recording.ts';
import { formatReading, formatZone } from '../../common/time/format.ts';
import { elapsedOf, readingsOf } from '../../common/time/locate.ts';
import { parseTime } from '../../common/time/parse.ts';
import type { Span } from '../../common/time/spans.ts';
import { toReading } from '../../common/time/units.ts';
import { regionInCell } from '../../common/view.ts';
import type { Playable } from '../playable.ts';
import { Recording } from '../recording.ts';
import type { OpenOptions } from '../sources/part.ts';

/** One camera's footage, with what is to be done to it. Its times count from its first frame. */
export interface Take {
  /** The camera's. */
  name: string;
  input: Input;
  footage: Playable;
  table: FrameTable;
  start: Start;
  /** Where its first frame is on the clock that all of a job's footage shares. */
  originMs: number;
  masks: Mask[];
  mutes: Span[];
  marks?: MarkIndex;
  /** They have its rig's other pictures. */
  partners: { footage: Playable; afterMs: number; masks: Mask[] }[];
  /** A mosaic's frames are moments at which these are seen together. Its footage is the first one's. */
  tiles?: Take[];
}

function asStored({ masks, framing, ...rest }: Input, rotation: Rotation): Input {
  const back = {
    rotation: ((360 - rotation) % 360) as Rotation,
    flipX: false,
    flipY: false,
    rect: { left: 0, top: 0, width: 1, height: 1 },
  };
  return {
    ...rest,
    upright: false,
    masks: masks?.map((mask) => ({
      ...mask,
      keys: mask.keys.map((key) => ({ ...key, region: regionInCell(back, key.region) })),
    })),
    framing: framing && { ...framing, crop: framing.crop && regionInCell(back, framing.crop) },
  };
}

export function takeOf(footage: Playable, given: Input): Take {
  const input = given.upright ? asStored(given, footage.video?.rotation ?? 0) : given;
  const { table, info } = footage;
  const { start } = info;
  const at = (moment: Moment) => (typeof moment === 'number' ? moment : elapsedOf(parseTime(moment), start, table));
  return {
    name: input.name ?? cameraNameOf(input.source, info.channels),
    input,
    footage,
    table,
    start,
    originMs: input.originMs ?? start.at + (input.correctionMs ?? 0),
    masks: (input.masks ?? []).map((mask) => ({
      ...mask,
      keys: mask.keys.map((key) => ({ ...key, at: at(key.at) })).sort((a, b) => a.at - b.at),
    })),
    mutes: (input.mutes ?? []).map(({ from, to }) => ({ from: at(from ?? 0), to: at(to ?? Infinity) })),
    partners: [],
  };
}

export async function openTake(input: Input, opening: OpenOptions): Promise<Take> {
  const take = takeOf(await Recording.whole(input.source, opening), input);
  // Whoever mistypes a stretch to mute must not be left thinking that it is silent.
  for (const mute of take.mutes) framesIn(take, mute);
  for (const { source, afterMs, masks } of input.partners ?? []) {
    const footage = await Recording.whole(source, opening);
    take.partners.push({
      footage,
      masks: takeOf(footage, { source, masks }).masks,
      afterMs: afterMs ?? footage.info.start.at - take.start.at,
    });
  }
  return take;
}

/** Where a range lies in a take, which it may reach beyond. Seconds count from `firstMs` on the shared clock. */
export function spanIn({ start, table, originMs }: Take, { from, to }: Range, firstMs: number): Span {
  const at = (moment: Moment) => {
    if (typeof moment === 'number') return moment - originMs;
    const time = parseTime(moment);
    return time.kind === 'elapsed' ? firstMs + time.ms - originMs : elapsedOf(time, start, table);
  };
  return { from: from === undefined ? -Infinity : at(from), to: to === undefined ? Infinity : at(to) };
}

/** The name of the file that a frame is in. */
export const fileAt = ({ footage, table }: Take, frame: number): string =>
  fileName(footage.info.parts.findLast(({ from }) => from <= table.timeOf(frame))?.path ?? footage.name);

/** A time as viewers are shown it. One that is only guessed from the file's date must not look like the recorder's. */
export function shownTime({ at, offsetMinutes, source, known }: Start, recordedMs: number): string {
  const zone = known === 'reading' ? '' : ` ${formatZone(offsetMinutes)}`;
  return `${source === 'file-date' ? '~' : ''}${formatReading(toReading(at + recordedMs, offsetMinutes))}${zone}`;
}

/** What its clock read at its start and its end. */
export function realSpan({ start, table }: Take): { from: string; to: string } {
  const { from, to } = readingsOf(start, table);
  return { from: formatReading(from), to: formatReading(to) };
}

/** From the frame that is shown at a span's start to the last that begins before its end. It may be empty. */
export function framesDuring({ table }: Take, span: Span): Span {
  const from = table.shownAt(span.from) ?? table.frameAt(span.from) + 1;
  return { from, to: span.to > span.from ? Math.max(from, table.frameAt(Math.ceil(span.to) - 1) + 1) : from };
}

export function framesIn(take: Take, span: Span): Span {
  const frames = framesDuring(take, span);
  if (frames.to > frames.from) return frames;
  const isBackwards = span.to <= span.from;
  throw new YaguraError(isBackwards ? 'range-backwards' : 'range-empty', {
    file: take.footage.name,
    ...realSpan(take),
  });
}
