import { type Address, addressName, parseAddress } from '../../common/address.ts';
import { type ErrorCode, hasCode, messageOf, YaguraError } from '../../common/errors.ts';
import type { EpochMs } from '../../common/time/units.ts';

/** An address with no login in it. */
export interface Wanted {
  url: string;
  /** A public page has named it, so it may not lead into a private network. */
  publicOnly?: boolean;
}

export interface Facts {
  bytes: number | null;
  modified: EpochMs | null;
  /** Differs once the file has changed. */
  version: string | null;
}

/** A file as it begins to come. Its `url` is where it was found in the end, and `publicOnly` is for what it names. */
export interface Opened extends Facts, Wanted, Disposable {
  body: AsyncIterable<Buffer>;
  /** The byte that the body begins at. */
  from: number;
  /** The server gives parts of it. */
  ranged: boolean;
  /** As `text/html; charset=utf-8`, or empty. */
  type: string;
  /** What the server says to call it. */
  name?: string;
}

export interface Stretch {
  from: number;
  to?: number;
}

export interface Remote {
  open(wanted: Wanted, stretch: Stretch | null, signal: AbortSignal): Promise<Opened>;
}

export const SILENCE_MS = 30_000;
export const WEB_SCHEMES = ['http', 'https'];
export const FTP_SCHEMES = ['ftp', 'ftps', 'ftpes'];

/** An address as a user typed it. */
export function readAddress(typed: string, schemes: string[]): Address {
  try {
    const address = parseAddress(
      typed.replace(/^\s*[ｈｆＨＦ].*/, (wide) => wide.normalize('NFKC')),
      {},
      schemes,
    );
    return { ...address, url: new URL(address.url).href.replace(/#.*/, '') };
  } catch {
    throw new YaguraError('download-address', {
      address: typed
        .trim()
        .replace(/(:\/\/[^:]*|^[^:/]*(?!:\/\/)):.*@/s, '$1@')
        .slice(0, 200),
      schemes: schemes.join(', '),
    });
  }
}

/** For messages and lists: with no password or token. */
export const shownOf = (url: string): string =>
  url.replace(/([?&;](?:pass\w*|pwd|token|secret|auth|[\w-]*(?:signature|credential|key))=)[^&]*/gi, '$1***');
export const nameOf = (url: string): string => addressName(shownOf(url));

const CAUSES: [RegExp, ErrorCode][] = [
  [/^(ENOTFOUND|EAI_)/, 'no-host'],
  [/^E(HOST|NET)(UNREACH|DOWN)$/, 'unreachable'],
  [/^ECONNREFUSED$/, 'download-refused'],
  [/TIMEOUT|TIMEDOUT|^Timeout|due to timeout/, 'download-silent'],
  [
    /^(ECONNRESET|EPIPE|UND_ERR_SOCKET|UND_ERR_RES_CONTENT_LENGTH|ERR_STREAM_PREMATURE|.*Invalid EOF|Server sent FIN)/,
    'download-cut',
  ],
  [/CERT|^UNABLE_TO_VERIFY/, 'download-certificate'],
  [/^(UND_ERR_PRX|Proxy )/, 'download-proxy'],
];

export function netError(error: unknown, url: string): YaguraError {
  if (error instanceof YaguraError) return error;
  const cause = messageOf(error);
  const signs = [String((error as { code?: string }).code), cause];
  const code = CAUSES.find(([pattern]) => signs.some((sign) => pattern.test(sign)))?.[1] ?? 'download-failed';
  return new YaguraError(code, { address: nameOf(url), cause: cause.slice(0, 200) });
}

export const cannotConnect = (error: unknown): boolean =>
  hasCode(error, 'no-host', 'unreachable', 'download-refused', 'refused', 'download-silent', 'silent', 'download-busy');
export const isCut = (error: unknown): boolean =>
  hasCode(error, 'download-cut', 'download-changed', 'stream-ended', 'archive-short');
/** Trying again may help. */
export const mayPass = (error: unknown): boolean => cannotConnect(error) || isCut(error);

export async function readAll(opened: Opened, mostMb: number): Promise<Buffer> {
  const tooLarge = () => new YaguraError('page-too-large', { address: nameOf(opened.url), limit: mostMb });
  const chunks: Buffer[] = [];
  let bytes = 0;
  if ((opened.bytes ?? 0) > mostMb * 1e6) throw tooLarge();
  for await (const chunk of opened.body) {
    if ((bytes += chunk.length) > mostMb * 1e6) throw tooLarge();
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
