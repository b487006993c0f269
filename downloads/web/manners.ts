import { setTimeout } from 'node:timers/promises';
import robotsParser from 'robots-parser';
import { hasCode, YaguraError } from '../../common/errors.ts';
import { HOUR } from '../../common/time/units.ts';
import { folded } from '../../library/statements.ts';
import { lastPartOf, unescaped } from '../naming.ts';
import { nameOf, readAll, SILENCE_MS, type Wanted } from '../net/remote.ts';
import { type Asking, USER_AGENT, type Web } from '../net/web.ts';

interface Rules {
  isDisallowed(url: string, agent: string): boolean | undefined;
  getCrawlDelay(agent: string): number | undefined;
}

const parseRules = robotsParser as unknown as (url: string, text: string) => Rules;
const PUBLIC_PAUSE_SECONDS = 1;
const MOST_DELAY_SECONDS = 60;
const MOST_RULES_MB = 1;

const readLists = new WeakMap<string[], { names: Set<string>; parts: string[] }>();

/** An entry such as `a.example` or `banner.gif` bars that host, those below it and files of that name. Any other bars every address that has it. */
export function isBlocked(url: string, blocked: string[]): boolean {
  if (blocked.length === 0) return false;
  if (!readLists.has(blocked)) {
    const hosts = blocked.map(
      (entry) => /^(?:https?:\/\/)?(?:\*\.)?([^\s/:?.]+\.[^\s/:?]+)\/?$/i.exec(folded(entry))?.[1],
    );
    const parts = blocked.filter((_, i) => !hosts[i]).map((entry) => folded(unescaped(entry)).replace(/^https?:/, ''));
    readLists.set(blocked, {
      parts,
      names: new Set(hosts.flatMap((host) => (host ? [host, URL.parse(`http://${host}`)?.hostname ?? host] : []))),
    });
  }
  const [{ names, parts }, text, labels] = [
    readLists.get(blocked)!,
    folded(unescaped(url)),
    new URL(url).hostname.replace(/\.$/, '').split('.'),
  ];
  return (
    labels.some((_, i) => names.has(labels.slice(i).join('.'))) ||
    names.has(folded(lastPartOf(url))) ||
    parts.some((part) => text.includes(part))
  );
}

/** What a visitor owes to sites: their robots.txt (RFC 9309), and a pause between requests. */
export class Manners {
  readonly #web: Web;
  readonly #pauseSeconds: number | undefined;
  readonly #blocked: () => string[];
  readonly #sites = new Map<string, { rules: Promise<Rules>; readAt: number; nextAt: number }>();

  constructor(web: Web, pauseSeconds: number | undefined, blocked: () => string[]) {
    [this.#web, this.#pauseSeconds, this.#blocked] = [web, pauseSeconds, blocked];
  }

  isBlocked(url: string): boolean {
    return isBlocked(url, this.#blocked());
  }

  /** The block list holds even where robots.txt does not. */
  admitter(asRobot: boolean): Asking['admit'] {
    return async (wanted, signal) => {
      if (this.isBlocked(wanted.url)) throw new YaguraError('site-blocked', { address: nameOf(wanted.url) });
      if (asRobot) await this.#wait(wanted, signal);
    };
  }

  async #wait(wanted: Wanted, signal: AbortSignal): Promise<void> {
    const [{ url }, { origin }] = [wanted, new URL(wanted.url)];
    let site = this.#sites.get(origin);
    if (!site || performance.now() - site.readAt > HOUR) {
      site = { rules: this.#read({ ...wanted, url: `${origin}/robots.txt` }), readAt: performance.now(), nextAt: NaN };
      this.#sites.set(origin, site);
      site.rules.catch(() => this.#sites.delete(origin));
    }
    const { promise, resolve, reject } = Promise.withResolvers<Rules>();
    const leave = () => reject(signal.reason);
    signal.throwIfAborted();
    signal.addEventListener('abort', leave);
    site.rules.then(resolve, reject);
    const rules = await promise.finally(() => signal.removeEventListener('abort', leave));
    if (rules.isDisallowed(url, USER_AGENT)) throw new YaguraError('robots-refused', { address: nameOf(url) });
    const own = this.#pauseSeconds ?? (this.#web.isPublic(url) ? PUBLIC_PAUSE_SECONDS : 0);
    const pauseMs = 1000 * Math.max(own, Math.min(rules.getCrawlDelay(USER_AGENT) ?? 0, MOST_DELAY_SECONDS));
    // Each takes its turn only when that has come, so requests that are given up leave none behind.
    for (site.nextAt ||= performance.now() + pauseMs; performance.now() < site.nextAt;)
      await setTimeout(site.nextAt - performance.now() + 1, undefined, { signal });
    site.nextAt = performance.now() + pauseMs;
  }

  /** A site with no such file allows all. One that fails to give it allows nothing for now. */
  async #read(wanted: Wanted): Promise<Rules> {
    try {
      using opened = await this.#web.open(wanted, null, AbortSignal.timeout(SILENCE_MS));
      return parseRules(wanted.url, new TextDecoder().decode(await readAll(opened, MOST_RULES_MB)));
    } catch (error) {
      const isAbsent =
        hasCode(error, 'download-missing', 'download-forbidden', 'login-needed', 'download-redirects') ||
        (hasCode(error, 'download-failed') && 'status' in error.values);
      if (isAbsent) return parseRules(wanted.url, '');
      throw hasCode(error, 'page-too-large')
        ? new YaguraError('robots-unread', { address: nameOf(wanted.url) })
        : error;
    }
  }
}
