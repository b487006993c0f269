import { YaguraError } from '../../common/errors.ts';
import { FrameTable } from '../../common/frame-table.ts';
import { lastAtOrBefore } from '../../common/search.ts';
import type { ReadingMs } from '../../common/time/units.ts';
import type { Facts, Reel, VideoTrack } from '../formats/format.ts';
import { KEY, PacketLog } from './packet-log.ts';
import { timeFrames, type Timing } from './timing.ts';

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
  /** The times of the packets before that frame, counted from it. */
  leadMs: number[];
  firstReading: ReadingMs | null;
  leaps?: Timing['leaps'];
  /** From 0 to 1. */
  done: number;
}

export const trackIn = ({ facts }: Index, packet: number): VideoTrack =>
  facts.changes.findLast((change) => change.packet <= packet)?.video ?? facts.video!;

/** The time that its container gives a frame. */
export function mediaTimeOf({ firstMediaMs, table, leaps = [] }: Index, frame: number): number {
  const from = leaps[lastAtOrBefore(leaps.length, (i) => leaps[i]!.frame, frame)] ?? {
    frame: 0,
    mediaMs: firstMediaMs,
  };
  return from.mediaMs + table.recordedTimeOf(frame) - table.recordedTimeOf(from.frame);
}

/** The reverse, for sound that is read on from the frame `key`. */
export function elapsedAtMedia(index: Index, key: number, mediaMs: number): number {
  const { table, leaps = [] } = index;
  const frame = leaps[lastAtOrBefore(leaps.length, (i) => leaps[i]!.mediaMs, mediaMs)]?.frame ?? key;
  return table.timeOf(frame) + mediaMs - mediaTimeOf(index, frame);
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

function snapshot(log: PacketLog, packetCount: number, done: number): Index | null {
  const timing = timeFrames(log, packetCount);
  if (!timing || !(log.facts.video ?? log.facts.soundOnly)) return null;
  const { frames, ...rest } = timing;
  return {
    ...rest,
    facts: structuredClone(log.facts),
    table: new FrameTable(frames),
    offsets: log.offsets.slice(0, packetCount),
    sizes: log.sizes.slice(0, packetCount),
    leadInMs: Math.round(timing.firstMediaMs - log.originMs!),
    done,
  };
}

/** The packet at which time first breaks off, by a hole or a step back. */
function firstBreak({ table }: Index): number | null {
  const { holes, lags } = table.data;
  const frame = Math.min(
    holes[0] ? table.frameAt(holes[0].to) : Infinity,
    lags.find(({ ms }) => ms > 500)?.frame ?? Infinity,
  );
  return frame < Infinity ? table.packetOf(frame) : null;
}

/** Scans a reel and yields its index as it grows. Each is a prefix of the next, and the last is whole. */
export async function* buildIndex(reel: Reel, step: Step): AsyncGenerator<Index, void> {
  const { file } = reel;
  const log = new PacketLog(file.name, reel.rate);
  let waitMs = FIRST_REPORT_MS;
  let due: number | undefined;
  for await (const bytes of inSteps(reel.scan(log), step)) {
    due ??= performance.now() + waitMs;
    if (performance.now() < due || bytes >= file.bytes) continue;
    // The last group may still gain pictures that are shown among its own, so it is left out.
    const whole = log.flags.subarray(0, log.count).findLastIndex((flags) => flags & KEY);
    const began = performance.now();
    const index = whole > 0 && snapshot(log, whole, Math.min(0.99, bytes / file.bytes));
    if (!index) continue;
    if (reel.openEnded && firstBreak(index) !== null) break;
    // Reports are spaced so that making them stays a small part of the work, however long the file.
    waitMs = Math.max(Math.min(waitMs * 4, LONGEST_WAIT_MS), (performance.now() - began) * 10);
    yield index;
    due = performance.now() + waitMs;
  }
  log.facts.endsDamaged = log.damagePending;
  let index = snapshot(log, log.count, 1);
  if (index && reel.openEnded) {
    log.facts.cutOff = log.facts.endsDamaged = false;
    index = snapshot(log, firstBreak(index) ?? log.count, 1);
  }
  if (!index) throw new YaguraError('no-frames', { file: file.name });
  yield index;
}
