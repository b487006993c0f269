import { type ChildProcess, spawn } from 'node:child_process';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

/** Where an installed app has its files. They are in no archive, since plain Node must read them. */
const APP = join(import.meta.dirname, '../..');

/**
 * The engine runs on a Node of its own, never on Electron's: that one copies FFmpeg's memory where Yagura writes into it.
 * It ends when its channel closes, which works on Windows too, where a killed process runs no handler.
 */
const engines = new Set<ChildProcess>();

/**
 * Runs `yagura play` for an installed app. Gives the address for a window to open, or null if the sources went to one
 * that is open already. `onEnd` is called when an engine that this started has failed. At an orderly end the page closes itself.
 */
export function launch(paths: string[], onEnd: () => void): Promise<string | null> {
  const node = join(APP, 'bin', process.platform === 'win32' ? 'node.exe' : 'node');
  const child = spawn(node, [join(APP, 'bin/yagura.js'), 'play', '--json', '--', ...paths], {
    env: { ...process.env, YAGURA_SHELL: 'none', NODE_OPTIONS: undefined },
    // Windows would kill it with the app, before it has finished its files.
    detached: process.platform === 'win32',
    stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
    windowsHide: true,
  });
  const isFirst = engines.size === 0;
  let complaint = '';
  engines.add(child);
  child.stderr!.on('data', (text) => (complaint = (complaint + String(text)).slice(-2000)));
  return new Promise((resolve, reject) => {
    createInterface(child.stdout!).once('line', (line) => {
      if (isFirst) child.once('exit', (code) => code !== 0 && onEnd());
      resolve((JSON.parse(line) as { address: string }).address);
    });
    child.on('error', reject).on('close', (code) => {
      engines.delete(child);
      if (code === 0) resolve(null);
      else reject(new Error(complaint));
    });
  });
}
