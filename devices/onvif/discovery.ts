import { randomUUID } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { networkInterfaces } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import type { FoundDevice } from '../../common/api/devices.ts';
import { SITE_LIMITS } from '../../common/api/site.ts';
import { YaguraError } from '../../common/errors.ts';
import { scopeIn } from './scopes.ts';
import { readEnvelope } from './xml.ts';

const GROUP = '239.255.255.250';
const PORT = 3702;
const MOST_FOUND = 1024;
/** A datagram may be lost, so each probe is sent this many times. */
const ROUNDS = 3;
const ROUND_MS = { network: 1000, loopback: 200 };
/** Recorders often answer only to the second. */
const TYPES = ['dn:NetworkVideoTransmitter', 'tds:Device'];

const probe = (id: string, type: string): string =>
  '<s:Envelope xmlns:s="http://www.w3.org/2003/05/soap-envelope" ' +
  'xmlns:a="http://schemas.xmlsoap.org/ws/2004/08/addressing" xmlns:d="http://schemas.xmlsoap.org/ws/2005/04/discovery" ' +
  'xmlns:dn="http://www.onvif.org/ver10/network/wsdl" xmlns:tds="http://www.onvif.org/ver10/device/wsdl"><s:Header>' +
  `<a:MessageID>${id}</a:MessageID><a:To>urn:schemas-xmlsoap-org:ws:2005:04:discovery</a:To>` +
  '<a:Action>http://schemas.xmlsoap.org/ws/2005/04/discovery/Probe</a:Action></s:Header>' +
  `<s:Body><d:Probe><d:Types>${type}</d:Types></d:Probe></s:Body></s:Envelope>`;

/** The host is always the one that answered. Printers and PCs answer too, but have no ONVIF scope. */
function matchesIn(xml: string, sender: string): FoundDevice[] {
  return (readEnvelope(xml)?.all('Body/ProbeMatches/ProbeMatch') ?? []).flatMap((match) => {
    const scopes = match.text('Scopes').split(/\s+/);
    const stated = (match.text('XAddrs').match(/https?:\/\/\S+/g) ?? []).flatMap((each) => URL.parse(each) ?? []);
    const url = stated.find(({ hostname }) => hostname === sender) ?? stated[0];
    if (!url || !scopes.some((scope) => scope.startsWith('onvif:'))) return [];
    url.hostname = sender;
    const said = (kind: 'name' | 'hardware') => scopeIn(scopes, kind).slice(0, SITE_LIMITS.nameLength);
    return { address: url.origin + url.pathname, name: said('name'), model: said('hardware') };
  });
}

/** The library's own probe leaves by one interface only, and cannot be aimed at a loopback address. */
export async function discover(loopback: string | null): Promise<FoundDevice[]> {
  const [host = GROUP, port = PORT] = loopback?.split(':') ?? [];
  const own = loopback
    ? ['127.0.0.1']
    : Object.values(networkInterfaces())
        .flatMap((addresses) => addresses ?? [])
        .flatMap(({ family, internal, address }) => (family === 'IPv4' && !internal ? address : []));
  const found = new Map<string, FoundDevice>();
  const ask = async (address: string) => {
    await using socket = createSocket('udp4');
    socket.on('error', () => undefined);
    socket.on('message', (data, from) => {
      for (const device of matchesIn(data.toString(), from.address))
        if (found.size < MOST_FOUND) found.set(device.address, device);
    });
    await once(socket.bind(0, address), 'listening');
    if (!loopback) socket.setMulticastInterface(address);
    const probes = TYPES.map((type) => probe(`urn:uuid:${randomUUID()}`, type));
    for (let round = 0; round < ROUNDS; round++) {
      for (const each of probes) socket.send(each, Number(port), host);
      await sleep(ROUND_MS[loopback ? 'loopback' : 'network']);
    }
  };
  const asked = await Promise.allSettled(own.map(ask));
  if (!asked.some(({ status }) => status === 'fulfilled')) throw new YaguraError('no-network');
  return [...found.values()].sort((a, b) => a.address.localeCompare(b.address, 'en', { numeric: true }));
}
