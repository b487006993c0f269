import { writeFile } from 'node:fs/promises';
import type { StillType } from '../common/api/settings.ts';
import type { Remapper } from '../common/dewarp/remapper.ts';
import type { Reshaping } from '../common/dewarp/request.ts';
import { YaguraError } from '../common/errors.ts';
import type { FrameTable } from '../common/frame-table.ts';
import { turned } from '../common/picture.ts';
import type { Start } from '../common/recording.ts';
import { formatReading } from '../common/time/format.ts';
import { elapsedOf, readingsOf } from '../common/time/locate.ts';
import type { TypedTime } from '../common/time/parse.ts';
import { Deinterlacer } from './decode/deinterlacer.ts';
import { FrameDecoder } from './decode/frame-decoder.ts';
import { encodeStill } from './decode/still.ts';
import { Dewarper, type Reshaped } from './dewarper.ts';
import { writeWhole } from './output.ts';
import type { Playable } from './playable.ts';

export interface SnapshotRequest {
  /** A frame's number, or a time. */
  which: number | TypedTime;
  output: string;
  type: StillType;
  replace: boolean;
  deinterlace?: boolean;
  reshaping?: Reshaping;
}

export interface Snapshot {
  frame: number;
  width: number;
  height: number;
  start: Start;
  recordedMs: number;
  /** The time asked for lies in a gap, so the frame is the last one before it. */
  inGap: boolean;
  reshaped?: Reshaped;
}

function elapsedAt(time: TypedTime, start: Start, table: FrameTable): number {
  const span = readingsOf(start, table);
  const elapsed = elapsedOf(time, start, table);
  if (elapsed < 0 || elapsed >= table.data.durationMs) {
    const [at, from, to] = [span.from + table.recordedTimeAt(elapsed), span.from, span.to].map(formatReading) as [
      string,
      string,
      string,
    ];
    throw new YaguraError('time-outside', { at, from, to });
  }
  return elapsed;
}

/** The frame that a recording has at that instant. */
function frameDuring({ name: file, table, info }: Playable, at: number): number {
  const frame = table.shownAt(table.elapsedAtRecorded(at - info.start.at));
  if (frame === null) throw new YaguraError('rig-gap', { file });
  return frame;
}

/** Writes one frame of a wholly indexed recording as a picture file. `partners` have a rig's other pictures. */
export async function snapshot(
  [recording, ...partners]: [Playable, ...Playable[]],
  request: SnapshotRequest,
  { threads, newRemapper }: { threads: number; newRemapper: () => Remapper },
): Promise<Snapshot> {
  const { name: file, table, info } = recording;
  const silent = [recording, ...partners].find(({ video }) => !video);
  if (silent) throw new YaguraError('sound-only', { file: silent.name });
  const elapsed = typeof request.which === 'number' ? null : elapsedAt(request.which, info.start, table);
  const frame = typeof request.which === 'number' ? request.which : table.frameAt(elapsed!);
  if (frame >= table.count) throw new YaguraError('no-frame', { file, frame, last: table.count - 1 });

  await using held = new AsyncDisposableStack();
  const pictureOf = async (own: Playable, number: number) => {
    const picture = await held.use(new FrameDecoder(own)).decode(number, { alone: true, threads });
    if (!picture) throw new YaguraError('frame-damaged', { file: own.name, frame: number });
    return request.deinterlace ? held.use(new Deinterlacer()).apply(picture) : picture;
  };
  const recordedMs = table.recordedTimeOf(frame);
  const recorded = await pictureOf(recording, frame);
  const dewarper = request.reshaping && held.use(new Dewarper(newRemapper(), request.reshaping));
  await dewarper?.load(0, recorded, info.video!);
  const at = info.start.at + (elapsed === null ? recordedMs : table.recordedTimeAt(elapsed));
  for (const [i, partner] of partners.entries())
    await dewarper!.load(i + 1, await pictureOf(partner, frameDuring(partner, at)), partner.video!);

  const [picture, video] = dewarper ? [dewarper.draw(), dewarper.video] : [recorded, info.video!];
  const bytes = await encodeStill(picture, video, request.type);
  await writeWhole(request.output, (path) => writeFile(path, bytes), { replace: request.replace });
  return {
    frame,
    ...turned(picture, video.rotation),
    start: info.start,
    recordedMs,
    inGap: elapsed !== null && table.holeAt(elapsed) !== null,
    reshaped: dewarper?.settled,
  };
}
