import { DOWNLOAD_LIMITS, type ServerTask } from '../../common/api/download-tasks.ts';
import type { RemoteEntry } from '../../common/api/downloads.ts';
import { YaguraError } from '../../common/errors.ts';
import { isPage } from '../filter.ts';
import type { Line } from '../line.ts';
import { lastPartOf } from '../naming.ts';
import { type Facts, nameOf, readAll, type Wanted } from '../net/remote.ts';

export interface Entry extends Wanted, Omit<RemoteEntry, 'name'> {
  /** What the listing says of it, where that is not its size and date exactly. */
  row?: string;
}

/** The `url` is the folder's own, which ends in a slash. An address that is a file's gives that one, and its folder. */
export interface Listing {
  url: string;
  entries: Entry[];
}

export type Lister = (line: Line, wanted: Wanted, signal: AbortSignal) => Promise<Listing>;

export const asFolder = (url: string): string => url.replace(/\/?(\?.*)?$/, '/');
export const oneFile = (entry: Entry): Listing => ({ url: new URL('.', entry.url).href, entries: [entry] });

/** Servers escape the same name in different ways. */
const plain = (url: string): string =>
  url.replace(/%(?!2f|25|3f|23)([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));

/** A listing has no say in what lies outside its own folder. */
export function inFolder(url: string, entries: Entry[]): Listing {
  const [top, seen] = [plain(url), new Set<string>()];
  const isOwn = (own: string) =>
    own.startsWith(top) && /^[^/?]+(\/|\?.*)?$/.test(own.slice(top.length)) && seen.size < seen.add(own).size;
  return { url, entries: entries.filter((entry) => isOwn(plain(entry.url))) };
}

const listPage: Lister = async (line, wanted, signal) => {
  using opened = await line.web.open(wanted, null, signal);
  const { url, publicOnly, bytes, modified } = opened;
  if (!isPage(opened.type)) {
    if (url.endsWith('/')) throw new YaguraError('not-listing', { address: nameOf(url) });
    return oneFile({ ...wanted, folder: false, bytes, modified });
  }
  const { decodePage, readPage } = await import('../web/page.ts');
  const { links } = readPage(decodePage(await readAll(opened, DOWNLOAD_LIMITS.listingMb), opened.type), url);
  const entries = links
    .filter(({ kind }) => kind !== 'picture')
    .map((link) => ({
      url: link.url,
      publicOnly,
      folder: link.url.endsWith('/'),
      bytes: null,
      modified: null,
      row: link.after,
    }));
  return inFolder(new URL('.', url).href, entries);
};

const PROPFIND = {
  method: 'PROPFIND' as const,
  headers: { depth: '1', 'content-type': 'application/xml' },
  body: '<?xml version="1.0"?><propfind xmlns="DAV:"><prop><resourcetype/><getcontentlength/><getlastmodified/></prop></propfind>',
};

const listDav: Lister = async (line, wanted, signal) => {
  const { parseXML, prepareFileFromProps } = await import('webdav');
  using opened = await line.web.open(wanted, null, signal, PROPFIND);
  const xml = String(await readAll(opened, DOWNLOAD_LIMITS.listingMb));
  const { multistatus } = await parseXML(xml).catch(() =>
    Promise.reject(new YaguraError('not-listing', { address: nameOf(wanted.url) })),
  );
  const entries = multistatus.response.flatMap(({ href, propstat }): Entry | [] => {
    // Behind a proxy, a server names itself by another host.
    const url = URL.parse(href, opened.url)?.pathname.replace(/^\/*/, `${new URL(opened.url).origin}/`);
    if (!url || !propstat?.prop) return [];
    const { type, size, lastmod } = prepareFileFromProps(propstat.prop, url);
    const folder = type === 'directory';
    return {
      url: folder ? asFolder(url) : url,
      publicOnly: opened.publicOnly,
      folder,
      bytes: folder ? null : size,
      modified: Date.parse(lastmod) || null,
    };
  });
  const own = entries.find(({ url, folder }) => !folder && plain(url) === plain(opened.url));
  return own ? oneFile(own) : inFolder(asFolder(opened.url), entries);
};

const listFtp: Lister = async ({ ftp }, { url }, signal) => {
  const { escapeBytes } = await import('../net/ftp.ts');
  const own = url.endsWith('/') ? null : await ftp.facts(url, signal);
  if (own && own.bytes !== null) return oneFile({ url, folder: false, bytes: own.bytes, modified: own.modified });
  const entries = (await ftp.list(asFolder(url), signal))
    .filter(({ name }) => !/^\.\.?$|[/\0\r\n]/.test(name))
    .map(({ name, isDirectory: folder, isFile, size, modifiedAt, rawModifiedAt }) => ({
      url: asFolder(url) + escapeBytes(name) + (folder ? '/' : ''),
      folder,
      bytes: isFile ? size : null,
      modified: modifiedAt?.getTime() ?? null,
      ...(!(modifiedAt && isFile) && { row: `${size} ${rawModifiedAt}` }),
    }));
  return inFolder(asFolder(url), entries);
};

const LISTERS: Record<ServerTask['protocol'], Lister> = {
  http: listPage,
  webdav: listDav,
  ftp: listFtp,
  s3: async (...args) => (await import('./s3.ts')).listBucket(...args),
};

export const startOf = (line: Line, { address, within }: ServerTask): string => within ?? line.name(address).url;

export const list = (line: Line, task: ServerTask, wanted: Wanted, signal: AbortSignal): Promise<Listing> =>
  LISTERS[task.protocol](line, wanted, signal);

/** For an entry that has only a `row`. It may turn out to be a folder. */
export async function factsOf(
  line: Line,
  task: ServerTask,
  entry: Entry,
  signal: AbortSignal,
): Promise<Facts & { folder: boolean }> {
  if (task.protocol === 'ftp')
    return line.ftp
      .facts(entry.url, signal)
      .then((facts) => ({ ...facts, folder: (facts.bytes ?? entry.bytes) === null }));
  using opened = await line.web
    .open(entry, null, signal, { method: 'HEAD' })
    .catch(() => line.web.open(entry, null, signal));
  return {
    bytes: opened.bytes,
    modified: opened.modified,
    version: opened.version,
    folder: opened.url === asFolder(entry.url),
  };
}

export const entryName = ({ url }: Wanted): string => lastPartOf(url);
