import { afterAll, afterEach, beforeAll, beforeEach, expect } from 'vitest';
import { findEngine } from '../../main/engine/instance.ts';
import { drivenWindow, filesOpened } from './window.ts';

/** One window for all the tests of a file, since opening one takes longer than most of them. Each begins paused on `files`. */
export const sharedWindow = (...files) => sharedWindowWith({}, ...files);

/** The same, with the options of `drivenWindow`. */
export function sharedWindowWith(options, ...files) {
  const app = {};
  beforeAll(async () => {
    const opened = await drivenWindow([], options);
    Object.assign(app, opened, { close: opened[Symbol.asyncDispose] });
  });
  afterEach(() => expect(app.errors.splice(0)).toEqual([]));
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
  app.launch = async (paths, launch = {}) => {
    reset();
    await app.ctl('sync', 'off');
    using connection = await findEngine(app.engine.home);
    await connection.engine.present({ paths, paused: true, ...launch });
    await filesOpened(app.ctl);
  };
  app.begin = async (...paths) => {
    reset();
    await app.ctl('add', ...paths);
    await filesOpened(app.ctl);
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
