import { isUtf8 } from 'node:buffer';
import { lstat, mkdir, rename, utimes } from 'node:fs/promises';
import { dirname, extname, join } from 'node:path';
import mime from 'mime/lite';
import { TEMPLATE_FIELDS } from '../common/api/download-tasks.ts';
import { YaguraError } from '../common/errors.ts';
import { formatDate, formatSeconds } from '../common/time/format.ts';
import { type EpochMs, localOffsetAt, toReading } from '../common/time/units.ts';
import { writeError } from '../media/file.ts';
import { safeName } from '../media/output.ts';
import { decodeText } from '../media/text.ts';

/** What is known of where a file is from. A server has a say in all of it. */
export interface Labels {
  folder?: string[];
  site?: string;
  device?: string;
  channel?: string;
  author?: string;
  title?: string;
  keyword?: string;
}

const FIELD = /\{([^{}]*)\}/g;
const MOST_FOLDERS = 20;
const MOST_TITLE = 60;
/** Those that say only how a page is made. */
const SCRIPT = /^(php\d?|aspx?|ashx|jsp|cgi|pl|do|s?html?|)$/;

/** Old Japanese sites escape their names' Shift_JIS. */
export function unescaped(text: string): string {
  if (!text.includes('%')) return text;
  const bytes = Buffer.from(text)
    .toString('latin1')
    .replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  const raw = Buffer.from(bytes, 'latin1');
  // A name is too short to judge as a text is, but no Western letter has one of these bytes.
  return !isUtf8(raw) && /[\x81-\x9f]/.test(bytes) ? new TextDecoder('shift_jis').decode(raw) : decodeText(raw);
}

export const lastPartOf = (url: string): string => unescaped(new URL(url).pathname.split('/').findLast(Boolean) ?? '');
export const endingOf = (name: string): string => /\.(\w{1,8})$/.exec(name)?.[1]!.toLowerCase() ?? '';
export const isScript = (name: string): boolean => SCRIPT.test(endingOf(name));
export const essenceOf = (type: string): string => type.split(';')[0]!.trim();
export const withEnding = (name: string, ending: string): string => `${name.replace(/\.\w{1,8}$/, '')}.${ending}`;

/** The name that the server gives, or else the address's, with an ending for its type where it has none. */
export function fileNameOf(asked: string, { url, name, type }: { url: string; name?: string; type: string }): string {
  const given = name?.split(/[\\/]/).findLast(Boolean);
  const own = given ?? [asked, url].map(lastPartOf).find((each) => !isScript(each)) ?? (lastPartOf(url) || 'index');
  const ending = isScript(own) && essenceOf(type) !== 'application/octet-stream' && mime.getExtension(type);
  return ending ? withEnding(own, ending) : own;
}

/** The folders of an address below `base`, or else all of them below its host. */
export function foldersOf(url: string, base: string): string[] {
  const { origin, pathname, hostname } = new URL(url);
  const [place, own] = [origin + pathname, new URL(base)];
  const top = own.origin + own.pathname;
  const rest = place.startsWith(top) ? place.slice(top.length) : (own.hostname === hostname ? '' : hostname) + pathname;
  return rest.split('/').slice(0, -1).filter(Boolean).map(unescaped);
}

export function checkTemplate(template: string): void {
  for (const [, field] of template.matchAll(FIELD))
    if (!TEMPLATE_FIELDS.some((each) => each === field!.toLowerCase()))
      throw new YaguraError('template-field', { field: field!, fields: TEMPLATE_FIELDS.join(', ') });
}

/** A path below `root`, whatever the template and the labels are. A template that names no file is of its folder. */
export function pathFor(root: string, template: string, name: string, at: EpochMs, labels: Labels): string {
  const [reading, ending] = [toReading(at, localOffsetAt(at)), endingOf(name)];
  const [year, month, day] = formatDate(reading).split('-');
  const dotted = ending && name.slice(-ending.length - 1);
  const values: Record<string, string | undefined> = {
    ...labels,
    ...{ name, stem: name.slice(0, name.length - dotted.length), ext: dotted.slice(1), year, month, day },
    date: formatDate(reading),
    time: formatSeconds(reading).replaceAll(':', ''),
    title: Array.from(labels.title ?? '')
      .slice(0, MOST_TITLE)
      .join(''),
    folder: (labels.folder ?? []).slice(-MOST_FOLDERS).map(safeName).join('/'),
  };
  const namesFile = /\{(name|stem|ext)\}[^\\/]*$|\{time\}[^\\/]*$/i.test(template);
  const filled = (namesFile ? template : `${template}/{name}`).replace(FIELD, (_, field: string) => {
    const value = values[field.toLowerCase()] ?? '';
    return /^folder$/i.test(field) ? value : value.replace(/[\\/]/g, '-');
  });
  const parts = filled.split(/[\\/]/);
  const last = parts.pop()!;
  const file = endingOf(last) === ending ? last : last + dotted;
  return join(root, ...parts.filter((part) => /[^.\s]/.test(part)).map(safeName), safeName(file));
}

const claimed = new Set<string>();

/** Gives a whole file its name and date. A name that is taken gets a number, and nothing is replaced. */
export async function publish(temporary: string, wanted: string, modified: EpochMs | null): Promise<string> {
  const ending = extname(wanted);
  try {
    const dating =
      modified === null ? undefined : utimes(temporary, new Date(), new Date(modified)).catch(() => undefined);
    for (let copy = 1; ; copy++) {
      const path = copy > 1 ? `${wanted.slice(0, wanted.length - ending.length)}_${copy}${ending}` : wanted;
      const claim = path.normalize().toLowerCase();
      if (claimed.size === claimed.add(claim).size) continue;
      try {
        if (
          await lstat(path).then(
            () => true,
            () => false,
          )
        )
          continue;
        await dating;
        await rename(temporary, path).catch(() =>
          mkdir(dirname(path), { recursive: true }).then(() => rename(temporary, path)),
        );
        return path;
      } finally {
        claimed.delete(claim);
      }
    }
  } catch (error) {
    throw writeError(wanted, error);
  }
}
