import { afterAll, beforeAll, beforeEach } from 'vitest';
import { findEngine } from '../../main/engine/instance.ts';
import { drivenWindow } from './window.ts';

/** One window for all the tests of a file, since opening one takes longer than most of them. Each begins paused on `files`. */
export function sharedWindow(...files) {
  const app = {};
  beforeAll(async () => {
    const opened = await drivenWindow();
    Object.assign(app, opened, { close: opened[Symbol.asyncDispose] });
  });
  afterAll(() => app.close());
  const reset = () => {
    for (const command of [
      'cancel',
      'clear-playlist',
      'close-all',
      'restore general',
      'restore capture',
      'restore hotkeys',
      'panel details',
    ]) {
      void app.ctl(...command.split(' '));
    }
  };
  /** As `yagura play --paused` would begin. */
  app.launch = async (paths, { sync = false, at } = {}) => {
    reset();
    await app.ctl('sync', 'off');
    using connection = await findEngine(app.engine.home);
    await connection.engine.present({ paths, sync, at, paused: true });
  };
  app.begin = async (...paths) => {
    reset();
    await app.ctl('add', ...paths);
    await app.ctl('first-frame');
    await app.page.mouse.move(640, 20);
    await app.page.evaluate(() => document.activeElement.blur());
    for (const notice of (await app.page.locator('.notice button').all()).reverse())
      await notice.click({ timeout: 1000 }).catch(() => undefined);
    await app.page.mouse.move(640, 20);
  };
  if (files.length > 0) beforeEach(() => app.begin(...files));
  return app;
}
