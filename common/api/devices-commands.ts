import * as z from 'zod/mini';
import { between, none, text, toggle, whole, words } from './command-shapes.ts';
import { LOG_KINDS, loopbackSchema, SETTING_GROUPS, TOUR_LIMITS } from './devices.ts';
import { nameSchema } from './site.ts';

export const STEER_WAYS = ['left', 'right', 'up', 'down', 'in', 'out', 'near', 'far'] as const;
export type SteerWay = (typeof STEER_WAYS)[number];
export const MOST_STEER_SECONDS = 60;

const named = { args: z.tuple([text]), usage: 'NAME' };
const change = text.check(z.regex(/^[a-z-]+=.{1,100}$/));

/** All but the first three act on the selected tile's camera. */
export const DEVICES_COMMANDS = {
  discover: { args: z.tuple([z.optional(loopbackSchema)]), usage: '[ADDRESS]' },
  'device-clocks': none,
  'set-clocks': { args: words, usage: '[DEVICE...]' },
  'camera-controls': none,
  steer: {
    args: z.tuple([z.enum([...STEER_WAYS, 'stop']), z.optional(between(0.1, MOST_STEER_SECONDS))]),
    usage: `${STEER_WAYS.join('|')}|stop [SECONDS]`,
  },
  'steer-speed': { args: z.tuple([whole(1, 100)]), usage: '1..100' },
  gamepad: toggle,
  'camera-home': none,
  'camera-preset': named,
  'save-camera-preset': { args: z.tuple([z.optional(nameSchema)]), usage: '[NAME]' },
  'remove-camera-preset': named,
  'camera-tour': named,
  'stop-camera-tour': none,
  'new-camera-tour': none,
  'save-camera-tour': {
    args: z.tuple([nameSchema, whole(1, TOUR_LIMITS.seconds), text], text).check(z.maxLength(TOUR_LIMITS.stops + 2)),
    usage: 'NAME SECONDS PRESET...',
  },
  'remove-camera-tour': named,
  relay: { args: z.tuple([whole(1), z.enum(['on', 'off'])]), usage: 'N on|off' },
  talk: toggle,
  'camera-settings': none,
  'camera-set': {
    args: z.tuple([z.enum(SETTING_GROUPS), change], change),
    usage: `${SETTING_GROUPS.join('|')} NAME=VALUE...`,
  },
  'device-log': { args: z.tuple([z.optional(z.enum(LOG_KINDS))]), usage: `[${LOG_KINDS.join('|')}]` },
} as const;
