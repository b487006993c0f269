import { LIVE_LIMITS, type LiveStatus } from '../common/api/live.ts';
import type { Report } from '../common/overlays.ts';
import type { EpochMs } from '../common/time/units.ts';
import { parseOnvif } from '../media/overlays/onvif.ts';

/** Sender reports wander by less than this. */
const STEP_MS = 400;
const MOST_STEPS = 5;
/** A report's own time is believed if it is this near to that of the packets that carried it. */
const BELIEVED_MS = 5000;
const MOST_REPORTS = 5000;
const MOST_LATE_MS = 1500;

/** What a camera says besides pictures and sound: its clock, and what its analytics see. Times are the stream's steady ones. */
export class Analytics {
  reports: Report[] = [];
  steps: LiveStatus['steps'] = [];
  /** How long after their pictures reports have lately come. */
  lateMs = 0;
  /** What to add to a time for the camera's clock. */
  cameraMs: number | null = null;

  clock(atMs: number, reading: EpochMs): void {
    const byMs = Math.round(reading - atMs - (this.cameraMs ?? NaN));
    if (Math.abs(byMs) > STEP_MS) this.steps = [...this.steps, { at: Date.now(), byMs }].slice(-MOST_STEPS);
    this.cameraMs = reading - atMs;
  }

  /** `shownMs` is the time of the latest picture. Returns the new reports. */
  read(xml: string, carriedMs: number, shownMs: number): Report[] {
    const fresh = parseOnvif(xml).map(({ at, types, figures }) => {
      const ownMs = (at ?? NaN) - (this.cameraMs ?? NaN);
      const candidates = [ownMs, carriedMs].filter((ms) => Math.abs(ms - shownMs) < BELIEVED_MS);
      // Half a frame early, so that rounding cannot put a report after its own picture.
      return { atMs: (candidates[0] ?? shownMs) - 15, types, figures };
    });
    for (const { atMs } of fresh) this.lateMs = Math.min(MOST_LATE_MS, Math.max(shownMs - atMs, this.lateMs - 1));
    const oldestMs = shownMs - 2 * LIVE_LIMITS.replaySeconds * 1000;
    this.reports.push(...fresh);
    while (this.reports.length > MOST_REPORTS || (this.reports[0]?.atMs ?? Infinity) < oldestMs) this.reports.shift();
    return fresh;
  }
}
