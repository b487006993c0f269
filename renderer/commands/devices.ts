import type { Handlers } from './command.ts';
import type { MenuItem } from './menus.ts';

export const devices = {} satisfies Partial<Handlers>;
export const deviceItems = (): MenuItem[] => [];
