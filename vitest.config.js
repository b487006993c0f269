import { defineConfig } from 'vitest/config';

// Waits end when their condition holds, so these limits matter only when something is broken.
const patience = { testTimeout: 180_000, hookTimeout: 180_000, expect: { poll: { timeout: 30_000, interval: 30 } } };
// Node runs the sources as they are. Through Vite's runner, every call to another module goes by a getter.
const experimental = { viteModuleRunner: false, nodeLoader: false };
// A worker goes on from file to file, so FFmpeg, Playwright and the browser are each started once in it.
const workers = { maxWorkers: 2, isolate: false, setupFiles: ['test/support/each-file.ts'] };
const project = (name, include, more) => ({
  test: { name, include, env: { TZ: 'UTC', LC_ALL: 'C' }, experimental, ...workers, ...patience, ...more },
});

// These watch play as it runs, or wait for jobs that yield to all else, so each has the processors to itself.
const PACED = ['test/window/{sync,sound,moving,making}.test.ts'];

export default defineConfig({
  test: {
    projects: [
      project('window', ['test/window/*.test.ts'], { exclude: PACED }),
      project('streams', ['test/streaming/*.test.ts'], { maxConcurrency: 4, isolate: true }),
      project('engine', ['test/{unit,media,cli,devices,library,downloads}/*.test.ts']),
      project('paced', PACED, { maxWorkers: 1, sequence: { groupOrder: 1 } }),
    ],
  },
});
