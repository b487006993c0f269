import type { Login } from '../../common/address.ts';
import { DOWNLOAD_LIMITS } from '../../common/api/download-tasks.ts';
import { type ErrorCode, YaguraError } from '../../common/errors.ts';
import { Authenticator } from '../../streaming/auth.ts';
import type { Agents } from './agents.ts';
import { type Answer, exchange } from './exchange.ts';
import { asText, isUselessPart, one, openedOf } from './opened.ts';
import { nameOf, type Opened, type Remote, type Stretch, type Wanted } from './remote.ts';

export const USER_AGENT = 'Yagura';

export interface Asking {
  method?: 'GET' | 'HEAD' | 'POST' | 'PROPFIND';
  headers?: Record<string, string>;
  body?: string;
  /** Called before each request, and so for each redirect. It may wait, or refuse by throwing. */
  admit?: (wanted: Wanted, signal: AbortSignal) => Promise<void>;
}

/** Gives the headers that vouch for a request, in place of a login. */
export type Signer = (method: string, url: URL, login: Login) => Record<string, string>;

interface Account {
  login: Login;
  auth: Authenticator;
  /** Counts the challenges that it has taken up. */
  challenges: number;
  /** How many more refusals in a row it may have. A recorder locks an account after a few, so a new one gets one. */
  chances: number;
}

const REFUSALS: Record<number, ErrorCode | undefined> = {
  403: 'download-forbidden',
  404: 'download-missing',
  407: 'download-proxy',
  408: 'download-busy',
  410: 'download-missing',
  429: 'download-busy',
};
const REDIRECTS = [301, 302, 303, 307, 308];
const MOST_CHALLENGES = 6;
/** A login that has worked may only be barred from some folders. */
const ACCEPTED_CHANCES = 4;

/** A login is for the place that the user named, and for the same host over HTTPS. */
const placesOf = ({ origin, protocol, port, hostname }: URL): string[] =>
  protocol === 'http:' && !port ? [origin, `https://${hostname}`] : [origin];

/** HTTP with redirects and logins. */
export class Web implements Remote {
  readonly #agents: Agents;
  readonly #sign: Signer | undefined;
  readonly #accounts = new Map<string, Account>();

  constructor(agents: Agents, sign?: Signer) {
    [this.#agents, this.#sign] = [agents, sign];
  }

  addLogin(url: string, login: Login): void {
    for (const place of placesOf(new URL(url)))
      if ((login.user || login.password) && !this.#accounts.has(place))
        this.#accounts.set(place, { login, auth: new Authenticator(login), challenges: 0, chances: 1 });
  }

  isPublic(url: string): boolean {
    return this.#agents.isPublic(new URL(url));
  }

  /** It may give the whole file where a stretch was asked for. */
  async open(wanted: Wanted, stretch: Stretch | null, signal: AbortSignal, asking: Asking = {}): Promise<Opened> {
    const range = stretch && { range: `bytes=${stretch.from}-${stretch.to === undefined ? '' : stretch.to - 1}` };
    let [url, publicOnly] = [new URL(wanted.url), wanted.publicOnly ?? false];
    for (let redirects = 0; redirects <= DOWNLOAD_LIMITS.redirects; redirects++) {
      await asking.admit?.({ url: url.href, publicOnly }, signal);
      const answer = await this.#ask(url, publicOnly, { ...asking, headers: { ...asking.headers, ...range } }, signal);
      const { status, headers } = answer;
      const asked = { url: url.href, publicOnly };
      publicOnly ||= this.#agents.isPublic(url);
      const wantsWhole = stretch !== null && (status === 416 || isUselessPart(answer, url.href));
      if (status < 300 && !wantsWhole) return openedOf(answer, { url: url.href, publicOnly });
      await answer.dump();
      // A file that is empty, or has shrunk, has no such range.
      if (wantsWhole) return this.open(asked, null, signal, asking);
      const next = REDIRECTS.includes(status) && URL.parse(asText(one(headers.location)) || '//', url.href);
      if (!next || !/^https?:$/.test(next.protocol)) {
        const code = REFUSALS[status] ?? (status >= 500 && status !== 501 ? 'download-busy' : 'download-failed');
        const after = one(headers['retry-after']);
        const waitMs = /^\d+$/.test(after) ? Number(after) * 1000 : Date.parse(after) - Date.now() || 0;
        throw new YaguraError(code, { address: nameOf(url.href), cause: `HTTP ${status}`, status, waitMs });
      }
      url = Object.assign(next, { username: '', password: '', hash: '' });
    }
    throw new YaguraError('download-redirects', { address: nameOf(wanted.url), limit: DOWNLOAD_LIMITS.redirects });
  }

  async #ask(url: URL, publicOnly: boolean, asking: Asking, signal: AbortSignal): Promise<Answer> {
    const [{ method = 'GET', body }, path, account] = [
      asking,
      url.pathname + url.search,
      this.#accounts.get(url.origin),
    ];
    const refusal = () => new YaguraError(account ? 'download-login' : 'login-needed', { address: nameOf(url.href) });
    for (let tries = 0; tries < MOST_CHALLENGES && account?.chances !== 0; tries++) {
      const [challenges, authorization] = [account?.challenges, account?.auth.header(method, path)];
      const headers = {
        'user-agent': USER_AGENT,
        accept: '*/*',
        'accept-encoding': 'identity',
        ...asking.headers,
        ...(authorization && { authorization }),
        ...(account && this.#sign?.(method, url, account.login)),
      };
      const agent = await this.#agents.for(url, publicOnly);
      const answer = await exchange(agent, { origin: url.origin, path, method, headers, body }, signal);
      if (answer.status !== 401) {
        if (authorization) Object.assign(account!, { chances: ACCEPTED_CHANCES }).auth.accepted();
        return answer;
      }
      await answer.dump();
      if (!account || this.#sign) break;
      // Requests that went side by side are all challenged, and only the first of them counts.
      if (challenges !== account.challenges) continue;
      account.challenges++;
      if (account.auth.challenged([answer.headers['www-authenticate'] ?? []].flat().join(', '))) continue;
      Object.assign(account, { chances: account.chances - 1, auth: new Authenticator(account.login) });
      break;
    }
    throw refusal();
  }
}
