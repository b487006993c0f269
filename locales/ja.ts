import type { Messages } from './en.ts';
import { cli } from './ja/cli.ts';
import { commands } from './ja/commands.ts';
import { devices } from './ja/devices.ts';
import { dewarp } from './ja/dewarp.ts';
import { downloads } from './ja/downloads.ts';
import { library } from './ja/library.ts';
import { live } from './ja/live.ts';
import { making } from './ja/making.ts';
import { problems } from './ja/problems.ts';
import { site } from './ja/site.ts';
import { viewer } from './ja/viewer.ts';
import { window } from './ja/window.ts';
import { merged } from './merge.ts';

export const ja: Messages = merged(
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
