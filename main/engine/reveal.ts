import { spawn } from 'node:child_process';
import { stat } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { YaguraError } from '../../common/errors.ts';
import { readError } from '../../media/file.ts';

/** A file manager that is still running after this long has opened. */
const OPENING_MS = 1500;

/** Shows a file in the system's file manager. On Linux, where no way to select one works everywhere, its folder opens. */
export async function reveal(given: string): Promise<void> {
  const path = resolve(given);
  await stat(path).catch((error: unknown) => {
    throw readError(path, error);
  });
  const windows = process.platform === 'win32';
  const [program, ...args] = windows
    ? ['explorer.exe', `/select,"${path}"`]
    : process.platform === 'darwin'
      ? ['open', '-R', path]
      : ['xdg-open', dirname(path)];
  const child = spawn(program, args, { stdio: 'ignore', detached: true, windowsVerbatimArguments: true });
  child.unref();
  const opened = await new Promise((done) => {
    // Explorer exits with 1 when it has worked.
    child.on('error', () => done(false)).on('exit', (code) => done(windows || code === 0));
    setTimeout(done, OPENING_MS, true).unref();
  });
  if (!opened) throw new YaguraError('no-file-manager', { folder: dirname(path) });
}
