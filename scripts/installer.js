// Builds this platform's installers into release/out. Arguments go to electron-builder.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ensureBuild, ROOT, run } from './setup.js';

const BUILDER = 'electron-builder@26.18.1';

ensureBuild();
run(process.execPath, ['scripts/stage.js']);
const { version } = JSON.parse(readFileSync(join(ROOT, 'node_modules/electron/package.json'), 'utf8'));
run(
  'npx',
  [
    '--yes',
    BUILDER,
    '--config',
    'electron-builder.config.js',
    `-c.electronVersion=${version}`,
    '--publish',
    'never',
    ...process.argv.slice(2),
  ],
  {
    shell: process.platform === 'win32',
  },
);
