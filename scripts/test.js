import { join } from 'node:path';
import { ensureBuild, ROOT, runNode } from './setup.js';
import './test-tools.js';

ensureBuild();
// Without it, each test file's process would strip the types from the same sources again.
const env = { ...process.env, NODE_COMPILE_CACHE: join(ROOT, 'node_modules/.cache/node') };
runNode(['node_modules/vitest/vitest.mjs', 'run', ...process.argv.slice(2)], { env });
