import { ensureBuild, runNode } from './setup.js';
import { ensureSystemPackages, STREAM_PEERS } from './system-packages.js';

ensureSystemPackages(['chromium', 'ffmpeg', 'xvfb', ...STREAM_PEERS]);
ensureBuild();
runNode(['bench/soak/main.ts', ...process.argv.slice(2)]);
