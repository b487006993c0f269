import * as z from 'zod/mini';
import { YaguraError } from '../../../common/errors.ts';
import type { Start } from '../../../common/recording.ts';
import { toReading } from '../../../common/time/units.ts';
import type { PacketLog } from '../../index/packet-log.ts';
import type { Demuxer } from './demuxer.ts';
import { isVideo } from './tracks.ts';

// Files that Yagura writes carry each frame's wall time in a tag, which docs/making.md describes.

export const CLOCK_TAG = 'YAGURA_CLOCK';
const CLOCK_VERSION = 1;
/** Sound may run a little beyond the pictures. */
const LENGTH_TOLERANCE_MS = 400;

const recordSchema = z.object({
  version: z.literal(CLOCK_VERSION),
  at: z.number().check(z.minimum(-1e13), z.maximum(1e14)),
  offsetMinutes: z.int().check(z.minimum(-1440), z.maximum(1440)),
  known: z.enum(['reading', 'instant', 'both']),
  guessed: z.boolean(),
  lengthMs: z.number(),
  frames: z.int(),
  leaps: z.array(z.int().check(z.minimum(-1e13), z.maximum(1e13))),
});

/** `times` are the frames' in the file, and `recorded` theirs from `start` on the recorder's clock. */
export function clockRecord(start: Start, times: Float64Array, recorded: Float64Array, lengthMs: number): string {
  const leaps: number[] = [];
  for (let frame = 1, last = 0; frame < times.length; frame++) {
    const leap = recorded[frame]! - recorded[frame - 1]! - (times[frame]! - times[frame - 1]!);
    if (leap !== 0) leaps.push(times[frame]! - times[last]!, leap);
    if (leap !== 0) last = frame;
  }
  const { at, offsetMinutes, known, source } = start;
  const record = {
    at: at + recorded[0]!,
    offsetMinutes,
    known,
    guessed: source === 'file-date',
    lengthMs,
    frames: times.length,
    leaps,
  };
  return JSON.stringify({ version: CLOCK_VERSION, ...record });
}

/** Another program may have cut the file and kept the tag, and then it is not believed. */
export function statedClock(
  { context }: Pick<Demuxer, 'context'>,
  file: string,
): z.infer<typeof recordSchema> | undefined {
  let stored: { version?: unknown } | null;
  try {
    stored = JSON.parse(context.metadata?.get(CLOCK_TAG) ?? 'null') as typeof stored;
  } catch {
    return undefined;
  }
  if (Number(stored?.version) > CLOCK_VERSION) throw new YaguraError('newer-format', { file });
  const record = recordSchema.safeParse(stored).data;
  const listed = context.streams.filter(isVideo).map(({ nbFrames }) => Number(nbFrames))[0];
  const isWhole = listed
    ? listed === record?.frames
    : Math.abs(Number(context.duration) / 1000 - (record?.lengthMs ?? 0)) <= LENGTH_TOLERANCE_MS;
  return isWhole ? record : undefined;
}

/** Gives a log the times in a file's tag. */
export function readClockRecord(demuxer: Demuxer, log: PacketLog): void {
  const record = statedClock(demuxer, log.fileName);
  if (!record) return;
  const { at, offsetMinutes, known, guessed, leaps } = record;
  Object.assign(log.facts, {
    clock: guessed ? 'file-date' : 'container',
    clockIsUtc: known === 'instant',
    offsetMinutes: known === 'both' ? offsetMinutes : undefined,
    ownClock: true,
  });
  let [afterMs, reading] = [0, toReading(at, known === 'instant' ? 0 : offsetMinutes)];
  log.stated.push({ afterMs, reading });
  for (let i = 0; i + 1 < leaps.length && leaps[i]! > 0; i += 2)
    log.stated.push({ afterMs: (afterMs += leaps[i]!), reading: (reading += leaps[i]! + leaps[i + 1]!) });
}
