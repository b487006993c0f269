import { randomUUID } from 'node:crypto';
import { YaguraError } from '../../common/errors.ts';
import { clamp, SECOND } from '../../common/time/units.ts';
import { optional } from './faults.ts';
import { PATIENCE_MS, type Waiting } from './line.ts';
import { field, raw, SERVICES } from './requests.ts';
import type { Session } from './session.ts';
import type { Element } from './xml.ts';

const NOTIFICATION = 'http://docs.oasis-open.org/wsn/b-2';
const MANAGER = 'http://docs.oasis-open.org/wsn/bw-2/SubscriptionManager';
const LIFE_SECONDS = 60;
const GOODBYE_MS = 2000;

/** Both times are the device's own, so its clock may be wrong. */
function lifeIn(answer: Element | undefined): number {
  const [now, end] = ['CurrentTime', 'TerminationTime'].map((name) => Date.parse(answer?.text(name) ?? ''));
  return clamp((end! - now!) / SECOND || LIFE_SECONDS, 1, LIFE_SECONDS);
}

/** One subscription to a device's events. */
export class PullPoint {
  readonly #session: Session;
  readonly #url: URL;
  readonly #reference: Element;
  #lifeSeconds: number;
  #renewedAt = performance.now();

  private constructor(session: Session, url: URL, answer: Element) {
    this.#session = session;
    this.#url = url;
    this.#reference = answer.at('SubscriptionReference')!;
    this.#lifeSeconds = lifeIn(answer);
  }

  static async open(session: Session, signal: AbortSignal): Promise<PullPoint> {
    const operation = 'CreatePullPointSubscription';
    const action = `${SERVICES.events}/EventPortType/${operation}Request`;
    const inside = field('InitialTerminationTime', `PT${LIFE_SECONDS}S`);
    const answer = await session.ask(raw(SERVICES.events, operation, inside, { action }), { signal });
    const address = answer.text('SubscriptionReference/Address');
    if (!address) throw new YaguraError('not-onvif', { address: session.name });
    return new PullPoint(session, await session.serviceAt(address), answer);
  }

  /** Waits for notifications, but not for so long that the subscription could lapse. */
  async pull(signal: AbortSignal): Promise<Element[]> {
    if (performance.now() - this.#renewedAt > (this.#lifeSeconds / 3) * SECOND) {
      this.#renewedAt = performance.now();
      // A device that cannot renew extends the subscription at each pull.
      const inside = field('TerminationTime', `PT${LIFE_SECONDS}S`);
      const renewed = await optional(this.#send(NOTIFICATION, MANAGER, 'Renew', inside, { signal }));
      if (renewed) this.#lifeSeconds = lifeIn(renewed);
    }
    const seconds = Math.ceil(this.#lifeSeconds / 4);
    const inside = field('Timeout', `PT${seconds}S`) + field('MessageLimit', 100);
    const waiting = { signal, patienceMs: seconds * SECOND + PATIENCE_MS };
    const port = `${SERVICES.events}/PullPointSubscription`;
    return (await this.#send(SERVICES.events, port, 'PullMessages', inside, waiting)).all('NotificationMessage');
  }

  /** Devices allow few subscriptions, and keep one that is only dropped. */
  async [Symbol.asyncDispose](): Promise<void> {
    await this.#send(NOTIFICATION, MANAGER, 'Unsubscribe', '', { patienceMs: GOODBYE_MS }).catch(() => undefined);
  }

  #send(namespace: string, port: string, operation: string, inside: string, waiting: Waiting): Promise<Element> {
    const action = `${port}/${operation}Request`;
    const parameters = this.#reference.at('ReferenceParameters')?.children ?? [];
    const header =
      field('a:Action', action) +
      field('a:MessageID', `urn:uuid:${randomUUID()}`) +
      field('a:To', this.#reference.text('Address')) +
      parameters.map((each) => each.write().replace(' ', ' a:IsReferenceParameter="true" ')).join('');
    return this.#session.send(this.#url, raw(namespace, operation, inside, { header, action }), waiting);
  }
}
