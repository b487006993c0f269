import { MAX_WINDOWS } from '../../common/api/layouts.ts';
import { YaguraError } from '../../common/errors.ts';
import type { Pane } from '../player/grid.ts';
import { player } from './player.ts';
import { setUi, ui } from './store.ts';

/** A further window is an empty page that this one draws into, so all tiles share one player and its clocks. */
export async function openWindow(): Promise<Pane> {
  if (player.grid.panes.length === MAX_WINDOWS) throw new YaguraError('too-many-windows', { limit: MAX_WINDOWS });
  const opened = window.open('/window.html', '', `popup,width=960,height=540,left=${screenX + 80},top=${screenY + 80}`);
  if (!opened) throw new YaguraError('window-refused');
  while (!opened.closed && !(opened.location.pathname === '/window.html' && opened.document.readyState === 'complete'))
    await new Promise((resolve) => setTimeout(resolve, 20));
  if (opened.closed) throw new YaguraError('window-refused');

  opened.document.head.append(
    ...[...document.querySelectorAll('link[rel=stylesheet]')].map((link) => link.cloneNode()),
  );
  // A browser that was started with a size gives it to every window.
  opened.resizeTo(960, 580);
  const pane = player.grid.addPane();
  setUi({ windows: [...ui().windows, { pane, window: opened }] });
  opened.addEventListener('pagehide', () => closeWindow(pane));
  await player.refresh();
  return pane;
}

export function closeWindow(pane: Pane): void {
  const own = ui().windows.find((each) => each.pane === pane);
  if (!own) return;
  setUi({ windows: ui().windows.filter((each) => each !== own) });
  player.closePane(pane);
  own.window.close();
}

export const closeOtherWindows = (): void => ui().windows.forEach(({ pane }) => closeWindow(pane));

/** The window that the selected tile is in. */
export const activeWindow = (): Window => ui().windows.find(({ pane }) => pane === player.grid.pane)?.window ?? window;
