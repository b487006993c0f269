import { spawnSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ensureBuild, findNewNode, ROOT } from './setup.js';

const FETCH_MS = 5 * 60_000;

/** Electron's package fetches its runtime separately. That is tried once; without it Yagura uses a browser. */
function fetchElectron() {
  const folder = join(ROOT, 'node_modules', 'electron');
  const tried = join(folder, '.fetch-tried');
  if (existsSync(join(folder, 'path.txt')) || process.env.YAGURA_SHELL || existsSync(tried)) return;
  console.error('Fetching Electron…');
  const { status } = spawnSync(findNewNode(), [join(folder, 'install.js')], { stdio: 'ignore', timeout: FETCH_MS });
  if (status !== 0) console.error('Electron could not be fetched, so Yagura will look for Chromium, Chrome or Edge.');
  writeFileSync(tried, '');
}

ensureBuild();
fetchElectron();
// npm runs scripts in the project's folder, but paths are meant from where it was called.
process.chdir(process.env.INIT_CWD ?? ROOT);
await import('../bin/yagura.js');
