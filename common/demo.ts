import type { ReadingMs } from './time/units.ts';

/** When the demo's scene begins. */
export const DEMO_START: ReadingMs = Date.UTC(2026, 2, 1, 19, 33, 36);

/** The demo opens this many seconds in, where every camera is recording. */
export const DEMO_OPENS_AT = '3';

/** The preset that its panoramic camera keeps to. */
export const DEMO_RIG = '4-sensor-180';
