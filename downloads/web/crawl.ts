import { DOWNLOAD_LIMITS, type WebTask } from '../../common/api/download-tasks.ts';
import { hasCode, toProblem } from '../../common/errors.ts';
import { hasNone, isPage, takesKind, takesWords, typeOfName } from '../filter.ts';
import type { Offer } from '../item.ts';
import type { Line } from '../line.ts';
import { endingOf, fileNameOf, foldersOf, isScript, lastPartOf, unescaped } from '../naming.ts';
import { readAll, shownOf } from '../net/remote.ts';
import type { Search } from '../search.ts';
import type { Link, Page } from './page.ts';
import { searchedStarts, type Start } from './starts.ts';

interface Visit extends Start {
  depth: number;
  /** The folder that its start is in. */
  top: string;
  /** What its files' folders are counted from. */
  base: string;
  /** It is a start, and not a link. */
  first?: boolean;
  /** Of the page that named it. */
  author?: string;
  text?: string;
}

/** Files of many sites go into a folder for each. */
const NO_BASE = 'about:blank';
/** The title of a server's own list of a folder, whose pictures are only icons. */
const LISTING = /^(Index of|Directory listing for) \//;
/** The links by which listings are sorted. */
const SORTING = /\?(C=[NMSD]([;&]O=[AD])?|[NMSD]=[AD])$/;

const siteOf = (url: string): string => new URL(url).host.replace(/^www\./, '');
const folderOf = (url: string): string => new URL('.', url).href;
const isBelow = (url: string, top: string): boolean =>
  siteOf(url) === siteOf(top) && `${new URL(url).pathname}/`.startsWith(new URL(top).pathname);

/** The folder that all of those at one site are in. */
function commonFolders(starts: Start[]): Map<string, string> {
  const folders = new Map<string, string>();
  for (const { url } of starts) {
    let folder = folders.get(new URL(url).origin) ?? folderOf(url);
    while (!url.startsWith(folder)) folder = new URL('..', folder).href;
    folders.set(new URL(url).origin, folder);
  }
  return folders;
}

/** Goes through pages, the nearest first, and offers the files that they name. */
export class Crawl {
  readonly #line: Line;
  readonly #task: WebTask;
  readonly #search: Search;
  readonly #seen = new Set<string>();
  readonly #offered = new Set<string>();
  /** How many pages in a row of each site had no file. */
  readonly #empty = new Map<string, number>();
  readonly #waiting: Visit[] = [];
  #pages = 0;
  #isCutShort = false;

