import { cli } from './en/cli.ts';
import { commands } from './en/commands.ts';
import { devices } from './en/devices.ts';
import { dewarp } from './en/dewarp.ts';
import { downloads } from './en/downloads.ts';
import { library } from './en/library.ts';
import { live } from './en/live.ts';
import { making } from './en/making.ts';
import { problems } from './en/problems.ts';
import { site } from './en/site.ts';
import { viewer } from './en/viewer.ts';
import { window } from './en/window.ts';
import { merged } from './merge.ts';

export const en = merged(
  window,
  commands,
  cli,
  problems,
  live,
  dewarp,
  making,
  viewer,
  site,
  devices,
  library,
  downloads,
);

/** Every other language has exactly these keys. */
export type Messages = typeof en;
