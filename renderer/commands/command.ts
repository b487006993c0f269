import type { CommandArgs, CommandId } from '../../common/api/commands.ts';
import type { Panel, Settings } from '../../common/api/settings.ts';
import { type ErrorCode, fromProblem, YaguraError } from '../../common/errors.ts';
import { player } from '../app/player.ts';
import { changeSettings, ui } from '../app/store.ts';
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

/** A command that sets one setting to its argument. */
export const setting = <Name extends keyof Settings>(name: Name) => ({
  run: (value: Settings[Name]) => changeSettings({ [name]: value }),
  checked: (value: Settings[Name]) => ui().settings[name] === value,
});

/** The same for a setting that is on or off. */
export const switchOf = (
  name: { [Name in keyof Settings]: Settings[Name] extends boolean ? Name : never }[keyof Settings],
) =>
  toggle(
    () => ui().settings[name],
    (on) => changeSettings({ [name]: on }),
  );

/** For a command that opens a dialog, whose changes would only be refused at its end. */
export const unlessLocked =
  <Args extends unknown[], Result>(run: (...args: Args) => Result) =>
  (...args: Args): Result => {
    if (ui().locked) throw new YaguraError('locked');
    return run(...args);
  };

/** Commands count the items of a list from 1. */
export function nth<Item>(items: Item[], number: number, missing: ErrorCode): Item {
  if (number > items.length) throw new YaguraError(missing, { number });
  return items[number - 1]!;
}

export const showPanel = (panel: Panel): Promise<void> => changeSettings({ panel, showDetails: true });

/** For a field that the command has only just brought into view, and after the menu that ran it has let go. */
export const focusSoon = (id: string): void => void setTimeout(() => document.getElementById(id)?.focus(), 50);

/** Commands count tiles from 1, and mean the selected one when they name none. */
export const slotOf = (number?: number): number => (number === undefined ? player.grid.selected : number - 1);

export const findTile = (number?: number): Tile | null =>
  number === undefined ? player.grid.selectedTile : (player.grid.slots[number - 1] ?? null);

/** Whether or not it has opened. */
export function anyTile(number?: number): Tile {
  const tile = findTile(number);
  if (!tile) throw new YaguraError('no-tile', { tile: slotOf(number) + 1 });
  return tile;
}

/** A tile with a recording in it. */
export function requireTile(number?: number): Tile {
  const tile = findTile(number);
  if (tile?.problem) throw fromProblem(tile.problem);
  if (tile?.live) throw new YaguraError('needs-recording', { address: tile.name });
  if (!tile?.footage) throw new YaguraError('no-tile', { tile: slotOf(number) + 1 });
  return tile;
}

/** A tile with pictures, recorded or live. */
export function pictureTile(number?: number): Tile {
  const live = findTile(number)?.live;
  const tile = live ? anyTile(number) : requireTile(number);
  if (live?.problem && !tile.video) throw fromProblem(live.problem);
  if (!tile.video) throw new YaguraError(live ? 'no-picture' : 'sound-only', { file: tile.name });
  return tile;
}

/** For a command that moves in time. A selected stream is held first, so that there is footage to move in. */
export const holding =
  <Args extends unknown[], Result>(run: (...args: Args) => Result) =>
  (...args: Args): Result | Promise<Awaited<Result>> =>
    isWatching() ? player.live.hold(findTile()!).then(() => run(...args) as Awaited<Result>) : run(...args);

/** The selected tile shows a stream as it comes. */
export const isWatching = (): boolean => Boolean(findTile()?.live?.video && !findTile()?.footage);
export const tileHasPictures = (number?: number): boolean => Boolean(findTile(number)?.video);
export const tileHasFootage = (number?: number): boolean =>
  Boolean(findTile(number)?.footage && !findTile(number)?.live);
export const hasFootage = (): boolean => player.lead !== null;
