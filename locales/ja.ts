import type { Messages } from './en.ts';
import { cli } from './ja/cli.ts';
import { commands } from './ja/commands.ts';
import { dewarp } from './ja/dewarp.ts';
import { live } from './ja/live.ts';
import { making } from './ja/making.ts';
import { problems } from './ja/problems.ts';
import { viewer } from './ja/viewer.ts';
import { window } from './ja/window.ts';

export const ja: Messages = { ...window, ...commands, ...cli, ...problems, ...live, ...dewarp, ...making, ...viewer };