  constructor(line: Line, task: WebTask, search: Search) {
    [this.#line, this.#task, this.#search] = [line, task, search];
  }

  async run(named: Start[]): Promise<void> {
    const bases = commonFolders(named.filter(({ guessed }) => guessed));
    const baseOf = ({ url, guessed }: Start) =>
      !guessed ? folderOf(url) : bases.size > 1 ? NO_BASE : bases.get(new URL(url).origin)!;
    const visitOf = (start: Start, base: string): Visit => ({
      ...start,
      depth: 0,
      top: folderOf(start.url),
      base,
      first: true,
    });
    this.#search.offer(named.flatMap((start) => this.#begin(visitOf(start, baseOf(start)))));
    await this.#walk();
    for await (const start of searchedStarts(this.#line, this.#task, this.#search)) {
      this.#search.offer(this.#begin(visitOf(start, NO_BASE)));
      await this.#walk();
      if (this.#isCutShort) break;
    }
    if (this.#isCutShort) this.#search.note({ code: 'pages-limit', values: { limit: this.#task.pages } });
  }

  /** An address that ends as a file does is taken for one, and any other is looked at. */
  #begin(visit: Visit): Offer[] {
    const name = lastPartOf(visit.url);
    if (isScript(name) || visit.url.split('?')[0]!.endsWith('/') || typeOfName(name) === '')
      return (this.#enqueue(visit), []);
    return this.#offerOf(visit, name, '');
  }

  #enqueue(visit: Visit, soon = false): void {
    if (this.#seen.has(visit.url) || (this.#line.manners!.isBlocked(visit.url) && !visit.named)) return;
    if (!visit.first && this.#waiting.length >= this.#task.pages) return void (this.#isCutShort = true);
    this.#seen.add(visit.url);
    if (soon) this.#waiting.unshift(visit);
    else this.#waiting.push(visit);
  }

  async #walk(): Promise<void> {
    const search = this.#search;
    for (let visit; (visit = this.#waiting.shift());) {
      if (!visit.named && (this.#empty.get(siteOf(visit.url)) ?? 0) >= this.#task.emptyPages) continue;
      if (this.#pages >= this.#task.pages) return void (this.#isCutShort = true);
      try {
        await this.#visit(visit);
      } catch (error) {
        search.signal.throwIfAborted();
        if (hasCode(error, 'download-limit')) throw error;
        // Dead links are usual, and no failure of the task's.
        const isDead = hasCode(error, 'download-missing', 'robots-refused', 'site-blocked', 'download-private');
        if (
          visit.named ||
          (!isDead &&
            !visit.keyword &&
            hasCode(error, 'download-cut', 'download-refused', 'download-silent', 'download-busy'))
        )
          search.problem(toProblem(error));
        else if (!visit.guessed || !hasCode(error, 'download-missing')) search.note(toProblem(error));
        if (!hasCode(error, 'robots-refused')) this.#count(visit.url, false);
      }
    }
  }

  async #visit(visit: Visit): Promise<void> {
    const [line, search] = [this.#line, this.#search];
    const { opened, bytes } = await search.patiently(async () => {
      using own = await line.open(visit, null, search.signal, true);
      return { opened: own, bytes: isPage(own.type) ? await readAll(own, DOWNLOAD_LIMITS.pageMb) : null };
    });
    if (!bytes) return search.offer(this.#offerOf(visit, fileNameOf(visit.url, opened), opened.type));
    const { url, publicOnly } = opened;
    if (
      url !== visit.url &&
      (this.#seen.size === this.#seen.add(url).size || !(visit.first ?? this.#isWithin(url, visit, true)))
    )
      return;
    const { decodePage, readPage } = await import('./page.ts');
    const page = readPage(decodePage(bytes, opened.type), url);
    const moved = visit.first &&
      url !== visit.url && { top: folderOf(url), base: visit.base === visit.top ? folderOf(url) : visit.base };
    const from: Visit = {
      depth: visit.depth,
      top: visit.top,
      base: visit.base,
      keyword: visit.keyword,
      ...moved,
      url,
      publicOnly,
    };
    const isListing = LISTING.test(page.title);
    const links =
      page.noFollow && !visit.named ? [] : page.links.filter(({ kind }) => !isListing || kind !== 'picture');
    const waited = this.#waiting.length;
    const offers = links.flatMap((link) => this.#follow(link, page, from));
    // A tree of folders has its files at the bottom, which must be reached before the site is given up.
    if (isListing) this.#waiting.unshift(...this.#waiting.splice(waited));
    search.pageRead();
    this.#count(url, offers.length > 0);
    search.offer(offers);
  }

  #count(url: string, hadFiles: boolean): void {
    const [site, { emptyPages }] = [siteOf(url), this.#task];
    const empty = hadFiles ? 0 : (this.#empty.get(site) ?? 0) + 1;
    this.#pages++;
    this.#empty.set(site, empty);
    if (empty === emptyPages)
      this.#search.note({ code: 'site-given-up', values: { address: site, pages: emptyPages } });
  }

  /** Only pages are held to the folder, since sites keep their files anywhere. */
  #isWithin(url: string, { top }: Visit, isPageLink: boolean): boolean {
    const { scope } = this.#task;
    return scope === 'any' || (scope === 'folder' && isPageLink ? isBelow(url, top) : siteOf(url) === siteOf(top));
  }

  #follow({ url, kind, text, type }: Link, { title, author }: Page, from: Visit): Offer[] {
    const { filter, depth, nextPages } = this.#task;
    const [name, visit] = [lastPartOf(url), { ...from, url, title, author, text }];
    const isShown = kind === 'picture' || kind === 'video';
    const isUnnamed = isScript(name) || url.split('?')[0]!.endsWith('/');
    const isFile = isUnnamed
      ? isShown || kind === 'download'
      : typeOfName(name) !== '' || takesKind(filter, name, '', ['video']);
    if (isFile) {
      const kindType = type || (isUnnamed && kind === 'picture' ? 'image/' : '');
      return isShown || this.#isWithin(url, from, false) ? this.#offerOf(visit, name, kindType, isUnnamed) : [];
    }
    if (SORTING.test(url) || !hasNone(filter, `${unescaped(url)} ${text}`)) return [];
    const mayBeFile = takesKind(filter, `.${endingOf(unescaped(new URL(url).search))}`, type, ['video', 'image']);
    if (kind === 'next' && nextPages && siteOf(url) === siteOf(from.url)) this.#enqueue(visit, true);
    else if (from.depth < depth && this.#isWithin(url, from, true)) this.#enqueue({ ...visit, depth: from.depth + 1 });
    else if (mayBeFile && this.#isWithin(url, from, false)) return this.#offerOf(visit, name, '', true);
    return [];
  }

  /** Where its kind is `unknown`, the server's answer decides. */
  #offerOf(visit: Visit, name: string, type: string, unknown = false): Offer[] {
    const [{ filter, range }, { url, publicOnly, named, guessed, keyword, title, author, text = '' }] = [
      this.#task,
      visit,
    ];
    const isWanted =
      (unknown || takesKind(filter, name, type, named || guessed ? [] : this.#line.usualTypes)) &&
      takesWords(filter, `${unescaped(url)} ${title ?? ''} ${text}`) &&
      (named === true || !this.#line.manners!.isBlocked(url));
    if (!isWanted || this.#offered.size === this.#offered.add(url).size) return [];
    const labels = { folder: foldersOf(url, visit.base), site: new URL(url).hostname, keyword, title, author };
    const key = range ? `${url}#t=${range.from},${range.to ?? ''}` : url;
    return [{ key, name, source: shownOf(url), request: { kind: 'file', url, publicOnly, named, guessed, labels } }];
  }
}
