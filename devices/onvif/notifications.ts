import type { EventKind } from '../../common/api/site.ts';
import type { Element } from './xml.ts';

export type DeviceEventKind = Extract<EventKind, 'motion' | 'input' | 'video-loss'>;
/** `source` is the token of a video source, where the event names one. */
export type OnEvent = (kind: DeviceEventKind, on: boolean, source: string | null) => void;

const TOPICS: [RegExp, DeviceEventKind][] = [
  [/\/(Motion|MotionAlarm)$/, 'motion'],
  [/\/DigitalInput$/, 'input'],
  [/\/(SignalLoss|VideoLoss)$/i, 'video-loss'],
];
const MOST_ACTIVE = 1024;

/** Turns notifications into beginnings and ends. Devices repeat states, and report one motion under several topics. */
export class Notifications {
  /** Video sources' tokens, by every token that a notification may name them by. */
  sources = new Map<string, string>();
  readonly #onEvent: OnEvent;
  /** By the rule that says so. */
  readonly #active = new Map<string, { subject: string; kind: DeviceEventKind; source: string | null }>();

  constructor(onEvent: OnEvent) {
    this.#onEvent = onEvent;
  }

  take(notification: Element): void {
    const topic = notification.text('Topic').replace(/[\w-]+:/g, '');
    const kind = TOPICS.find(([pattern]) => pattern.test(topic))?.[1];
    const message = notification.at('Message/Message');
    if (!kind || !message) return;
    const values = (part: string) => message.all(`${part}/SimpleItem`).map(({ attributes }) => attributes);
    const about = values('Source');
    const state = values('Data').find(({ Name = '' }) => /^(IsMotion|State|LogicalState)$/i.test(Name))?.Value;
    const deleted = message.attributes.PropertyOperation === 'Deleted';
    if (state === undefined && !deleted) return;
    const rule = [topic, ...about.map(({ Value }) => Value)].join();
    const source = kind === 'input' ? null : this.#sourceOf(about.find(({ Name = '' }) => /Source/i.test(Name))?.Value);
    const subject = kind === 'input' ? rule : `${kind} ${source}`;
    if (deleted || !/^(true|1|active)$/i.test(state!)) return this.#end(rule);
    if (this.#active.size >= MOST_ACTIVE) return;
    if (!this.#isOn(subject)) this.#onEvent(kind, true, source);
    this.#active.set(rule, { subject, kind, source });
  }

  /** When the device is lost, nothing else would end them. */
  endAll(): void {
    for (const rule of this.#active.keys()) this.#end(rule);
  }

  #end(rule: string): void {
    const ended = this.#active.get(rule);
    this.#active.delete(rule);
    if (ended && !this.#isOn(ended.subject)) this.#onEvent(ended.kind, false, ended.source);
  }

  #isOn(subject: string): boolean {
    return this.#active.values().some((each) => each.subject === subject);
  }

  /** A camera with one source may name it by a token that it uses nowhere else. */
  #sourceOf(token = ''): string | null {
    const all = new Set(this.sources.values());
    return this.sources.get(token) ?? (all.size === 1 ? [...all][0]! : token || null);
  }
}
