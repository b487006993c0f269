import { YaguraError } from '../../common/errors.ts';
import { FrameTable } from '../../common/frame-table.ts';
import type { VideoInfo } from '../../common/recording.ts';
import type { ReadingMs } from '../../common/time/units.ts';
import { describeVideo } from '../decode/describe.ts';
import type { MediaFile } from '../file.ts';
import type { Facts, Format } from '../formats/format.ts';
import { KEY, PacketLog } from './packet-log.ts';
import { timeFrames } from './timing.ts';

/** All that is known of one channel of a file from its bytes, at 24 bytes a frame. */
export interface Index {
  facts: Facts;
  table: FrameTable;
  /** Per packet: where it is stored, with whatever the container wraps it in. */
  offsets: Float64Array;
  sizes: Uint32Array;
  firstMediaMs: number;
  /** How long after the file's own beginning the first frame that can be decoded comes. */
  leadInMs: number;
  firstReading: ReadingMs | null;
  /** From 0 to 1. */
  done: number;
}

/** An index with the look of its pictures, which takes decoding one. */
export interface DescribedIndex extends Index {
  video: VideoInfo;
}

/** A small file is indexed whole before this, and is announced once. */
const FIRST_REPORT_MS = 60;
const LONGEST_WAIT_MS = 3000;

/** Runs one short piece of the work, for a caller that wants a say in when. */
export type Step = <Result>(work: () => Promise<Result>) => Promise<Result>;

async function* inSteps(scan: AsyncGenerator<number, void>, step: Step): AsyncGenerator<number, void> {
  try {
    for (let next; !(next = await step(() => scan.next())).done;) yield next.value;
  } finally {
    await scan.return();
  }
}

/** Scans a file and yields its index as it grows. Each is a prefix of the next, and the last is whole. */
export async function* buildIndex(
  file: MediaFile,
  format: Format,
  channel: number,
  step: Step,
): AsyncGenerator<DescribedIndex, void> {
  const log = new PacketLog(file.name);
  let video: VideoInfo | undefined;

  async function snapshot(packetCount: number, done: number): Promise<DescribedIndex | null> {
    const timing = timeFrames(log, packetCount);
    if (!timing || !log.facts.video) return null;
    const index = {
      facts: structuredClone(log.facts),
      table: new FrameTable(timing.frames),
      offsets: log.offsets.slice(0, packetCount),
      sizes: log.sizes.slice(0, packetCount),
      firstMediaMs: timing.firstMediaMs,
      leadInMs: Math.round(timing.firstMediaMs - log.originMs!),
      firstReading: timing.firstReading,
      done,
    };
    video ??= await step(() => describeVideo(file, format, index));
    return { ...index, video };
  }

  let waitMs = FIRST_REPORT_MS;
  let due: number | undefined;
  for await (const bytes of inSteps(format.scan(file, channel, log), step)) {
    due ??= performance.now() + waitMs;
    if (performance.now() < due || bytes >= file.bytes) continue;
    // The last group may still gain pictures that are shown among its own, so it is left out.
    const whole = log.flags.subarray(0, log.count).findLastIndex((flags) => flags & KEY);
    const began = performance.now();
    const index = whole > 0 && (await snapshot(whole, Math.min(0.99, bytes / file.bytes)));
    if (!index) continue;
    // Reports are spaced so that making them stays a small part of the work, however long the file.
    waitMs = Math.max(Math.min(waitMs * 4, LONGEST_WAIT_MS), (performance.now() - began) * 10);
    yield index;
    due = performance.now() + waitMs;
  }
  const index = await snapshot(log.count, 1);
  if (!index) throw new YaguraError('no-frames', { file: file.name });
  yield index;
}
