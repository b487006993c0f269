import { writeFile } from 'node:fs/promises';
import type { StillType } from '../common/api/settings.ts';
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
import { writeWhole } from './output.ts';
import type { Playable } from './playable.ts';

export interface SnapshotRequest {
  /** A frame's number, or a time. */
  which: number | TypedTime;
  output: string;
  type: StillType;
  replace: boolean;
  deinterlace?: boolean;
}

export interface Snapshot {
  frame: number;
  width: number;
  height: number;
  start: Start;
  recordedMs: number;
  /** The time asked for lies in a gap, so the frame is the last one before it. */
  inGap: boolean;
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

/** Writes one frame of a wholly indexed recording as a picture file. */
export async function snapshot(recording: Playable, request: SnapshotRequest, threads: number): Promise<Snapshot> {
  const { name: file, table, info } = recording;
  if (!info.video) throw new YaguraError('sound-only', { file });
  const elapsed = typeof request.which === 'number' ? null : elapsedAt(request.which, info.start, table);
  const frame = typeof request.which === 'number' ? request.which : table.frameAt(elapsed!);
  if (frame >= table.count) throw new YaguraError('no-frame', { file, frame, last: table.count - 1 });

  await using decoder = new FrameDecoder(recording);
  const picture = await decoder.decode(frame, { alone: true, threads });
  if (!picture) throw new YaguraError('frame-damaged', { file, frame });
  using deinterlacer = new Deinterlacer();
  const bytes = await encodeStill(
    request.deinterlace ? await deinterlacer.apply(picture) : picture,
    info.video,
    request.type,
  );
  await writeWhole(request.output, (path) => writeFile(path, bytes), { replace: request.replace });
  return {
    frame,
    ...turned(picture, info.video.rotation),
    start: info.start,
    recordedMs: table.recordedTimeOf(frame),
    inGap: elapsed !== null && table.holeAt(elapsed) !== null,
  };
}
