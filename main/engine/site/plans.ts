import * as z from 'zod/mini';
import type { RecordingKind } from '../../../common/api/library.ts';
import { NO_RULE, RECORDER_LIMITS, ruleSchema } from '../../../common/api/recorder.ts';
import { YaguraError } from '../../../common/errors.ts';
import { isDuring } from '../../../common/schedule.ts';
import type { EpochMs } from '../../../common/time/units.ts';
import type { Store } from '../store.ts';

const planSchema = z.object({ rule: ruleSchema, until: z.optional(z.nullable(z.number())) });
export type Plan = z.infer<typeof planSchema>;

/** When each source is to be recorded. What was started by hand is stored too, and so outlasts a restart. */
export class Plans {
  readonly all: Map<string, Plan>;
  readonly #store: Store;
  /** What goes on at each source, and when the last of it ended. */
  readonly #alarms = new Map<string, { causes: Set<string>; endedAt: EpochMs }>();

  constructor(store: Store) {
    this.#store = store;
    const stored = Object.entries(Object(store.values.plans ?? {}) as object);
    this.all = new Map(
      stored.flatMap(([source, plan]) =>
        planSchema.safeParse(plan).success ? [[source, planSchema.parse(plan)]] : [],
      ),
    );
  }

  change(source: string, changes: Partial<Plan> | null): void {
    if (changes && !this.all.has(source) && this.all.size >= RECORDER_LIMITS.sources)
      throw new YaguraError('too-many-devices', { limit: RECORDER_LIMITS.sources });
    const plan = { rule: NO_RULE, ...this.all.get(source), ...changes };
    const isIdle = !changes || (plan.until === undefined && plan.rule.mode === 'off' && plan.rule.periods.length === 0);
    if (isIdle) this.all.delete(source);
    else this.all.set(source, plan);
    this.#store.update({ plans: { ...(this.#store.values.plans as object), [source]: isIdle ? undefined : plan } });
  }

  alarm(source: string, cause: string, on: boolean): void {
    const alarm = this.#alarms.get(source) ?? { causes: new Set(), endedAt: -Infinity };
    this.#alarms.set(source, alarm);
    if (on) alarm.causes.add(cause);
    else if (alarm.causes.delete(cause)) alarm.endedAt = Date.now();
  }

  /** Why it is to be recorded then, if it is. */
  kindAt(source: string, at: EpochMs): RecordingKind | null {
    const { rule, until } = this.all.get(source) ?? { rule: NO_RULE };
    const alarm = this.#alarms.get(source);
    if (rule.mode === 'always') return 'continuous';
    if (rule.mode === 'schedule' && rule.periods.some((period) => isDuring(period, at))) return 'schedule';
    if (until === null || at < (until ?? 0)) return 'manual';
    return rule.mode === 'events' && alarm && (alarm.causes.size > 0 || at < alarm.endedAt + rule.afterSeconds * 1000)
      ? 'event'
      : null;
  }
}
