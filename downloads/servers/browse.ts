import type { ServerTask } from '../../common/api/download-tasks.ts';
import type { Glance, RemoteEntry } from '../../common/api/downloads.ts';
import { hasCode } from '../../common/errors.ts';
import { inTurns } from '../../common/queue.ts';
import { MINUTE } from '../../common/time/units.ts';
import { byName } from '../../media/folder.ts';
import type { Line } from '../line.ts';
import { readAddress, FTP_SCHEMES, WEB_SCHEMES } from '../net/remote.ts';
import { type Entry, entryName, factsOf, list, startOf } from './listing.ts';

/** A listing that gives no sizes has this many of its files asked about. */
const MOST_ASKED = 200;
const PREVIEW_WIDTH = 480;

/** One folder, with its own folders first. */
export async function browse(line: Line, task: ServerTask): Promise<{ url: string; entries: RemoteEntry[] }> {
  const signal = AbortSignal.timeout(2 * MINUTE);
  const listing = await list(line, task, { url: startOf(line, task) }, signal);
  const unsized = listing.entries.filter(({ folder, row }) => !folder && row !== undefined).slice(0, MOST_ASKED);
  const ask = async (entry: Entry) => Object.assign(entry, await factsOf(line, task, entry, signal).catch(() => null));
  for (const asking of inTurns(unsized, task.protocol === 'ftp' ? 1 : 2, ask)) await asking;
  const entries = listing.entries.map(({ url, folder, bytes, modified }) => ({
    url,
    name: entryName({ url }),
    folder,
    bytes,
    modified,
  }));
  return {
    url: listing.url,
    entries: entries.sort((a, b) => Number(b.folder) - Number(a.folder) || byName(a.name, b.name)),
  };
}

export async function glanceAt(line: Line, address: string, seconds: number): Promise<Glance | null> {
  const [wanted, signal] = [
    { url: readAddress(address, [...WEB_SCHEMES, ...FTP_SCHEMES]).url },
    AbortSignal.timeout(MINUTE),
  ];
  const { farBytes } = await import('../transfer/range.ts');
  const bytes = farBytes(line, wanted, await line.open(wanted, { from: 0, to: 1 }, signal), signal);
  return line.media
    .glance(bytes, seconds * 1000, PREVIEW_WIDTH)
    .catch((error: unknown) => (hasCode(error, 'not-video') ? null : Promise.reject(error as Error)));
}
