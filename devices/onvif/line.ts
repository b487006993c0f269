import { addressName } from '../../common/address.ts';
import { YaguraError } from '../../common/errors.ts';
import { type CalendarFields, readingOf } from '../../common/time/units.ts';
import { Authenticator } from '../../streaming/auth.ts';
import type { OnPin } from '../../streaming/connect.ts';
import type { Access } from '../../streaming/input.ts';
import { errorOf, faultIn, isRefusal, succeeded } from './faults.ts';
import { post, type Reply } from './post.ts';
import { raw, type Request, SERVICES, write } from './requests.ts';
import type { Element } from './xml.ts';

export const PATIENCE_MS = 10_000;
export const GET_CLOCK = raw(SERVICES.device, 'GetSystemDateAndTime');

const MOST_ATTEMPTS = 5;
/** A clock that has moved by more than this since it was read may be why a signature was refused. */
const CLOCK_STEP_MS = 3000;
/** Devices answer these for anyone, so an answer says nothing of the login. */
const OPEN_TO_ALL = /^Get(SystemDateAndTime|Services|Capabilities)$/;

export interface Waiting {
  patienceMs?: number;
  signal?: AbortSignal;
}

/** How far ahead the clock in an answer to `GET_CLOCK` is. It gives whole seconds, so the middle of one is taken. */
export function aheadIn(answer: Element | undefined): number | null {
  const fields = ['Date/Year', 'Date/Month', 'Date/Day', 'Time/Hour', 'Time/Minute', 'Time/Second'].map((path) =>
    parseInt(answer?.text(`SystemDateAndTime/UTCDateTime/${path}`) ?? ''),
  );
  const reading = readingOf(...(fields as CalendarFields));
  return reading === null ? null : reading + 500 - Date.now();
}

/** Requests to one device, with its login once it asks for one. A login that is turned down is not sent again. */
export class Line {
  access: Access;
  readonly name: string;
  readonly url: URL;
  readonly #onPin: OnPin;
  readonly #digest: Authenticator;
  /** The operations that the login has been good for, and those that its user may not use. */
  readonly #allowed = new Set<string>();
  readonly #forbidden = new Set<string>();
  #logsIn = false;
  #signs = true;
  #challenges = 0;
  #aheadMs: number | undefined;
  #refusal: YaguraError | undefined;
  #turn: Promise<unknown> = Promise.resolve();

  constructor(access: Access, onPin: OnPin) {
    this.access = access;
    this.name = addressName(access.shown);
    this.url = new URL(access.url);
    if (!/^https?:$/.test(this.url.protocol)) throw new YaguraError('bad-address', { schemes: 'http, https' });
    if (this.url.pathname === '/') this.url.pathname = '/onvif/device_service';
    this.#onPin = onPin;
    this.#digest = new Authenticator(access);
  }

  async send(url: URL, request: Request, waiting: Waiting = {}): Promise<Element> {
    const { operation } = write(request, null, 0);
    if (!this.#logsIn) {
      // Its refusal tells which kind of login it wants, so that only that one is tried.
      const reply = await this.#post(url, request, waiting, false);
      if (succeeded(reply)) return reply.answer!;
      if (!this.access.user && isRefusal(reply)) throw new YaguraError('login-needed', { address: this.name });
      if (!this.access.user || !(isRefusal(reply) || faultIn(reply) || reply.status === 400))
        throw errorOf(reply, this.name, operation);
      if (this.#challenges === 0) this.#challenged(reply);
      this.#logsIn = true;
    }
    const attempt = () => this.#sendLoggedIn(url, request, operation, waiting);
    if (this.#allowed.size > 0) return attempt();
    // Until the login is known to be right, requests take turns, or each of them would count as a failure.
    const answer = this.#turn.then(attempt);
    this.#turn = answer.catch(() => undefined);
    return answer;
  }

  /** After its clock has been set. */
  forgetClock(): void {
    this.#aheadMs = undefined;
  }

  async #sendLoggedIn(url: URL, request: Request, operation: string, waiting: Waiting): Promise<Element> {
    const forbids = new YaguraError('device-forbids', { address: this.name, operation });
    // A recorder's user may have rights to some of its cameras only.
    const right = [operation, /Token[^<>]*>([^<]+)/.exec(write(request, null, 0).body)?.[1]].join();
    for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
      if (this.#refusal) throw this.#refusal;
      if (this.#forbidden.has(right)) throw forbids;
      const [aheadMs, challenges] = [(this.#aheadMs ??= await this.#readClock(waiting)), this.#challenges];
      const reply = await this.#post(url, request, waiting, true);
      if (!isRefusal(reply)) {
        this.#digest.accepted();
        if (this.#signs && faultIn(reply)?.codes.includes('MustUnderstand') && challenges > 0) {
          this.#signs = false;
          continue;
        }
        if (!succeeded(reply)) throw errorOf(reply, this.name, operation);
        if (!OPEN_TO_ALL.test(operation)) this.#allowed.add(right);
        return reply.answer!;
      }
      if (challenges !== this.#challenges || this.#challenged(reply)) continue;
      this.#aheadMs = await this.#readClock(waiting);
      if (Math.abs(this.#aheadMs - aheadMs) < CLOCK_STEP_MS) break;
    }
    if (this.#allowed.size === 0 || this.#allowed.has(right))
      throw (this.#refusal = new YaguraError('wrong-login', { address: this.name }));
    this.#forbidden.add(right);
    // The login itself is still good, so the next challenge is answered.
    this.#digest.accepted();
    throw forbids;
  }

  #challenged({ status, headers }: Reply): boolean {
    const again = status === 401 && this.#digest.challenged(headers['www-authenticate']);
    if (again) this.#challenges++;
    return again;
  }

  /** A device that wants a login even for this may still tell the time in its refusal. */
  async #readClock({ signal }: Waiting): Promise<number> {
    const { answer, headers } = await this.#post(this.url, GET_CLOCK, { signal }, false);
    return aheadIn(answer) ?? (Date.parse(headers.date ?? '') + 500 - Date.now() || 0);
  }

  #post(url: URL, request: Request, { patienceMs = PATIENCE_MS, signal }: Waiting, login: boolean): Promise<Reply> {
    const { body, action } = write(request, login && this.#signs ? this.access : null, this.#aheadMs ?? 0);
    const authorization = login ? this.#digest.header('POST', url.pathname + url.search) : undefined;
    return post({ url, body, action, authorization, patienceMs, signal }, this.access, this.#onPin);
  }
}
