import { PassThrough } from 'node:stream';
import type { TLSSocket } from 'node:tls';
import { Client, type FileInfo, FTPError } from 'basic-ftp';
import type { Login } from '../../common/address.ts';
import { DOWNLOAD_LIMITS } from '../../common/api/download-tasks.ts';
import { YaguraError } from '../../common/errors.ts';
import { bareHost, checkCertificate, type Trust } from './reach.ts';
import {
  type Facts,
  nameOf,
  netError,
  type Opened,
  type Remote,
  SILENCE_MS,
  type Stretch,
  type Wanted,
} from './remote.ts';

const IMPLICIT_PORT = 990;
/** Servers drop a connection that has rested for some minutes. */
const REST_MS = 20_000;

// Names go to and fro as bytes, since a server's may be in any encoding.
const asBytes = (text: string): string => Buffer.from(text).toString('latin1');
export const escapeBytes = (name: string): string =>
  name.replace(/[^\w.~-]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`);
/** From the folder that the login begins in. */
const pathOf = (url: string): string =>
  new URL(url).pathname.slice(1).replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));

function ftpError(error: unknown, url: string): YaguraError {
  if (!(error instanceof FTPError)) return netError(error, url);
  const own = { 426: 'download-cut', 530: 'download-login', 550: 'download-missing' } as const;
  const code = Object.hasOwn(own, error.code)
    ? own[error.code as keyof typeof own]
    : error.code < 500
      ? 'download-busy'
      : 'download-failed';
  return new YaguraError(code, { address: nameOf(url), cause: error.message.slice(0, 200) });
}

/** Null where the server will not say. */
const orNull = <Value>(asking: Promise<Value>): Promise<Value | null> =>
  asking.catch((error: unknown) =>
    error instanceof FTPError && error.code >= 500 ? null : Promise.reject(error as Error),
  );

/** One FTP server. `ftpes` asks for TLS after connecting, and so does `ftps` on any port but its own. */
export class Ftp implements Remote {
  readonly #url: URL;
  readonly #login: Login;
  readonly #trust: Trust;
  readonly #all = new Set<Client>();
  readonly #resting: { client: Client; since: number }[] = [];
  #refusal: YaguraError | undefined;

  constructor(url: string, login: Login, trust: Trust) {
    [this.#url, this.#login, this.#trust] = [new URL(url), login, trust];
  }

  list(url: string, signal: AbortSignal): Promise<FileInfo[]> {
    return this.#with(url, signal, (client) => client.list(pathOf(url).replace(/(?<=.)\/$/, '')));
  }

  /** A folder has no size. */
  facts(url: string, signal: AbortSignal): Promise<Facts> {
    return this.#with(url, signal, async (client) => {
      const bytes = await orNull(client.size(pathOf(url)));
      const modified = (await orNull(client.lastMod(pathOf(url))))?.getTime() || null;
      return { bytes, modified, version: (modified && String(modified)) || null };
    });
  }

  async open({ url }: Wanted, stretch: Stretch | null, signal: AbortSignal): Promise<Opened> {
    const facts = await this.facts(url, signal);
    const ranged =
      facts.bytes !== null && (await this.#with(url, signal, (client) => orNull(client.send('REST 0')))) !== null;
    const from = ranged && stretch && stretch.from <= facts.bytes! ? stretch.from : 0;
    const [through, ended] = [new PassThrough(), new AbortController()];
    const done = this.#with(url, AbortSignal.any([signal, ended.signal]), (client) =>
      client.downloadTo(through, pathOf(url), from),
    );
    done.catch((error: unknown) => through.on('error', () => undefined).destroy(error as Error));
    async function* body(): AsyncGenerator<Buffer> {
      try {
        yield* through;
        await done;
      } catch (error) {
        throw ftpError(error, url);
      }
    }
    return { ...facts, url, from, ranged, type: '', body: body(), [Symbol.dispose]: () => ended.abort() };
  }

  [Symbol.dispose](): void {
    for (const client of this.#all) client.close();
  }

  async #with<Result>(url: string, signal: AbortSignal, work: (client: Client) => Promise<Result>): Promise<Result> {
    signal.throwIfAborted();
    if (this.#refusal) throw this.#refusal;
    const rested = this.#rested();
    const client = rested ?? new Client(SILENCE_MS, { maxListingBytes: DOWNLOAD_LIMITS.listingMb * 1e6 });
    const close = () => (client.close(), this.#all.delete(client));
    this.#all.add(client);
    signal.addEventListener('abort', close);
    try {
      if (!rested) await this.#connect(client);
      const result = await work(client);
      this.#resting.push({ client, since: performance.now() });
      return result;
    } catch (error) {
      close();
      throw ftpError(error, url);
    } finally {
      signal.removeEventListener('abort', close);
    }
  }

  #rested(): Client | undefined {
    for (let last; (last = this.#resting.pop()); this.#all.delete(last.client)) {
      if (!last.client.closed && performance.now() - last.since < REST_MS) return last.client;
      last.client.close();
    }
    return undefined;
  }

  async #connect(client: Client): Promise<void> {
    const [{ protocol, hostname, port: named, href }, { user, password }] = [this.#url, this.#login];
    const [host, port] = [bareHost(hostname), Number(named || (protocol === 'ftps:' ? IMPLICIT_PORT : 21))];
    const [isFirst, secure] = [this.#all.size === 1, { host, rejectUnauthorized: !this.#trust.vouches }];
    const isImplicit = protocol === 'ftps:' && port === IMPLICIT_PORT;
    client.ftp.encoding = 'latin1';
    await (isImplicit ? client.connectImplicitTLS(host, port, secure) : client.connect(host, port));
    if (protocol !== 'ftp:' && !isImplicit) await client.useTLS(secure);
    if (protocol !== 'ftp:') checkCertificate(client.ftp.socket as TLSSocket, host, this.#trust);
    await client.login(asBytes(user || 'anonymous'), asBytes(user ? password : 'guest')).catch((error: unknown) => {
      if (!(error instanceof FTPError) || error.code !== 530) throw error;
      // Servers say the same when they allow no more connections.
      const refusal = new YaguraError(!isFirst ? 'download-busy' : user ? 'download-login' : 'login-needed', {
        address: nameOf(href),
        cause: error.message.slice(0, 200),
      });
      throw isFirst ? (this.#refusal = refusal) : refusal;
    });
    await client.useDefaultSettings();
  }
}
