import { expect, test } from 'vitest';
import { findElectron } from '../../main/shell/electron.ts';
import { namedClip } from '../support/cameras.ts';
import { hasXvfb, realWindow } from '../support/window.ts';

// Electron's runtime is a separate download, which `npm start` makes where it can.
test.skipIf(!findElectron() || !hasXvfb)('the Electron shell shows a file, obeys ctl and quits', async () => {
  await using app = await realWindow(['--paused', namedClip(1).path], { cameras: 1, shell: 'electron' });
  await app.ctl('seek', '2');
  await expect.poll(() => app.screen.showing()).toEqual({ 1: 2000 });
  await app.ctl('quit').catch(() => undefined);
  await expect.poll(() => app.screen.processes).toEqual([]);
});
