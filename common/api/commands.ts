import * as z from 'zod/mini';
import { toCirclePixels, viewRequestSchema } from '../dewarp/request.ts';
import { MAX_SENSORS, RIG_PRESETS, SENSOR_ANGLE_NAMES, SENSOR_LENSES } from '../dewarp/rig.ts';
import { CAMERA_LENSES, MAX_PRESETS, MAX_VIEWS, MODES, MOUNTS } from '../dewarp/settings.ts';
import { YaguraError } from '../errors.ts';
import { OVERLAY_KINDS } from '../overlays.ts';
import { ADJUSTMENT_NAMES, aspectSchema, MAX_ZOOM } from '../view.ts';
import {
  between,
  none,
  note,
  number,
  numbered,
  oneOf,
  onOff,
  onTile,
  reads,
  region,
  text,
  tile,
  toggle,
  whole,
  words,
  writes,
} from './command-shapes.ts';
import { DEVICES_COMMANDS } from './devices-commands.ts';
import { LAYOUTS, toLayout } from './layouts.ts';
import { DOWNLOAD_COMMANDS } from './download-commands.ts';
import { LIBRARY_COMMANDS } from './library-commands.ts';
import { SHARE_PROTOCOLS } from './live.ts';
import {
  DEWARP_WITH,
  DROP_MODES,
  MAX_PTZ_SPEED,
  LANGUAGES,
  MAX_VOLUME,
  ON_TOP_MODES,
  PANELS,
  PLAY_ORDERS,
  SETTING_PAGE_NAMES,
  SIDES,
  STILL_TYPES,
} from './settings.ts';
import { SITE_COMMANDS } from './site-commands.ts';
import { frameRateSchema } from './source.ts';

export const MAX_RATE = 120;
export const SHUTTLE_STEPS = 7;
export const PTZ_WAYS = ['left', 'right', 'up', 'down', 'in', 'out'] as const;
export const PTZ_SPEEDS = ['scan', 'pan', 'tilt'] as const;
export const SERIES_LIMITS = { every: 100, pictures: 200 };

const rate = number(z.number().check(z.refine((r) => Math.abs(r) >= 1 / MAX_RATE && Math.abs(r) <= MAX_RATE)));

const SOURCES = {
  add: { args: words.check(z.minLength(1)), usage: 'SOURCE...' },
  open: { args: z.tuple([text, z.optional(tile), z.optional(whole(1, 256))]), usage: 'FILE [TILE [CHANNEL]]' },
  'add-files': none,
  'add-folder': none,
  demo: none,
  close: onTile,
  'close-all': none,
  retry: onTile,
  split: onTile,
  'join-files': toggle,
  'enter-key': onTile,
  'key-file': { args: z.tuple([text]), usage: 'FILE' },
  'frame-rate': {
    args: z.tuple([z.union([z.literal('auto'), number(frameRateSchema)]), z.optional(tile)]),
    usage: 'RATE|auto [TILE]',
  },
  'set-frame-rate': onTile,
  reference: { args: z.tuple([text, z.optional(tile)]), usage: 'FILE [TILE]' },
  'pick-reference': onTile,
  checksum: onTile,
  'open-workspace': reads,
  'save-workspace': writes,
  recover: none,
} as const;

const PLAYLIST = {
  'open-entry': { args: z.tuple([whole(1), z.optional(tile)]), usage: 'N [TILE]' },
  'next-entry': none,
  'previous-entry': none,
  'play-order': oneOf(PLAY_ORDERS),
  filter: { args: words, usage: '[TEXT...]' },
  find: none,
  'filter-moment': toggle,
  remove: { args: z.tuple([text]), usage: 'FILE' },
  'remove-entry': numbered,
  'remove-missing': none,
  'clear-playlist': none,
  'show-in-folder': { args: z.tuple([z.optional(whole(1))]), usage: '[N]' },
  'keep-playlist': toggle,
  'import-playlist': reads,
  'export-playlist': writes,
  'open-recent': numbered,
  'clear-recent': none,
} as const;

