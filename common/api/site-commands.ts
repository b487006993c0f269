import * as z from 'zod/mini';
import { none, numbered, reads, text, tile, toggle, whole, words, writes } from './command-shapes.ts';
import { DEVICE_KINDS, SITE_LIMITS } from './site.ts';

const maybe = z.optional(text);
const named = { args: z.tuple([text]), usage: 'NAME' };
/** With none, the selected tile's. */
const ofCamera = { args: z.tuple([maybe]), usage: '[CAMERA]' };

export const SITE_COMMANDS = {
  cameras: none,
  'add-device': {
    args: z.tuple([z.enum(DEVICE_KINDS), text, maybe, z.optional(whole(1, SITE_LIMITS.channels))]),
    usage: `${DEVICE_KINDS.join('|')} ADDRESS [NAME [CHANNELS]]`,
  },
  'new-device': { args: z.tuple([maybe]), usage: '[ADDRESS]' },
  'edit-device': named,
  'remove-device': named,
  'keep-connected': { args: z.tuple([text, z.optional(z.enum(['on', 'off']))]), usage: 'NAME [on|off]' },
  'rename-camera': { args: z.tuple([text, text]), usage: 'CAMERA NAME' },
  'open-camera': { args: z.tuple([text, z.optional(tile)]), usage: 'NAME [TILE]' },
  'import-devices': reads,
  'export-devices': writes,
  'export-logins': writes,
  archive: { args: z.tuple([maybe, maybe, maybe]), usage: '[CAMERA [FROM TO]]' },
  'save-archive': { args: z.tuple([text, text, text, text]), usage: 'FOLDER CAMERA FROM TO' },

  record: { args: z.tuple([maybe, z.optional(whole(1, 2_000_000))]), usage: '[CAMERA [SECONDS]]' },
  'stop-recording': ofCamera,
  'record-rule': { args: words, usage: '[CAMERA [off|always|events [BEFORE AFTER]|schedule PERIOD...]]' },
  trigger: ofCamera,
  recordings: none,
  storage: { args: words, usage: '[folders|segment|days|gb|full|warn VALUE...]' },
  protect: none,
  unprotect: numbered,

  layouts: none,
  'save-layout': named,
  'open-layout': { ...named, usage: 'N|NAME' },
  'remove-layout': named,
  'start-layout': { ...named, usage: 'NAME|none' },
  patrol: toggle,
  'patrol-time': { args: z.tuple([whole(2, 3600)]), usage: 'SECONDS' },

  events: { args: words, usage: '[TEXT...]' },
  'play-event': { ...numbered, usage: 'ID' },
  'event-settings': none,

  lock: none,
  unlock: none,
  'set-lock': none,
} as const;
