import * as z from 'zod/mini';
import { regionSchema, toRegion } from '../motion.ts';
import { MAX_NOTE_LENGTH } from './documents.ts';
import { MAX_TILES, MAX_WINDOWS } from './layouts.ts';

// What commands' arguments are made of.

/** Reads `2`, `-0.5`, `12,5`, `1/16`, `16:9` and `4x`. */
export function toNumber(text: string): number {
  const tidy = text
    .normalize('NFKC')
    .trim()
    .replace(/,(?=\d\d?$)/, '.');
  const [, top, bottom = 1] = /^([+-]?\d*\.?\d+)(?:[/:](\d*\.?\d+))?[x%°]?$/i.exec(tidy) ?? [];
  return Number(top) / Number(bottom);
}

export const number = <Checked extends z.ZodMiniType<number, number>>(checked: Checked, read = toNumber) =>
  z.pipe(z.pipe(z.string(), z.transform(read)), checked);
export const between = (least: number, most: number) => number(z.number().check(z.minimum(least), z.maximum(most)));
export const whole = (least: number, most = Number.MAX_SAFE_INTEGER) =>
  number(z.int().check(z.minimum(least), z.maximum(most)));
export const text = z.string();
export const words = z.array(text);
export const note = text.check(z.maxLength(MAX_NOTE_LENGTH));
export const tile = whole(1, MAX_TILES * MAX_WINDOWS);
export const region = z.pipe(z.pipe(text, z.transform(toRegion)), regionSchema);
export const onOff = z.optional(z.enum(['on', 'off']));

export const none = { args: z.tuple([]), usage: '' };
export const onTile = { args: z.tuple([z.optional(tile)]), usage: '[TILE]' };
export const toggle = { args: z.tuple([onOff]), usage: '[on|off]' };
export const numbered = { args: z.tuple([whole(1)]), usage: 'N' };
/** With no file, these ask for one. */
export const reads = { args: z.tuple([z.optional(text)]), usage: '[FILE]' };
export const writes = { args: z.tuple([z.optional(text), z.optional(z.literal('force'))]), usage: '[FILE [force]]' };
export const oneOf = <const Choices extends readonly [string, ...string[]]>(choices: Choices) => ({
  args: z.tuple([z.enum(choices)]),
  usage: choices.join('|'),
});
