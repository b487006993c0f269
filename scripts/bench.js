import { ensureBuild, runNode } from './setup.js';
import { ensureSystemPackages, STREAM_PEERS } from './system-packages.js';

ensureSystemPackages(['chromium', 'ffmpeg', 'xvfb', 'mpv', 'xdotool', 'x11-utils', 'curl', 'wget', ...STREAM_PEERS]);
ensureBuild();
runNode(['bench/main.ts', ...process.argv.slice(2)]);
