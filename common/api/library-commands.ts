import * as z from 'zod/mini';
import { YaguraError } from '../errors.ts';
import { parseDay, parseTime } from '../time/parse.ts';
import { DAY, localOffsetAt, type ReadingMs, toEpoch, toReading } from '../time/units.ts';
import { none, text, words, writes } from './command-shapes.ts';
import { type LibraryQuery, libraryQuerySchema } from './library.ts';

export const LIBRARY_PAGES = ['timeline', 'search', 'copy', 'log', 'folders'] as const;
export type LibraryPage = (typeof LIBRARY_PAGES)[number];

export const LIBRARY_COMMANDS = {
  library: { args: z.tuple([z.optional(z.enum(LIBRARY_PAGES))]), usage: `[${LIBRARY_PAGES.join('|')}]` },
  'library-add': { args: z.tuple([z.optional(text)]), usage: '[FOLDER]' },
  'library-remove': { args: z.tuple([text]), usage: 'FOLDER' },
  'library-scan': none,
  'library-state': none,
  'library-choose': { args: z.tuple([z.optional(text), z.optional(text)]), usage: '[DEVICE [CHANNEL]]' },
  'library-day': { args: z.tuple([text]), usage: 'DATE' },
  'library-play': { args: words, usage: '[paused] [FILTER...]' },
  'every-camera': { args: z.tuple([z.optional(text)]), usage: '[TIME]' },
  'library-search': { args: words, usage: '[FILTER...]' },
  'library-copy': { args: z.tuple([text, z.enum(['files', 'range'])], text), usage: 'FOLDER files|range [FILTER...]' },
  'stop-library-copy': none,
  'library-log': { args: words, usage: '[WORD...]' },
  'export-library-log': writes,
} as const;

const FILTERS = ['at', 'from', 'to', 'device', 'channel', 'kind', 'event', 'bookmark', 'id'] as const;
/** What a search is narrowed by, as it was typed. */
export type Filters = Partial<Record<(typeof FILTERS)[number] | 'text', string>>;

/** `NAME=VALUE` sets a filter, and all else is words to look for. */
export function toFilters(typed: string[]): Filters {
  const filters: Filters = {};
  for (const word of typed) {
    const name = [...FILTERS, 'text' as const].find((each) => word.startsWith(`${each}=`));
    if (name) filters[name] = word.slice(name.length + 1);
    else filters.text = `${filters.text ?? ''} ${word}`.trim();
  }
  return filters;
}

export const filterWords = (filters: Filters): string[] =>
  Object.entries(filters).flatMap(([name, value]) => (value ? `${name}=${value}` : []));

/** A time with a zone is put on this computer's clock, which footage with no zone is taken to follow. */
function readTime(typed: string, day?: ReadingMs, zone?: number) {
  const time = parseTime(typed);
  if (time.kind !== 'wall') throw new YaguraError('library-time', { text: typed });
  const midnight = time.midnight ?? day;
  const reading = (midnight ?? 0) + time.sinceMidnightMs;
  if (time.offsetMinutes === null) return { reading, dated: midnight !== undefined, zone };
  const instant = toEpoch(reading, time.offsetMinutes);
  const local = zone ?? localOffsetAt(midnight === undefined ? Date.now() : instant);
  return { reading: toReading(instant, local), dated: midnight !== undefined, zone: local };
}

/** A time with no date is on `day`. With no `day` either, `at` is that time of any day. */
export function toQuery({ at, from, to, bookmark, id, ...rest }: Filters, day?: ReadingMs): LibraryQuery {
  const times: LibraryQuery = {};
  if (at) {
    const { reading, dated, zone } = readTime(at, day);
    Object.assign(times, dated ? { from: reading, to: reading + 1 } : { timeOfDay: reading }, { offsetMinutes: zone });
  }
  for (const [end, typed] of [['from', from] as const, ['to', to] as const]) {
    if (!typed) continue;
    const midnight = parseDay(typed);
    const time = midnight === null ? readTime(typed, day, times.offsetMinutes) : null;
    if (time && !time.dated) throw new YaguraError('library-time', { text: typed });
    times[end] = time?.reading ?? midnight! + (end === 'to' ? DAY : 0);
    times.offsetMinutes ??= time?.zone;
  }
  if ((times.from ?? -Infinity) >= (times.to ?? Infinity)) throw new YaguraError('library-range');
  const parsed = libraryQuerySchema.safeParse({
    ...Object.fromEntries(Object.entries(rest).filter(([, value]) => value)),
    ...times,
    ids: id ? id.split(',').map(Number) : undefined,
    bookmarked: bookmark ? bookmark === 'any' || bookmark : undefined,
  });
  if (parsed.success) return parsed.data;
  const field = String(parsed.error.issues[0]!.path[0]);
  throw new YaguraError('library-filter', { filter: { ids: 'id', bookmarked: 'bookmark' }[field] ?? field });
}
