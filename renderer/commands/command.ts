import type { CommandArgs, CommandId } from '../../common/api/commands.ts';
import { fromProblem, YaguraError } from '../../common/errors.ts';
import { player } from '../app/player.ts';
import type { Tile } from '../player/tile.ts';

/** A command and its arguments, as they would be typed. */
export type Call = [id: CommandId, ...words: string[]];

export interface Handler<Id extends CommandId> {
  run(...args: CommandArgs<Id>): unknown;
  /** Whether its controls can be used now. By default they can. */
  enabled?(...args: CommandArgs<Id>): boolean;
  /** For a command that turns something on: whether it is. */
  checked?(...args: CommandArgs<Id>): boolean;
}

export type Handlers = { [Id in CommandId]: Handler<Id> };

/** A command that takes `on` or `off`, and with neither flips. */
export const toggle = (isOn: () => boolean, set: (on: boolean) => unknown) => ({
  run: (word?: 'on' | 'off') => set(word ? word === 'on' : !isOn()),
  checked: (word?: 'on' | 'off') => word === undefined && isOn(),
});

/** Commands count tiles from 1, and mean the selected one when they name none. */
export const slotOf = (number?: number): number => (number === undefined ? player.grid.selected : number - 1);

export const findTile = (number?: number): Tile | null =>
  slotOf(number) < player.grid.layout ? (player.grid.slots[slotOf(number)] ?? null) : null;

/** Whether or not it has opened. */
export function anyTile(number?: number): Tile {
  const tile = findTile(number);
  if (!tile) throw new YaguraError('no-tile', { tile: slotOf(number) + 1 });
  return tile;
}

export function requireTile(number?: number): Tile {
  const tile = findTile(number);
  if (tile?.problem) throw fromProblem(tile.problem);
  if (!tile?.footage) throw new YaguraError('no-tile', { tile: slotOf(number) + 1 });
  return tile;
}

export const tileHasFootage = (number?: number): boolean => Boolean(findTile(number)?.footage);
export const hasFootage = (): boolean => player.lead !== null;
