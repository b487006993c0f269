import { ensureBuild, runNode } from './setup.js';
import { ensureSystemPackages } from './system-packages.js';

ensureSystemPackages(['chromium', 'ffmpeg', 'xvfb', 'fonts-noto-cjk']);
ensureBuild();
runNode(['node_modules/vitest/vitest.mjs', 'run', ...process.argv.slice(2)]);
