import { ensureBuild, runNode } from './setup.js';
import { ensureSystemPackages } from './system-packages.js';

ensureSystemPackages(['chromium', 'ffmpeg', 'xvfb', 'mpv']);
ensureBuild();
runNode(['bench/main.ts', ...process.argv.slice(2)]);
