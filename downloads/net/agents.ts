import { isIP } from 'node:net';
import { TLSSocket } from 'node:tls';
import { Agent, buildConnector, type Dispatcher, ProxyAgent } from 'undici';
import { readAddress, SILENCE_MS, WEB_SCHEMES } from './remote.ts';
import { bareHost, checkCertificate, looksPrivate, publicLookup, refusal, type Trust } from './reach.ts';

export interface Route {
  proxy: string;
  /** Hosts that are reached without it. */
  direct: string[];
}

const PATIENCE = { headersTimeout: SILENCE_MS, bodyTimeout: SILENCE_MS };
const CONNECT_MS = 15_000;

const isAtHost = (hostname: string, host: string): boolean =>
  `.${hostname.replace(/\.$/, '')}`.endsWith(`.${host.toLowerCase().replace(/^\*?\./, '')}`);

/** A task's connections. Those for what public pages name are kept apart, and none of them is to a private address. */
export class Agents {
  readonly #trust: Trust;
  readonly #route: Route;
  readonly #agents = new Map<'any' | 'public' | 'proxy', Dispatcher>();
  /** Hosts that have ever answered from a public address. */
  readonly #public = new Set<string>();
  readonly #private = new Map<string, Promise<boolean>>();

  constructor(trust: Trust, route: Route) {
    [this.#trust, this.#route] = [trust, route];
  }

  /** Known once it has been connected to. */
  isPublic({ hostname }: URL): boolean {
    return this.#public.has(bareHost(hostname));
  }

  async for({ hostname }: URL, publicOnly: boolean): Promise<Dispatcher> {
    const [host, { proxy, direct }] = [bareHost(hostname), this.#route];
    if (!proxy || direct.some((each) => isAtHost(host, each)))
      return this.#kept(
        publicOnly ? 'public' : 'any',
        () => new Agent({ ...PATIENCE, connect: this.#connector(publicOnly) }),
      );
    if (!this.#private.has(host)) this.#private.set(host, looksPrivate(host, this.#trust));
    if (!(await this.#private.get(host))) this.#public.add(host);
    else if (publicOnly) throw refusal(host);
    return this.#kept('proxy', () => {
      const { url: uri, user, password } = readAddress(proxy, WEB_SCHEMES);
      const token = user ? `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}` : undefined;
      return new ProxyAgent({ ...PATIENCE, uri, token, proxyTunnel: false });
    });
  }

  [Symbol.dispose](): void {
    for (const agent of this.#agents.values()) void agent.destroy().catch(() => undefined);
    this.#agents.clear();
  }

  #kept(kind: 'any' | 'public' | 'proxy', make: () => Dispatcher): Dispatcher {
    if (!this.#agents.has(kind)) this.#agents.set(kind, make());
    return this.#agents.get(kind)!;
  }

  #connector(publicOnly: boolean): buildConnector.connector {
    const trust = this.#trust;
    // A resumed session shows no certificate.
    const own = trust.vouches && { rejectUnauthorized: false, maxCachedSessions: 0 };
    const connect = buildConnector({ timeout: CONNECT_MS, ...own, ...(publicOnly && { lookup: publicLookup(trust) }) });
    return (options, answer) => {
      const host = bareHost(options.hostname);
      if (publicOnly && isIP(host) && !trust.isPublic(host)) return answer(refusal(host), null);
      connect(options, (error, socket) => {
        if (error) return answer(error, null);
        try {
          if (socket instanceof TLSSocket) checkCertificate(socket, host, trust);
          if (trust.isPublic(socket.remoteAddress!)) this.#public.add(host);
        } catch (refused) {
          socket.destroy();
          return answer(refused as Error, null);
        }
        answer(null, socket);
      });
    };
  }
}
