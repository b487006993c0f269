import { cli } from './en/cli.ts';
import { commands } from './en/commands.ts';
import { dewarp } from './en/dewarp.ts';
import { live } from './en/live.ts';
import { making } from './en/making.ts';
import { problems } from './en/problems.ts';
import { viewer } from './en/viewer.ts';
import { window } from './en/window.ts';

export const en = { ...window, ...commands, ...cli, ...problems, ...live, ...dewarp, ...making, ...viewer };

/** Every other language has exactly these keys. */
export type Messages = typeof en;
