import { defineConfig } from 'vitest/config';

// Waits end when their condition holds, so these limits matter only when something is broken.
const patience = { testTimeout: 180_000, hookTimeout: 180_000, expect: { poll: { timeout: 30_000, interval: 30 } } };
const project = (name, include, more) => ({
  test: { name, include, env: { TZ: 'UTC', LC_ALL: 'C' }, ...patience, ...more },
});

// These watch play as it runs, so each has the processors to itself.
const PACED = ['test/window/{sync,sound,playing,moving}.test.ts'];

export default defineConfig({
  test: {
    projects: [
      project('engine', ['test/{unit,media,cli}/*.test.ts'], { sequence: { groupOrder: 0 } }),
      project('streams', ['test/streaming/*.test.ts'], {
        maxConcurrency: 4,
        maxWorkers: 2,
        sequence: { groupOrder: 1 },
      }),
      project('window', ['test/window/*.test.ts'], { exclude: PACED, maxWorkers: 2, sequence: { groupOrder: 1 } }),
      project('paced', PACED, { fileParallelism: false, sequence: { groupOrder: 2 } }),
    ],
  },
});
