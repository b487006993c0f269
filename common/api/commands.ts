import * as z from 'zod/mini';
import { YaguraError } from '../errors.ts';
import { frameRateSchema, LAYOUTS } from './engine.ts';
import { LANGUAGES, MAX_VOLUME } from './settings.ts';

export const MAX_RATE = 16;
export const MAX_TILES = 16;

/** Reads `2`, `-0.5`, `1/16` and `4x`. */
export function toNumber(text: string): number {
  const [, top, bottom = 1] =
    /^([+-]?\d*\.?\d+)(?:\/(\d+))?[x%]?$/i.exec(
      text
        .normalize('NFKC')
        .trim()
        .replace(/,(?=\d\d?$)/, '.'),
    ) ?? [];
  return Number(top) / Number(bottom);
}

const number = <Checked extends z.ZodMiniType<number, number>>(checked: Checked) =>
  z.pipe(z.pipe(z.string(), z.transform(toNumber)), checked);
const text = z.string();
const tile = number(z.int().check(z.minimum(1), z.maximum(MAX_TILES)));
const rate = number(z.number().check(z.refine((r) => Math.abs(r) >= 1 / MAX_RATE && Math.abs(r) <= MAX_RATE)));
const none = { args: z.tuple([]), usage: '' };
const onTile = { args: z.tuple([z.optional(tile)]), usage: '[TILE]' };
const toggle = { args: z.tuple([z.optional(z.enum(['on', 'off']))]), usage: '[on|off]' };

/** Everything a user can do. Menus, buttons, hotkeys and `yagura ctl` all name an entry of this table. */
export const COMMANDS = {
  list: none,
  state: none,
  quit: none,
  add: { args: z.array(text).check(z.minLength(1)), usage: 'SOURCE...' },
  open: {
    args: z.tuple([text, z.optional(tile), z.optional(number(z.int().check(z.minimum(1))))]),
    usage: 'FILE [TILE [CHANNEL]]',
  },
  'open-entry': { args: z.tuple([number(z.int().check(z.minimum(1))), z.optional(tile)]), usage: 'N [TILE]' },
  'remove-entry': { args: z.tuple([number(z.int().check(z.minimum(1)))]), usage: 'N' },
  remove: { args: z.tuple([text]), usage: 'FILE' },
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
  play: none,
  pause: none,
  'play-pause': none,
  stop: none,
  seek: { args: z.array(text).check(z.minLength(1)), usage: 'TIME' },
  'go-to': none,
  jump: { args: z.tuple([number(z.number())]), usage: 'SECONDS' },
  step: { args: z.tuple([z.optional(number(z.int()))]), usage: 'N' },
  rate: { args: z.tuple([rate]), usage: `±1/${MAX_RATE}..${MAX_RATE}` },
  faster: none,
  slower: none,
  reverse: none,
  loop: { args: z.union([z.tuple([z.literal('off')]), z.tuple([text, text])]), usage: 'A B | off' },
  'skip-gaps': toggle,
  mute: toggle,
  volume: { args: z.tuple([number(z.number().check(z.minimum(0), z.maximum(MAX_VOLUME)))]), usage: '0..200' },
  louder: none,
  quieter: none,
  sync: toggle,
  'align-starts': toggle,
  offset: { args: z.tuple([text, z.optional(tile)]), usage: 'OFFSET [TILE]' },
  'correct-clock': onTile,
  'mark-moment': onTile,
  'same-moment': onTile,
  cancel: none,
  layout: { args: z.tuple([number(z.literal(LAYOUTS))]), usage: LAYOUTS.join('|') },
  select: { args: z.tuple([tile]), usage: 'TILE' },
  'select-next': none,
  swap: { args: z.tuple([tile, tile]), usage: 'TILE TILE' },
  enlarge: onTile,
  widen: onTile,
  deinterlace: onTile,
  fullscreen: toggle,
  playlist: toggle,
  details: toggle,
  'zoom-in': none,
  'zoom-out': none,
  'zoom-fit': none,
  language: { args: z.tuple([z.enum(['auto', ...LANGUAGES])]), usage: ['auto', ...LANGUAGES].join('|') },
  decoder: { args: z.tuple([z.enum(['auto', 'engine'])]), usage: 'auto|engine' },
  settings: none,
  hotkeys: none,
  about: none,
} as const;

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
