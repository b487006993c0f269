import { setTimeout } from 'node:timers/promises';
import { DOWNLOAD_LIMITS, type ServerTask } from '../../common/api/download-tasks.ts';
import { hasCode, toProblem, YaguraError } from '../../common/errors.ts';
import { takesFacts, takesKind, takesWords } from '../filter.ts';
import type { Offer } from '../item.ts';
import type { Line } from '../line.ts';
import { endingOf, foldersOf, unescaped } from '../naming.ts';
import { type Facts, nameOf, shownOf, type Wanted } from '../net/remote.ts';
import type { Search } from '../search.ts';
import { asFolder, type Entry, entryName, factsOf, list, startOf } from './listing.ts';

/** What a server said of a file when its row in the listing was that. It spares asking about each at every look. */
export type Remembered = Map<string, { row: string; facts: Facts }>;

interface Found extends Entry {
  /** The address that listed it. */
  from: Wanted;
  top: string;
}

/** With those that have been fetched. */
const MOST_LISTED = 10 * DOWNLOAD_LIMITS.files;
/** The names under which files are written until they are whole. */
const UNFINISHED = /^\.|\.(part|partial|filepart|tmp|crdownload|\w+_)$/i;

/** One look at a server's folder, which offers what is new and has stopped growing. */
export class Look {
  readonly #line: Line;
  readonly #task: ServerTask;
  readonly #search: Search;
  readonly #remembered: Remembered;
  readonly #asked = new Set<string>();

  constructor(line: Line, task: ServerTask, search: Search, remembered: Remembered) {
    [this.#line, this.#task, this.#search, this.#remembered] = [line, task, search, remembered];
  }

  async run(): Promise<void> {
    const [search, { settleSeconds }] = [this.#search, this.#task];
    const all = await this.#walk();
    const fresh = all.filter((found) => !search.knows(this.#keyOf(found)));
    search.offer(
      all
        .filter((found) => settleSeconds === 0 || search.knows(this.#keyOf(found)))
        .map((found) => this.#offerOf(found)),
    );
    if (settleSeconds === 0 || fresh.length === 0) return;
    await setTimeout(settleSeconds * 1000, undefined, { signal: search.signal });
    for (const [from, files] of Map.groupBy(fresh, (found) => found.from)) {
      const now = new Map(
        (await this.#list(from).catch((error: unknown) => this.#passOver(error)))?.entries.map((entry) => [
          entry.url,
          entry,
        ]),
      );
      for (const found of files) {
        const again = now.has(found.url) && (await this.#exact(now.get(found.url)!, false));
        if (again && this.#keyOf(again) === this.#keyOf(found)) search.offer([this.#offerOf(found)]);
        else if (again) search.note({ code: 'still-growing', values: { address: nameOf(found.url) } });
      }
    }
  }

  #list(wanted: Wanted) {
    return this.#search.patiently(() => list(this.#line, this.#task, wanted, this.#search.signal));
  }

  /** A folder or file that cannot be read costs only itself, for as long as the server is there. */
  #passOver(error: unknown): undefined {
    if (hasCode(error, 'no-host', 'unreachable', 'download-refused') || this.#search.signal.aborted) throw error;
    if (!hasCode(error, 'download-missing')) this.#search.problem(toProblem(error));
  }

  async #walk(): Promise<Found[]> {
    const [{ filter, picked, depth: most }, search] = [this.#task, this.#search];
    const folders = [{ from: { url: startOf(this.#line, this.#task) } as Wanted, depth: 0 }];
    const [found, chosen, seen] = [[] as Found[], picked && new Set(picked), new Set<string>()];
    let top = '';
    for (const { from, depth } of folders) {
      const listing = await this.#list(from).catch((error: unknown) => {
        if (depth === 0) throw error;
        this.#passOver(error);
      });
      if (!listing?.url.startsWith((top ||= listing.url)) || seen.size === seen.add(listing.url).size) continue;
      search.pageRead();
      for (const entry of listing.entries) {
        const name = entryName(entry);
        const isChosen = chosen?.has(entry.url) ?? (entry.url === from.url || !UNFINISHED.test(name));
        const isWanted = takesKind(filter, name, '', []) && takesWords(filter, unescaped(entry.url));
        const exact =
          !isChosen || entry.folder ? entry : isWanted || endingOf(name) === '' ? await this.#exact(entry, true) : null;
        if (isChosen && exact?.folder && depth < most)
          folders.push({ from: { ...exact, url: asFolder(exact.url) }, depth: depth + 1 });
        if (isChosen && isWanted && exact?.folder === false && takesFacts(filter, exact))
          found.push({ ...exact, from, top });
      }
      if (found.length > MOST_LISTED) throw new YaguraError('download-limit', { limit: MOST_LISTED });
      if (folders.length > DOWNLOAD_LIMITS.pages)
        throw new YaguraError('download-limit', { limit: DOWNLOAD_LIMITS.pages });
    }
    for (const url of this.#remembered.keys()) if (!this.#asked.has(url)) this.#remembered.delete(url);
    return found;
  }

  /** With its size and date. Null for one that has gone or is barred. What is not fetched yet is always asked about. */
  async #exact(entry: Entry, mayRemember: boolean): Promise<Entry | null> {
    const [{ url, row }, search] = [entry, this.#search];
    if (row === undefined) return entry;
    this.#asked.add(url);
    const old = mayRemember ? this.#remembered.get(url) : undefined;
    const isSettled = (known: Entry) =>
      search.knows(this.#keyOf(known)) ||
      (known.modified !== null && !takesFacts({ ...this.#task.filter, leastBytes: 0 }, known));
    if (old?.row === row && isSettled({ ...entry, ...old.facts })) return { ...entry, ...old.facts };
    try {
      const facts = await search.patiently(() => factsOf(this.#line, this.#task, entry, search.signal));
      facts.bytes ??= entry.bytes;
      this.#remembered.set(url, { row, facts });
      return { ...entry, ...facts };
    } catch (error) {
      this.#passOver(error);
      return null;
    }
  }

  /** A file that has changed is another. */
  #keyOf({ url, bytes, modified }: Entry): string {
    const { range } = this.#task;
    return `${url}#${bytes ?? ''}@${Math.floor((modified ?? 0) / 1000)}${range ? `&t=${range.from},${range.to ?? ''}` : ''}`;
  }

  #offerOf(found: Found): Offer {
    const { url, publicOnly, bytes, top } = found;
    const folder = foldersOf(url, top);
    const site = new URL(url).hostname;
    const labels = { folder, site, device: this.#task.name || site, channel: folder[0] };
    return {
      key: this.#keyOf(found),
      name: entryName(found),
      source: shownOf(url),
      request: { kind: 'file', url, publicOnly, bytes, labels, named: true },
    };
  }
}
