import { parseCommand } from '../../common/api/commands.ts';
import { reportError } from '../app/store.ts';
import { analysis } from './analysis.ts';
import { application } from './application.ts';
import { bookmarks } from './bookmarks.ts';
import { capture } from './capture.ts';
import { clocks } from './clocks.ts';
import type { Call, Handlers } from './command.ts';
import { devices } from './devices.ts';
import { dewarp } from './dewarp.ts';
import { downloads } from './downloads.ts';
import { files } from './files.ts';
import { library } from './library.ts';
import { live } from './live.ts';
import { making } from './making.ts';
import { picture } from './picture.ts';
import { playback } from './playback.ts';
import { playlist } from './playlist.ts';
import { ptz } from './ptz.ts';
import { recorder } from './recorder.ts';
import { recording } from './recording.ts';
import { rig } from './rig.ts';
import { siteCommands } from './site.ts';
import { view } from './view.ts';

let handlers: Handlers | undefined;

/** Put together at first use, since some of these modules import this one. */
const allHandlers = (): Handlers =>
  (handlers ??= {
    ...application,
    ...files,
    ...playlist,
    ...recording,
    ...playback,
    ...clocks,
    ...bookmarks,
    ...picture,
    ...dewarp,
    ...ptz,
    ...rig,
    ...capture,
    ...analysis,
    ...live,
    ...making,
    ...siteCommands,
    ...recorder,
    ...devices,
    ...library,
    ...downloads,
    ...view,
  });

interface AnyHandler {
  run(...args: unknown[]): unknown;
  enabled?(...args: unknown[]): boolean;
  checked?(...args: unknown[]): boolean;
}

function find(command: string, words: string[]): [AnyHandler, unknown[]] {
  const { id, args } = parseCommand(command, words);
  return [allHandlers()[id], args];
}

/** Resolves when the command has had its effect. */
export async function execute(command: string, words: string[]): Promise<unknown> {
  const [handler, args] = find(command, words);
  return await handler.run(...args);
}

/** For controls, which show a failure rather than pass it on. */
export function run(...[command, ...words]: Call): void {
  execute(command, words).catch(reportError);
}

/** `checked` is undefined for a command that is not a switch. */
export function statusOf([command, ...words]: Call): { enabled: boolean; checked: boolean | undefined } {
  const [handler, args] = find(command, words);
  return { enabled: handler.enabled?.(...args) ?? true, checked: handler.checked?.(...args) };
}
