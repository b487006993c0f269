import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { built } from '../paths.ts';
import type { ShellCommand, WindowOptions } from './shell.ts';

export const SHELL_OPTIONS_VARIABLE = 'YAGURA_WINDOW';
export interface ElectronOptions extends WindowOptions {
  address: string;
}

const FETCH_MS = 5 * 60_000;

const packageFolder = (): string => dirname(createRequire(import.meta.url).resolve('electron/package.json'));

/** Has Electron's package download its runtime. `findElectron` tells whether that worked. */
export function fetchElectron(): void {
  spawnSync(process.execPath, [join(packageFolder(), 'install.js')], { stdio: 'ignore', timeout: FETCH_MS });
}

/** Electron's program, if it has been fetched. Importing the package would start that download. */
export function findElectron(): string | undefined {
  try {
    const folder = packageFolder();
    const program = join(folder, 'dist', readFileSync(join(folder, 'path.txt'), 'utf8'));
    return existsSync(program) ? program : undefined;
  } catch {
    return undefined;
  }
}

export function electronCommand(address: string, options: WindowOptions): ShellCommand | null {
  const program = findElectron();
  if (!program) return null;
  const env = {
    [SHELL_OPTIONS_VARIABLE]: JSON.stringify({ ...options, address } satisfies ElectronOptions),
    ELECTRON_RUN_AS_NODE: undefined,
  };
  return { program, args: [built('main', 'electron.js')], env };
}