const MOVING = {
  play: none,
  pause: none,
  'play-pause': none,
  stop: none,
  seek: { args: words.check(z.minLength(1)), usage: 'TIME' },
  'go-to': none,
  'first-frame': none,
  'last-frame': none,
  jump: { args: z.tuple([number(z.number())]), usage: 'SECONDS' },
  step: { args: z.tuple([z.optional(number(z.int()))]), usage: 'N' },
  rate: { args: z.tuple([rate]), usage: `±1/${MAX_RATE}..${MAX_RATE}` },
  faster: none,
  slower: none,
  reverse: none,
  shuttle: { args: z.tuple([whole(-SHUTTLE_STEPS, SHUTTLE_STEPS)]), usage: `-${SHUTTLE_STEPS}..${SHUTTLE_STEPS}` },
  loop: { args: z.union([z.tuple([z.literal('off')]), z.tuple([text, text])]), usage: 'A B | off' },
  'loop-start': none,
  'loop-end': none,
  'skip-gaps': toggle,
  'drop-frames': oneOf(DROP_MODES),
  'smooth-motion': toggle,
  'contact-sheet': none,
  mute: toggle,
  volume: { args: z.tuple([between(0, MAX_VOLUME)]), usage: '0..200' },
  louder: none,
  quieter: none,
  sync: toggle,
  'align-starts': toggle,
  offset: { args: z.tuple([text, z.optional(tile)]), usage: 'OFFSET [TILE]' },
  'correct-clock': onTile,
  'mark-moment': onTile,
  'same-moment': onTile,
  bookmark: { args: z.array(note), usage: '[NOTE...]' },
  'new-bookmark': none,
  bookmarks: none,
  'edit-bookmark': { args: z.tuple([whole(1), z.optional(note)]), usage: 'N [NOTE]' },
  'remove-bookmark': numbered,
  'go-to-bookmark': numbered,
  'next-bookmark': none,
  'previous-bookmark': none,
  'export-bookmarks': writes,
} as const;

/** These act on the selected tile unless they take another. */
const PICTURE = {
  magnify: {
    args: z.tuple([
      z.union([z.enum(['in', 'out', 'off']), between(1, MAX_ZOOM)]),
      z.optional(between(0, 1)),
      z.optional(between(0, 1)),
    ]),
    usage: `in|out|off|1..${MAX_ZOOM} [X Y]`,
  },
  'magnify-area': { args: z.tuple([z.optional(region)]), usage: '[X,Y,W,H]' },
  pan: oneOf(['left', 'right', 'up', 'down']),
  rotate: oneOf(['left', 'right', '0', '90', '180', '270']),
  flip: oneOf(['horizontal', 'vertical']),
  adjust: {
    args: z.tuple([z.enum(ADJUSTMENT_NAMES), number(z.number())]),
    usage: `${ADJUSTMENT_NAMES.join('|')} VALUE`,
  },
  aspect: {
    args: z.tuple([z.union([z.enum(['original', 'fill', 'custom']), number(aspectSchema)])]),
    usage: 'original|fill|custom|W:H',
  },
  widen: onTile,
  deinterlace: onTile,
  'reset-picture': none,
  capture: onTile,
  'capture-as': oneOf(['recorded', 'viewed']),
  'capture-format': oneOf(STILL_TYPES),
  'capture-folder': { args: z.tuple([z.optional(text)]), usage: '[FOLDER]' },
  'capture-name': { args: z.tuple([text]), usage: 'TEMPLATE' },
  'capture-series': {
    args: z.union([
      z.tuple([]),
      z.tuple([
        whole(1, SERIES_LIMITS.every),
        z.enum(['seconds', 'frames']),
        z.optional(whole(1, SERIES_LIMITS.pictures)),
      ]),
    ]),
    usage: `[1..${SERIES_LIMITS.every} seconds|frames [1..${SERIES_LIMITS.pictures}]]`,
  },
  'stop-capture': none,
  'copy-picture': none,
  print: { args: z.array(note), usage: '[NOTE...]' },
  overlay: { args: z.tuple([z.enum(OVERLAY_KINDS), onOff]), usage: `${OVERLAY_KINDS.join('|')} [on|off]` },
  'add-overlay': reads,
  'find-sale': { args: words, usage: '[TEXT...]' },
  'go-to-sale': numbered,
  'motion-search': none,
  'motion-region': { args: z.tuple([z.optional(z.union([z.literal('all'), region]))]), usage: '[X,Y,W,H|all]' },
  sensitivity: { args: z.tuple([whole(1, 100)]), usage: '1..100' },
  'next-motion': none,
  'previous-motion': none,
  'go-to-motion': numbered,
  'motion-only': toggle,
  'clear-motion': none,
} as const;

