import { YaguraError } from './errors.ts';

export const WATCHED_SCHEMES = ['rtsp', 'rtsps', 'rtmp', 'rtmps', 'http', 'https', 'srt', 'device'];
export const PUSH_SCHEMES = ['rtmp', 'rtmps', 'rtsp', 'srt'];
export const TRANSPORTS = ['tcp', 'udp'] as const;
export type RtspTransport = (typeof TRANSPORTS)[number];
export const MAX_ADDRESS_LENGTH = 4096;

export interface Login {
  user: string;
  password: string;
}

/** An address taken apart, so that its secrets can stay in the engine. */
export interface Address extends Login {
  /** What is shown, stored and exported: with the user's name, and without any password. */
  shown: string;
  /** What is asked for. It has no login before the host, but a password further on is still in it. */
  url: string;
}

/** Every runtime has it, but its types come only with the DOM's or Node's. */
declare const URL: { canParse(text: string): boolean };

const HOST = String.raw`(?:\[[\da-f:.]+\]|[\p{L}\d_.-]+)(?::\d{1,5})?`;
/** In the order that they are believed: a number, a name with a dot or a port, any name. */
const HOSTS = [
  String.raw`(?:\[[\da-f:.]+\]|\d+\.\d+\.\d+\.\d+|localhost)(?::\d{1,5})?`,
  String.raw`(?=[^/?@]*[.:])${HOST}`,
  HOST,
].map((host) => new RegExp(`^${host}(?=[/?]|$)`, 'iu'));
/** Reolink, Foscam and XMeye cameras, SRT and MediaMTX take a password after the host. */
const SECRET =
  /([?&/;_](?:password|passwd|pass|pwd|loginpas|passphrase)=|[?&]streamid=(?:read|publish):[^:&]*:[^:&]*:)(.*?)(?=&|_channel=|$)/gi;
/** A token may be all that tells two streams apart, so a check number stands in for it. */
const TOKEN = /([?&](?:token|secret|auth)=)(?!\*{3})([^&]*)/gi;
export const HIDDEN = '***';

const checkOf = (text: string): number =>
  Array.from(text).reduce((sum, each) => (sum * 31 + each.charCodeAt(0)) % 9973, 0);
const hidden = (place: string): string =>
  place
    .replace(SECRET, `$1${HIDDEN}`)
    .replace(TOKEN, (_, name: string, value: string) => name + HIDDEN + String(checkOf(value)));

/** Where the host begins. A raw password may hold any of `@ # % / ?`, so no URL parser can tell. */
function hostStart(rest: string): number {
  const marks = [...rest.matchAll(/@/g)]
    .map(({ index }) => index + 1)
    .filter((at) => !/^[^:]*[/?]/.test(rest.slice(0, at)));
  // After a host with a dot, an @ in a query's value is more likely an e-mail address. Anywhere else it ends a login.
  const inQuery = (at: number) => /(^|@)[^/?:@]*\.[^/?@]*[/?].*=[^&]*$/.test(rest.slice(0, at));
  const likely = marks.filter((at) => HOSTS[0]!.test(rest.slice(at)) || !inQuery(at));
  return HOSTS[0]!.test(rest)
    ? 0
    : (HOSTS.flatMap((host) => likely.findLast((at) => host.test(rest.slice(at))) ?? [])[0] ?? 0);
}

/** Text with a raw reserved sign, or with a `%` that begins no escape, was not encoded. */
function decoded(text: string): string {
  try {
    return /[@#/?]/.test(text) ? text : decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Reads an address as it is pasted. Fields of `login` that are not empty replace the address's own. */
export function parseAddress(typed: string, login: Partial<Login> = {}, schemes = WATCHED_SCHEMES): Address {
  const text = typed.trim().replace(/^["'<](.*)["'>]$/, '$1');
  const [, scheme = '', rest = ''] = /^([a-z][a-z\d+.-]*):\/\/(.*)$/i.exec(text) ?? [];
  const refusal = new YaguraError('bad-address', { schemes: schemes.filter((each) => each !== 'device').join(', ') });
  if (!schemes.includes(scheme.toLowerCase()) || text.length > MAX_ADDRESS_LENGTH) throw refusal;
  const head = `${scheme.toLowerCase()}://`;
  if (head === 'device://') return { shown: head + rest, url: head + rest, user: '', password: '' };

  const at = hostStart(rest);
  const [, ownUser = '', ownPassword = ''] = /^([^:]*)(?::(.*))?@$/.exec(rest.slice(0, at)) ?? [];
  const place = rest
    .slice(at)
    .replace(/[^!-~]+/g, (run, index: number) =>
      /[/?]/.test(rest.slice(at, at + index)) ? encodeURI(run.toWellFormed()) : run,
    );
  if (!HOSTS[2]!.test(place) || !URL.canParse(`http://${place}`)) throw refusal;
  const user = login.user ? login.user : decoded(ownUser);
  const password = login.password ? login.password : decoded(ownPassword);
  const name = user ? `${encodeURIComponent(user.toWellFormed())}@` : '';
  return { shown: head + name + hidden(place), url: head + place, user, password };
}

export const deviceAddress = (name: string): string => `device://${encodeURIComponent(name)}`;

/** A short name for a shown address: its host and path. */
export function addressName(shown: string): string {
  const rest = shown.replace(/^[^/]*\/\/([^/@]*@)?/, '').replace(/\/$/, '');
  return /^device:/.test(shown) ? decoded(rest) : rest;
}

/** Whoever has the random part of a share's address can watch it, so no name is made from that. */
export const withoutShareKey = (name: string): string => name.replace(/-?\b[\da-f]{30}\b/, '');

/** A name to share a stream under, which does not tell its viewers where it is from. */
export const streamName = (shown: string): string =>
  /\/([^/?&;=]{1,60})\/?(?:\?|$)/.exec(withoutShareKey(addressName(shown)))?.[1] ?? 'camera';

/** The path of the main and the second stream of the common makers' cameras. `{n}` is the channel. */
export const MAKERS = {
  Hikvision: ['/Streaming/Channels/{n}01', '/Streaming/Channels/{n}02'],
  Dahua: ['/cam/realmonitor?channel={n}&subtype=0', '/cam/realmonitor?channel={n}&subtype=1'],
  Axis: ['/axis-media/media.amp?camera={n}', '/axis-media/media.amp?camera={n}&resolution=640x360'],
  Reolink: ['/h264Preview_{nn}_main', '/h264Preview_{nn}_sub'],
  Uniview: ['/unicast/c{n}/s0/live', '/unicast/c{n}/s1/live'],
  Hanwha: ['/{n0}/profile2/media.smp', '/{n0}/profile3/media.smp'],
  'i-PRO': ['/MediaInput/h264/stream_1', '/MediaInput/h264/stream_2'],
  'TP-Link': ['/stream1', '/stream2'],
} as const;
export type Maker = keyof typeof MAKERS;

export function makerAddress(maker: Maker, host: string, channel: number, second: boolean): string {
  const path = MAKERS[maker][second ? 1 : 0]
    .replace('{nn}', String(channel).padStart(2, '0'))
    .replace('{n0}', String(channel - 1))
    .replace('{n}', String(channel));
  return `rtsp://${host}${path}`;
}

/** For a message or a log, in case an address got into it as it was typed. */
export const withoutPasswords = (text: string): string =>
  text
    .replace(/(:\/\/[^\s:/]*):(?!\d+(?:[/?\s]|$)(?!\S*@))\S*@/g, '$1@')
    .replace(/([?&](?:password|pwd|passphrase)=)[^&\s]+/gi, `$1${HIDDEN}`);
