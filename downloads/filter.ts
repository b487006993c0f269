import mime from 'mime/lite';
import type { Filter } from '../common/api/download-tasks.ts';
import { formatDate } from '../common/time/format.ts';
import { localOffsetAt, toReading } from '../common/time/units.ts';
import { folded } from '../library/statements.ts';
import { endingOf, essenceOf } from './naming.ts';
import type { Facts } from './net/remote.ts';

/** Recorders' endings, which servers know no type for. */
const FOOTAGE = /^(dav|dav_|h?26[45]|hevc|ps|mkv|avi|asf|wmv|flv|m4v|m2?ts|ts|vob|m3u8)$/;

export const typeOfName = (name: string): string =>
  FOOTAGE.test(endingOf(name)) ? 'video/' : (mime.getType(endingOf(name)) ?? '');
export const isPage = (type: string): boolean => /^(text\/html|application\/xhtml)/.test(type);
export const isPlaylist = (name: string, type = ''): boolean =>
  endingOf(name) === 'm3u8' || essenceOf(type).endsWith('mpegurl');

/** `usual` are the types that are taken where the filter names no kind, and with none all are. HLS counts as MP4 too. */
export function takesKind({ endings, types }: Filter, name: string, type: string, usual: string[]): boolean {
  const isHls = isPlaylist(name, type);
  const [own, ownTypes] = [
    isHls ? ['m3u8', 'mp4'] : [endingOf(name)],
    [essenceOf(type), typeOfName(name), isHls ? 'video/mp4' : ''],
  ];
  const wanted = types.length + endings.length > 0 ? types : usual;
  const asked = endings.map((each) =>
    folded(each)
      .replace(/^\*?\./, '')
      .replace('jpeg', 'jpg'),
  );
  return (
    wanted.length + endings.length === 0 ||
    own.some((each) => asked.includes(each.replace('jpeg', 'jpg'))) ||
    wanted
      .map((each) => folded(each).replace(/\/\*?$/, ''))
      .some((each) => ownTypes.some((its) => `${its}/`.startsWith(`${each}/`)))
  );
}

export const hasNone = ({ none }: Filter, text: string): boolean =>
  !none.some((word) => folded(text).includes(folded(word)));

export function takesWords(filter: Filter, text: string): boolean {
  const has = (word: string) => folded(text).includes(folded(word));
  return filter.all.every(has) && (filter.any.length === 0 || filter.any.some(has)) && hasNone(filter, text);
}

/** What the server does not state bars nothing. */
export function takesFacts(
  { leastBytes = 0, mostBytes = Infinity, since = '', until = '9' }: Filter,
  facts: Omit<Facts, 'version'>,
): boolean {
  const day = facts.modified === null ? null : formatDate(toReading(facts.modified, localOffsetAt(facts.modified)));
  return (
    (facts.bytes === null || (facts.bytes >= leastBytes && facts.bytes <= mostBytes)) &&
    (day === null || (day >= since && day <= until))
  );
}