const degrees = number(z.number());
const angle = { args: z.tuple([degrees]), usage: 'DEGREES' };
const preset = whole(1, MAX_PRESETS);
const sensor = whole(1, MAX_SENSORS);

/** These act on the selected tile. */
const DEWARP = {
  dewarp: { args: z.tuple([z.optional(z.enum(['on', 'off', ...MODES]))]), usage: `[on|off|${MODES.join('|')}]` },
  mount: oneOf(MOUNTS),
  lens: oneOf(['fisheye', ...CAMERA_LENSES]),
  'lens-fov': angle,
  circle: {
    args: z.tuple([
      z.union([
        z.literal('auto'),
        z.pipe(z.pipe(text, z.transform(toCirclePixels)), viewRequestSchema.shape.circle.def.innerType),
      ]),
    ]),
    usage: 'auto|CX,CY,R[,RY]',
  },
  roll: angle,
  pitch: angle,
  calibrate: toggle,
  look: { args: z.tuple([degrees, z.optional(degrees), z.optional(degrees)]), usage: 'PAN [TILT [FOV]]' },
  'ptz-view': { args: z.tuple([z.union([z.literal('next'), whole(1, MAX_VIEWS)])]), usage: 'N|next' },
  turn: oneOf([...PTZ_WAYS, 'stop']),
  'auto-scan': toggle,
  'ptz-speed': {
    args: z.tuple([z.enum(PTZ_SPEEDS), whole(1, MAX_PTZ_SPEED)]),
    usage: `${PTZ_SPEEDS.join('|')} 1..${MAX_PTZ_SPEED}`,
  },
  preset: { args: z.tuple([preset]), usage: `1..${MAX_PRESETS}` },
  'save-preset': { args: z.tuple([z.optional(preset)]), usage: `[1..${MAX_PRESETS}]` },
  'remove-preset': { args: z.tuple([preset]), usage: `1..${MAX_PRESETS}` },
  rig: oneOf(RIG_PRESETS),
  'open-rig': reads,
  'save-rig': writes,
  'rig-pictures': oneOf(['mosaic', 'sources']),
  'rig-columns': { args: z.tuple([sensor]), usage: `1..${MAX_SENSORS}` },
  sensors: { args: z.tuple([sensor]), usage: `1..${MAX_SENSORS}` },
  sensor: {
    args: z.union([
      z.tuple([sensor, z.enum(SENSOR_ANGLE_NAMES), degrees]),
      z.tuple([sensor, z.literal('lens'), z.enum(SENSOR_LENSES)]),
    ]),
    usage: `N ${SENSOR_ANGLE_NAMES.join('|')}|lens VALUE`,
  },
  'dewarp-with': oneOf(DEWARP_WITH),
} as const;

const ofShare = {
  args: z.tuple([whole(1), z.optional(z.enum(SHARE_PROTOCOLS))]),
  usage: `N [${SHARE_PROTOCOLS.join('|')}]`,
};

const LIVE = {
  'open-address': { args: z.tuple([z.optional(text)]), usage: '[URL]' },
  'edit-address': onTile,
  'forget-address': { args: z.tuple([text]), usage: 'URL' },
  'go-live': onTile,
  'live-readout': toggle,
  share: { args: words.check(z.minLength(1)), usage: 'SOURCE...' },
  'new-share': none,
  'share-interface': { args: z.tuple([z.union([z.ipv4(), z.ipv6()])]), usage: 'ADDRESS' },
  shares: none,
  'stop-share': numbered,
  'resume-share': numbered,
  'delete-share': numbered,
  'stop-desktop': none,
  'clear-shares': none,
  'copy-share': ofShare,
  'share-code': ofShare,
} as const;

const end = z.enum(['in', 'out']);
const makes = { ...writes, usage: '[OUT [force]]' };

