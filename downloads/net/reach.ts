import { lookup, type LookupAddress } from 'node:dns';
import { isIP, type LookupFunction } from 'node:net';
import type { TLSSocket } from 'node:tls';
import ipaddr from 'ipaddr.js';
import { YaguraError } from '../../common/errors.ts';

/** IPv4 addresses as IPv6 carries them through a translator. */
const TRANSLATED = ipaddr.parseCIDR('64:ff9b::/96');

export function isPublicAddress(text: string): boolean {
  const address = ipaddr.process(text);
  if (address.kind() === 'ipv6' && address.match(TRANSLATED))
    return isPublicAddress(address.toByteArray().slice(12).join('.'));
  return address.range() === 'unicast' && (address.kind() === 'ipv4' || address.toByteArray()[0]! >> 5 === 1);
}

export const bareHost = (hostname: string): string => hostname.replace(/^\[|\]$/g, '');

/** What is asked of the hosts that a task connects to. */
export interface Trust {
  isPublic: (address: string) => boolean;
  /** Whether a certificate that no authority vouches for will do for that host. It throws for one that has changed. */
  vouches?: (host: string, fingerprint: string) => boolean;
}

export const refusal = (host: string): YaguraError => new YaguraError('download-private', { address: host });

/** The addresses that are checked are the ones that are connected to, so a name cannot change in between. */
export const publicLookup =
  ({ isPublic }: Trust): LookupFunction =>
  (host, options, answer) =>
    lookup(host, { ...options, all: true }, (error, found: LookupAddress[]) => {
      if (error || !found.every(({ address }) => isPublic(address))) return answer(error ?? refusal(host), []);
      return options.all ? answer(null, found) : answer(null, found[0]!.address, found[0]!.family);
    });

/** Behind a proxy a public name may have no address here, so only one that is seen to be private counts as that. */
export function looksPrivate(host: string, { isPublic }: Trust): Promise<boolean> {
  if (isIP(host)) return Promise.resolve(!isPublic(host));
  if (/(^|\.)localhost\.?$/.test(host)) return Promise.resolve(true);
  return new Promise((resolve) =>
    lookup(host, { all: true }, (error, found) =>
      resolve(error ? !host.includes('.') : found.some(({ address }) => !isPublic(address))),
    ),
  );
}

export function checkCertificate(socket: TLSSocket, host: string, { vouches }: Trust): void {
  if (socket.authorized || vouches?.(host, socket.getPeerCertificate().fingerprint256)) return;
  throw new YaguraError('download-certificate', { address: host, cause: String(socket.authorizationError) });
}
