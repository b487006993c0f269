import { join } from 'node:path';
import { app, type BrowserWindow, Menu, nativeImage, Tray } from 'electron';
import type { TrayWords } from '../../common/api/desktop.ts';

const ICON = join(import.meta.dirname, '../renderer/icon.png');

/** Gives a function that says whether there is recording to go on with. While there is, closing the window only hides it. */
export function keepInTray(window: BrowserWindow, quit: () => void): (words: TrayWords | null) => void {
  let [tray, isQuitting] = [undefined as Tray | undefined, false];
  const show = () => window.show();
  app.on('before-quit', () => (isQuitting = true));
  app.on('activate', show);
  window.on('close', (event) => {
    if (!tray || isQuitting) return;
    event.preventDefault();
    window.hide();
  });
  return (words) => {
    if (!words) {
      tray?.destroy();
      tray = undefined;
      // With no icon there would be no way back to a hidden window.
      if (!window.isVisible()) app.quit();
      return;
    }
    tray ??= new Tray(nativeImage.createFromPath(ICON).resize({ width: process.platform === 'darwin' ? 18 : 32 })).on(
      'click',
      show,
    );
    tray.setToolTip(words.tip);
    tray.setContextMenu(
      Menu.buildFromTemplate([
        { label: words.show, click: show },
        { label: words.quit, click: () => (show(), quit()) },
      ]),
    );
  };
}
