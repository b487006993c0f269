import type { Start } from '../../common/recording.ts';
import { SECOND } from '../../common/time/units.ts';
import { byName } from '../folder.ts';
import { timeInPath } from '../time/name-time.ts';
import { cameraOf } from './camera-name.ts';
import { openFilePart } from './file-part.ts';
import { startsApart } from './join.ts';
import type { OpenOptions } from './part.ts';

/** What the beginning of a file tells. The length of a long one is a guess from its bit rate. */
interface Glance {
  start: Start;
  /** Its format, codec and the recorder's number for the camera. */
  kind: string;
  lengthMs: number;
  exact: boolean;
}

/** Names are up to 12 s off, and recorders repeat a few seconds at a join. */
const SLACK_MS = 15 * SECOND;
/** With no time in their names, only their clocks say that files belong together, so those must meet. */
const UNNAMED_SLACK_MS = 2 * SECOND;
const TAIL_BYTES = 12 * 1024 * 1024;
const LOOKED_AT = { ofMany: 4, named: 16, unnamed: 64, unnamedInAll: 256 };

/** For sorting. Null for a name that has no time. */
export function namedTime(path: string): number | null {
  const time = timeInPath(path);
  return time && 'reading' in time ? time.reading : time && 'instant' in time ? time.instant : null;
}

async function glance(path: string, options: OpenOptions): Promise<Glance | null> {
  await using part = await openFilePart({ path, channel: 1 }, { ...options, timesOnly: true }).catch(() => null);
  if (!part) return null;
  const { start, table, index, reel } = part;
  const kind = `${index.facts.format} ${index.facts.track} ${index.facts.video?.codecId}`;
  const seen = { start, kind, lengthMs: table.data.durationMs / index.done, exact: index.done === 1 };
  if (seen.exact || start.source !== 'stream') return seen;
  // A recorder's stream can be read from anywhere, so its last few seconds give its end.
  const range = { from: Math.max(0, reel.file.bytes - TAIL_BYTES) };
  await using tail = await openFilePart({ path, channel: 1, range }, { keys: options.keys, timesOnly: true }).catch(
    () => null,
  );
  while (await tail?.grow());
  if (tail?.start.source !== 'stream') return seen;
  return { ...seen, lengthMs: startsApart(start, tail.start) + tail.table.data.durationMs, exact: true };
}

function relation(a: Glance | null, b: Glance | null, slackMs: number): 'overlaps' | 'follows' | 'apart' {
  if (!a || !b) return 'apart';
  const gapMs = startsApart(a.start, b.start) - a.lengthMs;
  const doubtMs = a.exact ? 0 : a.lengthMs / 2;
  const repeatedMs = Math.min(slackMs, Math.max(a.lengthMs / 4, Math.min(SECOND, a.lengthMs / 2)));
  if (gapMs < -Math.max(repeatedMs, doubtMs)) return 'overlaps';
  return gapMs <= Math.max(slackMs, doubtMs) ? 'follows' : 'apart';
}

async function split(files: string[], acrossGaps: boolean, options: OpenOptions): Promise<string[][]> {
  const separate = files.map((file) => [file]);
  const times = new Map(files.map((file) => [file, namedTime(file)]));
  const named = times.get(files[0]!) !== null;
  if (files.length === 1) return separate;
  const sorted = files.toSorted((a, b) => (named ? times.get(a)! - times.get(b)! : byName(a, b)));
  const whole = named && (acrossGaps || files.length > LOOKED_AT.named);

  const runs: string[][] = [];
  let before: Glance | null = null;
  for (const file of whole ? sorted.slice(0, LOOKED_AT.ofMany) : sorted) {
    const seen = await glance(file, options);
    const related = relation(before, seen, named ? SLACK_MS : UNNAMED_SLACK_MS);
    // One camera does not film twice at once, so then the names do not tell the cameras apart.
    if (related === 'overlaps' || (!named && (!seen || seen.start.source === 'file-date'))) return separate;
    if (related === 'follows' && (named || (before!.exact && before!.kind === seen!.kind))) runs.at(-1)!.push(file);
    else runs.push([file]);
    before = seen;
  }
  return whole ? [sorted] : runs;
}

/**
 * Sorts files into runs that each play as one source. A run is one camera's files, by their names, that do not
 * overlap. With `acrossGaps`, as for a folder, they need not follow on from each other.
 */
export async function findRuns(files: string[], acrossGaps: boolean, options: OpenOptions): Promise<string[][]> {
  const runs: string[][] = [];
  const cameras = [...Map.groupBy(files, cameraOf).values()];
  // Files with no time in their names must each be opened, which would hold up a large archive.
  const unnamed = cameras.filter((own) => own.length > 1 && namedTime(own[0]!) === null);
  const unread = new Set(unnamed.filter((own) => own.length > LOOKED_AT.unnamed));
  if (unnamed.filter((own) => !unread.has(own)).flat().length > LOOKED_AT.unnamedInAll)
    for (const own of unnamed) unread.add(own);
  for (const own of cameras) {
    for (const run of unread.has(own) ? own.map((file) => [file]) : await split(own, acrossGaps, options))
      runs.push(run);
  }
  const order = new Map(files.map((file, i) => [file, i]));
  return runs.sort((a, b) => order.get(a[0]!)! - order.get(b[0]!)!);
}
