import onvif, { type Cam } from 'onvif';
import type { Login } from '../../common/address.ts';
import { escaped } from './xml.ts';

export const SCHEMA = 'http://www.onvif.org/ver10/schema';
export const SERVICES = {
  device: 'http://www.onvif.org/ver10/device/wsdl',
  media: 'http://www.onvif.org/ver10/media/wsdl',
  media2: 'http://www.onvif.org/ver20/media/wsdl',
  ptz: 'http://www.onvif.org/ver20/ptz/wsdl',
  imaging: 'http://www.onvif.org/ver20/imaging/wsdl',
  events: 'http://www.onvif.org/ver10/events/wsdl',
  recording: 'http://www.onvif.org/ver10/recording/wsdl',
  replay: 'http://www.onvif.org/ver10/replay/wsdl',
};

type Writer = Cam & {
  _request(options: { body: string; action?: string }): void;
  _envelopeHeader(open: boolean): string;
  _envelopeFooter(): string;
};

/** Calls one of the library's operations. The library escapes nothing, so texts go through `escaped` first. */
export type Request = (cam: Writer, done: () => void) => void;

export interface Written {
  body: string;
  operation: string;
  namespace: string;
  action: string;
}

export const field = (name: string, value: string | number | boolean): string =>
  `<${name}>${escaped(String(value))}</${name}>`;

/** For an operation that the library lacks. The prefix `tt` stands for ONVIF's schema. */
export const raw =
  (namespace: string, operation: string, inside = '', { header = '', action = '' } = {}): Request =>
  (cam) =>
    cam._request({
      action: action || undefined,
      body:
        `${cam._envelopeHeader(true)}${header}</s:Header><s:Body>` +
        `<${operation} xmlns="${namespace}" xmlns:tt="${SCHEMA}">${inside}</${operation}>${cam._envelopeFooter()}`,
    });

/**
 * Has the library write a request, and sign it at the device's time if there is a login. Its own sending is not used:
 * that has no bound on a reply, cannot hold a host to its certificate, and sends a login wherever a device points.
 */
export function write(request: Request, login: Login | null, aheadMs: number): Written {
  const cam = new onvif.Cam({ hostname: '', autoconnect: false }) as Writer;
  // It reads a password given as text as ASCII, and does not sign with an empty one.
  if (login) Object.assign(cam, { username: escaped(login.user), password: Buffer.from(login.password) });
  cam.timeShift = Date.now() + aheadMs - process.uptime() * 1000;
  let sent: { body: string; action?: string } = { body: '' };
  cam._request = (options) => (sent = options);
  request(cam, () => undefined);
  const [, operation = '', namespace = ''] = /<s:Body[^>]*>\s*<(\w+)\s+xmlns="([^"]+)"/.exec(sent.body) ?? [];
  return { body: sent.body, operation, namespace, action: sent.action ?? `${namespace}/${operation}` };
}
