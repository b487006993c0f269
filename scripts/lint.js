import { run, runNode } from './setup.js';
import { ensureSystemPackages } from './system-packages.js';

ensureSystemPackages(['pyflakes3']);
runNode(['node_modules/oxlint/bin/oxlint', ...process.argv.slice(2)]);
run('pyflakes3', ['bench']);
