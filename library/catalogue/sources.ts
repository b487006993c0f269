import { type LibrarySource, onQueryClock } from '../../common/api/library.ts';
import { YaguraError } from '../../common/errors.ts';
import { MAX_FOLDER_ENTRIES } from '../../common/limits.ts';
import type { Source } from '../../common/recording.ts';
import { clamp, DAY, HOUR, type ReadingMs } from '../../common/time/units.ts';
import { byCamera, dayOf } from './cameras.ts';
import { findRecordings, publicPart, type Stored } from './search.ts';
import type { Tables } from './tables.ts';

/** A source is indexed from its first file on, so all that comes before a moment holds up its picture. */
const MOST_BEFORE = { bytes: 500e6, files: 200 };

/** The recordings that can be read now, the earliest first. Fails if there are none. */
export function atHand(found: Stored[]): Stored[] {
  if (found.length === 0) throw new YaguraError('library-nothing');
  const online = found.filter(({ offline }) => !offline);
  if (online.length === 0) throw new YaguraError('library-offline', { folder: found[0]!.root });
  return [...new Map(online.map((each) => [each.id, each])).values()].sort((a, b) => a.start - b.start);
}

/** A recorder may reveal its zone in some files and not in others, and then only their clock faces can be compared. */
function inOrder(own: Stored[]): Stored[] {
  const zone = own.some(({ known }) => known === 'reading') ? undefined : 0;
  return own.toSorted((a, b) => onQueryClock(a, a.start, zone) - onQueryClock(b, b.start, zone));
}

const byCameras = (all: Stored[]): Stored[][] =>
  Array.from(Map.groupBy(all, ({ device, channel }) => `${device}\0${channel}`).values(), inOrder).sort((a, b) =>
    byCamera(a[0]!, b[0]!),
  );

/** The same for recordings that can be one source. A time that is only guessed is never joined to another. */
const runOf = ({ id, card, cardDay, clock }: Stored): string =>
  card !== null ? `${cardDay}:${card}` : clock === 'file-date' ? String(id) : '';

function sourceOf([first, ...rest]: Stored[]): Source {
  const { path, position: channel, card, cardDay } = first!;
  if (card !== null) return { path: card, channel, day: cardDay! };
  const more = rest.slice(0, MAX_FOLDER_ENTRIES).map((each) => each.path);
  return { path, channel, ...(more.length > 0 && { more }) };
}

/** A camera's day around that recording, and at least the hour on each side. */
function runAround(tables: Tables, anchor: Stored, at: number): Stored[] {
  const { device, channel } = anchor;
  const reading = onQueryClock(anchor, at);
  const midnight = dayOf(reading) * DAY;
  const [from, to] = [Math.min(midnight, reading - HOUR), Math.max(midnight + DAY, reading + HOUR)];
  const run = inOrder(
    findRecordings(tables, { device, channel, from, to }).filter(
      (each) => !each.offline && runOf(each) === runOf(anchor),
    ),
  );
  const own = run.findIndex(({ id }) => id === anchor.id);
  if (own < 0) return [anchor];
  let [first, bytes] = [own, 0];
  while (first > 0 && own - first < MOST_BEFORE.files && (bytes += run[first - 1]!.bytes) <= MOST_BEFORE.bytes) first--;
  return run.slice(first);
}

/** A source for each camera, to be begun at `at`, else at its next footage, else at its last. */
export function sourcesAt(tables: Tables, found: Stored[], at: ReadingMs | null, zone?: number): LibrarySource[] {
  const wanted = at ?? -Infinity;
  return byCameras(atHand(found)).map((own) => {
    const anchor = own.find((each) => onQueryClock(each, each.end, zone) > wanted) ?? own.at(-1)!;
    const instant = anchor.start + wanted - onQueryClock(anchor, anchor.start, zone);
    const begin = clamp(instant, anchor.start, anchor.end - 1);
    return { source: sourceOf(runAround(tables, anchor, begin)), recording: publicPart(anchor), at: begin };
  });
}

/** Just those recordings, in as few sources as they make. */
export const inputsOf = (found: Stored[]): { source: Source; name: string }[] =>
  byCameras(atHand(found)).flatMap((own) => {
    const { device, channel } = own[0]!;
    const name = (device === channel ? device : `${device} ${channel}`).slice(-200);
    return Array.from(Map.groupBy(own, runOf).values(), (run) => ({ source: sourceOf(run), name }));
  });
