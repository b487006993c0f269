import { cli } from './en/cli.ts';
import { commands } from './en/commands.ts';
import { problems } from './en/problems.ts';
import { window } from './en/window.ts';

export const en = { ...window, ...commands, ...cli, ...problems };

/** Every other language has exactly these keys. */
export type Messages = typeof en;
