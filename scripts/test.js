import { ensureBuild, runNode } from './setup.js';
import { ensureSystemPackages, STREAM_PEERS } from './system-packages.js';

ensureSystemPackages(['chromium', 'ffmpeg', 'xvfb', 'fonts-noto-cjk', 'rtmpdump', 'openssl', ...STREAM_PEERS]);
ensureBuild();
runNode(['node_modules/vitest/vitest.mjs', 'run', ...process.argv.slice(2)]);
