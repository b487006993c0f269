import { once } from 'node:events';
import { connect, isIP, type OnReadOpts, type Socket } from 'node:net';
import { connect as connectSecurely } from 'node:tls';
import { addressName } from '../common/address.ts';
import { type ErrorCode, messageOf, YaguraError } from '../common/errors.ts';
import type { Access } from './input.ts';

/** Told of the certificate that a host showed first, so that it can be held to it. */
export type OnPin = (access: Access, fingerprint: string) => void;

const PORTS: Record<string, number | undefined> = { 'rtsp:': 554, 'rtsps:': 322, 'http:': 80, 'https:': 443 };

const CODES: Record<string, ErrorCode | undefined> = {
  ENOTFOUND: 'no-host',
  EAI_AGAIN: 'no-host',
  EAI_FAIL: 'no-host',
  EHOSTUNREACH: 'unreachable',
  ENETUNREACH: 'unreachable',
  ECONNREFUSED: 'refused',
  ETIMEDOUT: 'silent',
  ECONNRESET: 'stream-ended',
  EPIPE: 'stream-ended',
};

export function networkError(error: unknown, address: string): YaguraError {
  if (error instanceof YaguraError) return error;
  const { code = '', reason } = error as { code?: string; reason?: unknown };
  return new YaguraError(CODES[code] ?? 'stream-failed', {
    address,
    cause: typeof reason === 'string' ? reason : messageOf(error),
  });
}

/** A login is for the host that the user named, and is not sent in the clear where it was not before. */
export const keepsLogin = (from: URL, to: URL): boolean =>
  from.hostname === to.hostname && (to.protocol.endsWith('s:') || !from.protocol.endsWith('s:'));

export const hostOf = (url: URL): string => new URL(`http://${url.host}`).hostname.replace(/^\[|\]$/g, '');

const scratch = Buffer.allocUnsafeSlow(256 << 10);

/** Cameras sign their own certificates, so one that no authority vouches for is trusted as long as it stays the same. */
export async function openSocket(
  url: URL,
  access: Access,
  onPin: OnPin,
  signal: AbortSignal,
  onData?: (chunk: Buffer) => void,
): Promise<Socket> {
  // With `onData` it has no `data` events and no buffer of its own, so a pause stops its reading at once.
  const onread: OnReadOpts | undefined = onData && {
    buffer: scratch,
    callback: (bytes) => (onData(Buffer.from(scratch.subarray(0, bytes))), true),
  };
  const place = { host: hostOf(url), port: Number(url.port || PORTS[url.protocol]), signal, noDelay: true, onread };
  if (!url.protocol.endsWith('s:')) {
    const socket = connect(place);
    await once(socket, 'connect');
    return socket;
  }
  const socket = connectSecurely({
    ...place,
    servername: isIP(place.host) ? undefined : place.host,
    rejectUnauthorized: false,
  });
  await once(socket, 'secureConnect');
  const shown = socket.authorized ? 'vouched' : socket.getPeerCertificate().fingerprint256;
  if (access.pin === undefined) onPin(access, (access.pin = shown));
  if (socket.authorized || shown === access.pin) return socket;
  socket.destroy();
  throw new YaguraError('certificate-changed', { address: addressName(access.shown) });
}
