import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { EventQuery, SiteEvent } from '../../../common/api/site.ts';
import { DAY, HOUR } from '../../../common/time/units.ts';
import { EventList } from '../../../library/events.ts';

interface Surroundings {
  keptDays(): number;
  tell(event: SiteEvent): void;
  log(text: string): void;
}

/** The event list. Only a change is an event: what is said again, or is over without having begun, is none. */
export class Happenings {
  readonly #path: string;
  readonly #around: Surroundings;
  readonly #begun = new Set<string>();
  #list: EventList | undefined;
  #prunedAt = -Infinity;

  constructor(home: string, around: Surroundings) {
    this.#path = join(home, 'events.db');
    this.#around = around;
  }

  note(event: Omit<SiteEvent, 'id' | 'at'>): void {
    const { kind, on, channel, name, problem } = event;
    const key = JSON.stringify([kind, channel ?? name]);
    const code = `${key}${kind === 'disk' ? problem?.code : ''}`;
    const earlier = [...this.#begun].filter((each) => each.startsWith(key));
    if (on ? this.#begun.has(code) : earlier.length === 0) return;
    if (on) this.#begun.add(code);
    else for (const each of earlier) this.#begun.delete(each);
    let kept = { ...event, at: Date.now(), id: -1 };
    try {
      kept = this.#opened().add(kept);
    } catch (error) {
      // That the disk is full must be told even if it cannot be written down.
      this.#around.log(`An event was not kept: ${String(error)}`);
    }
    this.#around.tell(kept);
  }

  forget(kind: SiteEvent['kind'], channel: string): void {
    this.#begun.delete(JSON.stringify([kind, channel]));
  }

  find(query: EventQuery): SiteEvent[] {
    const from = Math.max(query.from ?? 0, Date.now() - this.#around.keptDays() * DAY);
    return (this.#list ?? existsSync(this.#path)) ? this.#opened().find({ ...query, from }) : [];
  }

  [Symbol.dispose](): void {
    this.#list?.[Symbol.dispose]();
    this.#list = undefined;
  }

  #opened(): EventList {
    const list = (this.#list ??= new EventList(this.#path));
    if (performance.now() - this.#prunedAt > HOUR) {
      this.#prunedAt = performance.now();
      list.forgetBefore(Date.now() - this.#around.keptDays() * DAY);
    }
    return list;
  }
}