const MAKING = {
  mark: { args: z.tuple([end, text], text), usage: 'in|out TIME' },
  nudge: { args: z.tuple([end, number(z.int())]), usage: 'in|out FRAMES' },
  'preview-range': none,
  'add-range': none,
  'go-to-range': numbered,
  'remove-range': numbered,
  mask: { args: z.tuple([z.optional(region)]), usage: '[X,Y,W,H]' },
  'move-mask': { args: z.tuple([whole(1), z.optional(region)]), usage: 'N [X,Y,W,H]' },
  'mask-style': { args: z.tuple([whole(1), z.enum(['ellipse', 'pixelated'])]), usage: 'N ellipse|pixelated' },
  'remove-mask': numbered,
  'mute-range': none,
  'remove-mute': numbered,
  clip: makes,
  merge: makes,
  convert: makes,
  export: makes,
  verify: { ...reads, usage: '[FOLDER]' },
  'verify-zip': reads,
  jobs: none,
  'cancel-job': numbered,
  'job-details': numbered,
  'show-job': numbered,
  'clear-jobs': none,
} as const;

const WINDOW = {
  list: none,
  state: none,
  quit: none,
  cancel: none,
  layout: { args: z.tuple([number(z.literal(LAYOUTS), toLayout)]), usage: '1|4|1+5|1+7|9|16|25|36|49|64' },
  select: { args: z.tuple([tile]), usage: 'TILE' },
  'select-next': none,
  swap: { args: z.tuple([tile, tile]), usage: 'TILE TILE' },
  enlarge: onTile,
  fullscreen: toggle,
  'window-size': { args: z.tuple([number(z.literal([0.25, 0.5, 1, 2]))]), usage: '1/4|1/2|1|2' },
  'new-window': none,
  'close-window': none,
  'on-top': oneOf(ON_TOP_MODES),
  playlist: toggle,
  details: toggle,
  side: oneOf(SIDES),
  panel: oneOf(PANELS),
  timeline: oneOf(['time', 'frame']),
  'zoom-in': none,
  'zoom-out': none,
  'zoom-fit': none,
  palette: none,
  language: oneOf(['auto', ...LANGUAGES]),
  decoder: oneOf(['auto', 'engine']),
  'hardware-decoding': toggle,
  settings: { args: z.tuple([z.optional(z.enum(SETTING_PAGE_NAMES))]), usage: `[${SETTING_PAGE_NAMES.join('|')}]` },
  restore: oneOf(SETTING_PAGE_NAMES),
  hotkey: { args: words.check(z.minLength(2)), usage: 'KEY|none COMMAND [ARG...]' },
  hotkeys: none,
  about: none,
} as const;

/** Everything a user can do. Menus, buttons, hotkeys, the palette and `yagura ctl` all name an entry of this table. */
export const COMMANDS = {
  ...SOURCES,
  ...PLAYLIST,
  ...MOVING,
  ...PICTURE,
  ...DEWARP,
  ...LIVE,
  ...MAKING,
  ...SITE_COMMANDS,
  ...DEVICES_COMMANDS,
  ...LIBRARY_COMMANDS,
  ...DOWNLOAD_COMMANDS,
  ...WINDOW,
};

export type CommandId = keyof typeof COMMANDS;
export type CommandArgs<Id extends CommandId> = z.output<(typeof COMMANDS)[Id]['args']>;

export const COMMAND_IDS = Object.keys(COMMANDS) as CommandId[];

export const usageOf = (id: CommandId): string => `${id} ${COMMANDS[id].usage}`.trim();

export function parseCommand(command: string, words: readonly string[]): { id: CommandId; args: unknown[] } {
  if (!Object.hasOwn(COMMANDS, command)) throw new YaguraError('unknown-command', { command });
  const id = command as CommandId;
  const parsed = COMMANDS[id].args.safeParse(words);
  if (!parsed.success) {
    throw new YaguraError('bad-arguments', { given: [id, ...words].join(' '), usage: usageOf(id) });
  }
  return { id, args: parsed.data };
}

export const listCommands = (titleOf: (id: CommandId) => string) =>
  COMMAND_IDS.map((id) => ({ id, usage: usageOf(id), title: titleOf(id) }));
