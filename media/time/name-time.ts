import {
  type CalendarFields,
  DAY,
  type EpochMs,
  readingOf,
  type ReadingMs,
  SECOND,
  toEpoch,
} from '../../common/time/units.ts';

export type NamedTime =
  /** `end` is given only where it has proved more reliable than the start. */
  | { reading: ReadingMs; end?: ReadingMs }
  | { instant: EpochMs }
  /** The name has a date whose day and month could be either way round. */
  | { ambiguous: string };

type Parts = Partial<Record<string, string>>;

const part = (name: string, digits = 2) => String.raw`(?<${name}>\d{${digits}})`;
const YEAR = String.raw`(?<year>(?:19|20)\d\d)`;
const [MONTH, DAY_OF_MONTH, HOUR, MINUTE, SECONDS] = ['month', 'day', 'hour', 'minute', 'second'].map((name) =>
  part(name),
);
const DATE = String.raw`(?<!\d)${YEAR}(?<dash>[-_.]?)${MONTH}\k<dash>${DAY_OF_MONTH}`;
const CLOCK = String.raw`${HOUR}(?<colon>[-_.:]?)${MINUTE}\k<colon>${SECONDS}(?:[.,]?${part('ms', 3)})?(?!\d)(?:[-_ ]?(?<half>[ap])m(?![a-z]))?`;
/** The nearest folder whose name is a date, then the way down to the file. */
const DATED_FOLDER = `^.*/${DATE}/(?:.*/)?`;

function readingFrom({ year, month, day, hour, minute, second = '0', ms = '0', half }: Parts): ReadingMs | null {
  const hours = half && Number(hour) <= 12 ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : hour;
  const reading = readingOf(...([year, month, day, hours, minute, second].map(Number) as CalendarFields));
  return reading === null ? null : reading + Number(ms);
}

function local(parts: Parts): NamedTime | null {
  const reading = readingFrom(parts);
  return reading === null ? null : { reading };
}

function utc(parts: Parts): NamedTime | null {
  const reading = readingFrom(parts);
  return reading === null ? null : { instant: toEpoch(reading, 0) };
}

/** CamHi cameras name a clip for its alarm, and may begin it some seconds earlier. */
function camHi({ year, end = '', ...parts }: Parts): NamedTime | null {
  const date = { ...parts, year: `20${year}` };
  const reading = readingFrom(date);
  const last = readingFrom({ ...date, hour: end.slice(0, 2), minute: end.slice(2, 4), second: end.slice(4) });
  return reading === null || last === null ? null : { reading, end: last < reading ? last + DAY : last };
}

function yearLast({ a, b, date = '', ...parts }: Parts): NamedTime | null {
  const readings = new Set([readingFrom({ ...parts, day: a, month: b }), readingFrom({ ...parts, day: b, month: a })]);
  const [reading, other] = [...readings].filter((each) => each !== null);
  if (reading === undefined) return null;
  return other === undefined ? { reading } : { ambiguous: date };
}

/** Tried in order, against the file's name alone or against its whole path. */
const PATTERNS: [on: 'name' | 'path', pattern: string, read: (parts: Parts) => NamedTime | null][] = [
  // Hikvision, Dahua, Reolink, Axis, Tesla and most others. Of two times, the second is the end.
  ['name', `${DATE}[-_ T.]?${CLOCK}(?<zulu>Z(?![a-z]))?`, (parts) => (parts.zulu ? utc(parts) : local(parts))],
  ['name', String.raw`(?<!\d)${YEAR}[-_]${MONTH}${DAY_OF_MONTH}[-_]${HOUR}${MINUTE}${SECONDS}?(?!\d)`, local],
  ['name', String.raw`^[AP]${part('year')}${MONTH}${DAY_OF_MONTH}_${CLOCK}_${part('end', 6)}(?!\d)`, camHi],
  [
    'name',
    String.raw`${YEAR}年(?<month>\d\d?)月(?<day>\d\d?)日[-_ ]?(?<hour>\d\d?)時(?<minute>\d\d?)分(?:(?<second>\d\d?)秒)?`,
    local,
  ],
  // UniFi Protect and Nx Witness count milliseconds from 1970.
  [
    'name',
    String.raw`(?:_rotating_|^(?=\d{13}_\d+\.))(?<epoch>[12]\d{12})(?!\d)`,
    ({ epoch }) => ({ instant: Number(epoch) }),
  ],
  ['name', String.raw`(?<!\d)(?<date>${part('a')}(?<dash>[-_.])${part('b')}\k<dash>${YEAR})[-_ T.]${CLOCK}`, yearLast],
  // Dahua and XMeye cards, then Uniview, have the date only in a folder's name. Frigate's folders are in UTC.
  ['path', String.raw`${DATED_FOLDER}${CLOCK}(?:-\d\d\.\d\d\.\d\d|\[)[^/]*$`, local],
  ['path', String.raw`${DATED_FOLDER}${HOUR}/${MINUTE}/${SECONDS}\[[^/]*$`, local],
  ['path', String.raw`${DATED_FOLDER}[^/]*_S${CLOCK}E\d{6}[^/]*$`, local],
  ['path', String.raw`/${DATE}/${HOUR}/[^/]+/${MINUTE}\.${SECONDS}\.[^/.]+$`, utc],
];
/** As lookaheads, so that a camera's number that looks like a year does not use up the real one. */
const COMPILED = PATTERNS.map(([on, pattern, read]) => ({ on, pattern: new RegExp(`(?=${pattern})`, 'gi'), read }));

/** When a file's name, or for some makers its path, says that it begins. */
export function timeInPath(path: string): NamedTime | null {
  const parts = path.split(/[\\/]/).map((each) => each.normalize('NFKC'));
  const texts = { name: parts.at(-1)!, path: `/${parts.slice(-6).join('/')}` };
  for (const { on, pattern, read } of COMPILED) {
    for (const { groups = {} } of texts[on].matchAll(pattern)) {
      const time = read(groups);
      if (time) return time;
    }
  }
  return null;
}

/** The start of a recording of that length. An end in the name corrects a start that is a few seconds late. */
export function namedStart({ reading, end }: { reading: ReadingMs; end?: ReadingMs }, lengthMs: number): ReadingMs {
  const earlierMs = end === undefined ? 0 : reading - (end - lengthMs);
  return earlierMs > SECOND && earlierMs <= 15 * SECOND ? reading - earlierMs : reading;
}
