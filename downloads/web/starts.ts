import * as z from 'zod/mini';
import { DOWNLOAD_LIMITS, type WebTask } from '../../common/api/download-tasks.ts';
import { hasCode, toProblem, YaguraError } from '../../common/errors.ts';
import { fileName } from '../../common/recording.ts';
import { readText } from '../../media/text.ts';
import type { Line } from '../line.ts';
import { nameOf, readAll, type Wanted } from '../net/remote.ts';
import type { Search } from '../search.ts';
import { expandPattern } from './patterns.ts';

/** Where a crawl begins. */
export interface Start extends Wanted {
  named?: boolean;
  guessed?: boolean;
  keyword?: string;
  title?: string;
}

const RESULT_PAGES = 3;
const maybe = z.catch(z.optional(z.string()), undefined);
const resultsSchema = z.object({
  results: z.array(z.catch(z.object({ url: maybe, title: maybe, img_src: maybe }), {})),
});

/** With their numbers. Blank ones and those that begin with `#` are left out, and so are a spreadsheet's quotes and empty cells. */
export async function linesOf(path: string | undefined): Promise<{ text: string; line: number }[]> {
  const lines = (path ? await readText(path) : '').split('\n').flatMap((whole, i) => {
    const text = whole
      .replace(/[\u200b-\u200d]/g, '')
      .replace(/^\s+|[\s,;]+$/g, '')
      .replace(/^["“](.*)["”]$/, (_, inner: string) => inner.replaceAll('""', '"').trim());
    return text && !text.startsWith('#') ? { text, line: i + 1 } : [];
  });
  if (lines.length > DOWNLOAD_LIMITS.addresses)
    throw new YaguraError('download-limit', { limit: DOWNLOAD_LIMITS.addresses });
  return lines;
}

/** Gives the line every place that the user has named. A wrong line of a file costs only itself. */
export async function namedStarts(line: Line, task: WebTask, report: Search['problem']): Promise<Start[]> {
  const starts: Start[] = [];
  const add = (typed: string) => {
    const all = expandPattern(typed);
    if (starts.length + all.length > DOWNLOAD_LIMITS.addresses)
      throw new YaguraError('download-limit', { limit: DOWNLOAD_LIMITS.addresses });
    starts.push(
      ...all.map((each) => ({ url: line.name(each).url, ...(all.length > 1 ? { guessed: true } : { named: true }) })),
    );
  };
  task.addresses.forEach(add);
  if (task.service) line.name(task.service);
  for (const { text, line: number } of await linesOf(task.addressFile)) {
    try {
      add(text);
    } catch (error) {
      if (hasCode(error, 'download-limit')) throw error;
      report({ code: 'download-line', values: { file: fileName(task.addressFile!), line: number } });
    }
  }
  return starts;
}

async function resultsFor(
  line: Line,
  service: string,
  keyword: string,
  page: number,
  signal: AbortSignal,
): Promise<Start[]> {
  const url = new URL(service);
  if (!url.pathname.endsWith('/search')) url.pathname = `${url.pathname.replace(/\/$/, '')}/search`;
  for (const [name, value] of Object.entries({ q: keyword, format: 'json', pageno: String(page) }))
    url.searchParams.set(name, value);
  const refusal = new YaguraError('search-refused', { address: nameOf(service) });
  using opened = await line.web
    .open({ url: url.href }, null, signal)
    .catch((error: unknown) => Promise.reject(hasCode(error, 'download-forbidden') ? refusal : (error as Error)));
  const text = String(await readAll(opened, DOWNLOAD_LIMITS.pageMb));
  const answer = await Promise.try(() => resultsSchema.parse(JSON.parse(text))).catch(() => Promise.reject(refusal));
  return answer.results.flatMap(({ url: address, img_src: picture, title }) =>
    [address, picture].flatMap((each) => {
      const found = URL.parse(each?.replace(/^\/\//, 'https://') ?? '');
      if (!found || !/^https?:$/.test(found.protocol)) return [];
      // Results are strangers' words, even from a service in the user's own network.
      const publicOnly = opened.publicOnly === true || found.hostname !== url.hostname;
      return { url: Object.assign(found, { username: '', password: '', hash: '' }).href, publicOnly, keyword, title };
    }),
  );
}

/** What SearXNG finds for each keyword, from its first few pages. */
export async function* searchedStarts(line: Line, task: WebTask, search: Search): AsyncGenerator<Start> {
  const keywords = [...task.keywords, ...(await linesOf(task.keywordFile)).map(({ text }) => text)];
  for (const keyword of new Set(keywords)) {
    const seen = new Set<string>();
    try {
      for (let page = 1; page <= RESULT_PAGES; page++) {
        const found = await search.patiently(() =>
          resultsFor(line, line.name(task.service!).url, keyword, page, search.signal),
        );
        const fresh = found.filter(({ url }) => seen.size < seen.add(url).size);
        if (fresh.length === 0) break;
        yield* fresh;
      }
    } catch (error) {
      search.signal.throwIfAborted();
      return search.problem(toProblem(error));
    }
  }
}
