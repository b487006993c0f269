import { defineConfig } from 'vitest/config';

// Waits end when their condition holds, so these limits matter only when something is broken.
const patience = { testTimeout: 180_000, hookTimeout: 180_000, expect: { poll: { timeout: 30_000, interval: 30 } } };
const project = (name, include, more) => ({
  test: { name, include, env: { TZ: 'UTC', LC_ALL: 'C' }, ...patience, ...more },
});

export default defineConfig({
  test: {
    projects: [
      project('engine', ['test/{unit,media,cli}/*.test.ts'], { sequence: { groupOrder: 0 } }),
      // One window at a time, so that each has the processors to play at its rate.
      project('window', ['test/window/*.test.ts'], { fileParallelism: false, sequence: { groupOrder: 1 } }),
    ],
  },
});
