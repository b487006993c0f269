import { createHash, randomBytes } from 'node:crypto';
import type { Login } from '../common/address.ts';

export interface Challenge {
  scheme: string;
  values: Map<string, string>;
}

const HASHES: Record<string, string | undefined> = { md5: 'md5', 'sha-256': 'sha256', 'sha-512-256': 'sha512-256' };

/** Reads `WWW-Authenticate` and `Authorization`. Schemes and names come in lower case. */
export function parseChallenges(header = ''): Challenge[] {
  const challenges: Challenge[] = [];
  for (const [, name, quoted, bare] of header.matchAll(/([\w-]+)(?:\s*=\s*(?:"((?:\\.|[^"\\])*)"|([^\s,]*)))?/g)) {
    const value = quoted?.replace(/\\(.)/g, '$1') ?? bare;
    if (value === undefined) challenges.push({ scheme: name!.toLowerCase(), values: new Map() });
    else challenges.at(-1)?.values.set(name!.toLowerCase(), value);
  }
  return challenges;
}

const hashOf = ({ values }: Challenge) =>
  HASHES[(values.get('algorithm') ?? 'md5').toLowerCase().replace(/-sess$/, '')];

/** The strongest that Yagura can answer. */
export function chooseChallenge(header: string | undefined): Challenge | undefined {
  const strength = (each: Challenge) =>
    each.scheme === 'basic' ? 1 : each.scheme !== 'digest' || !hashOf(each) ? 0 : hashOf(each) === 'md5' ? 2 : 3;
  return parseChallenges(header)
    .filter(strength)
    .sort((a, b) => strength(b) - strength(a))[0];
}

/** RFC 7616's `response`, from the values of an `Authorization` header. Headers are read as Latin-1, so their bytes come back. */
export function digestResponse(answer: Challenge, password: string, method: string): string {
  const get = (name: string) => answer.values.get(name) ?? '';
  const hash = (...parts: string[]) =>
    createHash(hashOf(answer) ?? 'md5')
      .update(parts.join(':'), 'latin1')
      .digest('hex');
  const secret = hash(get('username'), get('realm'), asBytes(password));
  const key = /-sess$/i.test(get('algorithm')) ? hash(secret, get('nonce'), get('cnonce')) : secret;
  const counted = get('qop') ? [get('nc'), get('cnonce'), get('qop')] : [];
  return hash(key, get('nonce'), ...counted, hash(method, get('uri')));
}

const asBytes = (text: string): string => Buffer.from(text).toString('latin1');

/** Answers one server's challenges, for RTSP and HTTP alike. */
export class Authenticator {
  readonly #login: Login;
  #challenge: Challenge | undefined;
  #count = 0;
  #accepted = false;
  #renewals = 0;

  constructor(login: Login) {
    this.#login = login;
  }

  get refusal(): 'wrong-login' | 'login-needed' {
    return this.#login.password || (this.#login.user && !this.#challenge) ? 'wrong-login' : 'login-needed';
  }

  accepted(): void {
    this.#accepted = this.#challenge !== undefined;
    this.#renewals = 0;
  }

  /** Whether to send a refused request again. A login that has been turned down is never tried twice. */
  challenged(header: string | undefined): boolean {
    const challenge = chooseChallenge(header);
    const expired = this.#accepted || (/^true$/i.test(challenge?.values.get('stale') ?? '') && this.#renewals++ === 0);
    if (!challenge || !(this.#login.user || this.#login.password) || (this.#challenge && !expired)) return false;
    [this.#challenge, this.#count, this.#accepted] = [challenge, 0, false];
    return true;
  }

  /** The `Authorization` header in Latin-1, once a challenge has come. */
  header(method: string, uri: string): string | undefined {
    if (!this.#challenge) return undefined;
    const [{ user, password }, { scheme, values: asked }] = [this.#login, this.#challenge];
    if (scheme === 'basic') return `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
    const values = new Map([
      ['username', asBytes(user)],
      ...[...asked].filter(([name]) => /^(realm|nonce|opaque|algorithm)$/.test(name)),
      ['uri', uri],
    ]);
    if (/(^|,)\s*auth\s*(,|$)/.test(asked.get('qop') ?? '')) {
      values
        .set('qop', 'auth')
        .set('nc', (++this.#count).toString(16).padStart(8, '0'))
        .set('cnonce', randomBytes(12).toString('hex'));
    }
    values.set('response', digestResponse({ scheme, values }, password, method));
    const field = ([name, value]: [string, string]) =>
      /^(qop|nc|algorithm)$/.test(name) ? `${name}=${value}` : `${name}="${value.replace(/["\\]/g, '\\$&')}"`;
    return `Digest ${[...values].map(field).join(', ')}`;
  }
}
