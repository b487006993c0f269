import { once } from 'node:events';
import { stat } from 'node:fs/promises';
import { setTimeout } from 'node:timers/promises';
import { parseAddress } from '../../common/address.ts';
import type { Launch } from '../../common/api/engine.ts';
import { YaguraError } from '../../common/errors.ts';
import type { Size } from '../../common/picture.ts';
import { isAddress } from '../../common/recording.ts';
import type { Translator } from '../../locales/translator.ts';
import { readError } from '../../media/file.ts';
import { Engine } from '../engine/engine.ts';
import { type Connection, findEngine, startingTurn } from '../engine/instance.ts';
import { readKeyFile } from '../engine/keys.ts';
import { OPENING_MS, type Windows } from '../engine/windows.ts';
import { dataFolder } from '../paths.ts';
import { findBrowser } from '../shell/browser.ts';
import { fetchElectron, findElectron } from '../shell/electron.ts';
import { hasDisplay, Shell, type ShellName, type WindowOptions } from '../shell/shell.ts';
import { interrupted } from './interrupted.ts';

/** A page that reloads is back within this time. */
const RELOAD_MS = 4000;
/** A window that crashes this often in a row, each time this soon, is not opened again. */
const [MOST_QUICK_CRASHES, QUICK_MS] = [3, 20_000];

export interface WatchOptions {
  /** The shells to try, in order. */
  shells: ShellName[];
  /** The user named the shell, so there is no falling back. */
  insist: boolean;
  /** Never hand over to a window that is open. */
  addressOnly?: boolean;
  size?: Size;
  json?: boolean;
  keyFile?: string;
}

/** One bad source among others gets its message in its tile. With none that exists, it was probably a typing slip. */
async function checkAnyExists(paths: string[]): Promise<void> {
  const errors = await Promise.all(
    paths.map((path) =>
      isAddress(path)
        ? Promise.resolve(path)
            .then(parseAddress)
            .then(() => null)
        : stat(path).then(
            () => null,
            (error: unknown) => readError(path, error),
          ),
    ),
  );
  if (errors[0] && errors.every(Boolean)) throw errors[0];
}

function printAddress(address: string, { json }: WatchOptions, { t }: Translator): void {
  console.log(json ? JSON.stringify({ address }) : address);
  if (!json && process.stderr.isTTY) console.error(t('cli.open-address'));
}

/** Shows the sources: in the window that is open already, in a new one, or at a printed address. */
export async function watch(launch: Launch, options: WatchOptions, words: Translator): Promise<void> {
  await checkAnyExists(launch.paths);
  const keys = options.keyFile ? await readKeyFile(options.keyFile) : [];
  const home = dataFolder();
  const window = { home, size: options.size, wall: launch.wall };
  if (!hasDisplay()) options = { ...options, shells: [] };
  if (options.shells.includes('electron') && !findElectron() && (options.insist || !findBrowser())) {
    console.error(words.t('cli.fetching-electron'));
    fetchElectron();
  }
  using turn = await startingTurn(home);
  using running = await findEngine(home);
  if (running) {
    turn[Symbol.dispose]();
    await running.engine.addKeys(keys);
    await join(running, launch, window, options, words);
    return;
  }

  await using engine = await Engine.start(home, words);
  // The media process is still loading, and gets the keys before any page can ask it for a picture.
  void engine.addKeys(keys);
  if (options.shells.length > 0) engine.windows.expect();
  turn[Symbol.dispose]();
  void interrupted().then(() => engine.quit());
  for (const name of options.shells) {
    if (!(await keepWindow(engine, name, launch, window))) continue;
    if (!engine.hasWork || engine.isQuitting) return;
    console.error(words.t('cli.goes-on'));
    await engine.quitting;
    return;
  }
  if (options.insist) throw new YaguraError('shell-failed', { shell: process.env.YAGURA_SHELL! });
  engine.windows.expectNone();
  printAddress(engine.address(launch), options, words);
  await engine.quitting;
}

/** True once the window has been closed or Yagura told to quit. A page that crashes is opened again, while shares and jobs go on. */
async function keepWindow(engine: Engine, name: ShellName, launch: Launch, window: WindowOptions): Promise<boolean> {
  for (let [quick, again] = [0, false]; quick < MOST_QUICK_CRASHES; again = true) {
    const began = performance.now();
    const { wall, lang } = launch;
    await using shell = Shell.open(name, engine.address(again ? { paths: [], wall, lang } : launch), window);
    if (!shell) return false;
    const ending = await runWindow(engine, shell);
    if (ending === 'closed') break;
    engine.log.write('error', ending === 'crashed' ? 'The window crashed' : `The ${name} shell opened no window`);
    if (ending === 'absent') return again;
    quick = performance.now() - began < QUICK_MS ? quick + 1 : 0;
  }
  return true;
}

async function runWindow({ windows, quitting }: Engine, shell: Shell): Promise<'closed' | 'crashed' | 'absent'> {
  windows.expect();
  const opened = await Promise.race([
    once(windows, 'opened').then(() => true),
    quitting.then(() => true),
    // A browser that exits with 0 has passed the address to a running copy of itself.
    shell.exited.then((code) => (code === 0 ? setTimeout(RELOAD_MS * 2, false) : false)),
    setTimeout(OPENING_MS, false),
  ]);
  if (!opened) return 'absent';
  return (await Promise.race([quitting, lastClosed(windows, shell)])) ? 'crashed' : 'closed';
}

/** True if its page crashed, and the shell is still there with nothing to show. */
async function lastClosed(windows: Windows, shell: Shell): Promise<boolean> {
  for (;;) {
    const [crashed] = (await once(windows, 'closed')) as [boolean];
    const isThere = await Promise.race([shell.exited.then(() => false), setTimeout(RELOAD_MS, true)]);
    if (!windows.newest) return crashed && isThere;
  }
}

/** Another Yagura has this data folder, so it gets the sources. */
async function join(
  { engine, closed }: Connection,
  launch: Launch,
  window: WindowOptions,
  options: WatchOptions,
  words: Translator,
) {
  const address = await (options.addressOnly ? engine.address(launch) : engine.present(launch));
  if (!address) return;
  for (const name of options.shells) {
    await using shell = Shell.open(name, address, window);
    if (shell && !(await Promise.race([shell.exited, Promise.race([closed, interrupted()]).then(() => 0)]))) return;
  }
  if (options.insist) throw new YaguraError('shell-failed', { shell: process.env.YAGURA_SHELL! });
  printAddress(address, options, words);
}
