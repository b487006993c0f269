import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';

const newToken = (): string => randomBytes(32).toString('base64url');
const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
const matches = (given: string | undefined, token: string): boolean =>
  timingSafeEqual(digest(given ?? ''), digest(token));

/**
 * Decides who may use the engine, which can read every file of its user.
 *
 * A ticket, good once, buys two things. The pass is a cookie and opens only the page's own files, because a
 * browser shows its cookies to every port of a host. The secret opens the API and is sent only on purpose.
 */
export class Guard {
  readonly secret = newToken();
  readonly #pass = newToken();
  readonly #tickets = new Set<string>();

  issueTicket(): string {
    const ticket = newToken();
    this.#tickets.add(ticket);
    return ticket;
  }

  redeem(ticket: string): boolean {
    return this.#tickets.delete(ticket);
  }

  /** A foreign Host is a name rebound to loopback, and a foreign Origin is another site's page. */
  isLocal({ headers: { host, origin }, socket: { localPort } }: IncomingMessage): boolean {
    const ownHost = host === `127.0.0.1:${localPort}` || host === `localhost:${localPort}`;
    return ownHost && (origin === undefined || origin === `http://${host}`);
  }

  hasSecret({ headers }: IncomingMessage): boolean {
    const bearer = /^Bearer (\S+)$/.exec(headers.authorization ?? '')?.[1];
    const protocol = /(?:^|, *)secret\.([\w-]+)/.exec(headers['sec-websocket-protocol'] ?? '')?.[1];
    return matches(bearer ?? protocol, this.secret);
  }

  hasPass(request: IncomingMessage): boolean {
    const cookie = new RegExp(`(?:^|; *)${cookieName(request)}=([\\w-]+)`).exec(request.headers.cookie ?? '');
    return matches(cookie?.[1], this.#pass);
  }

  passCookie(request: IncomingMessage): string {
    return `${cookieName(request)}=${this.#pass}; HttpOnly; SameSite=Lax; Path=/`;
  }
}

const cookieName = (request: IncomingMessage): string => `yagura-${request.socket.localPort}`;
