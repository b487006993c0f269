import type { Handlers } from './command.ts';
import type { MenuItem } from './menus.ts';

export const library = {} satisfies Partial<Handlers>;
export const libraryItems = (): MenuItem[] => [];
