// The Electron shell: a window on the engine's page, and what only a native program can add to it.
import { join } from 'node:path';
import {
  app,
  BrowserWindow,
  desktopCapturer,
  dialog,
  ipcMain,
  type IpcMainEvent,
  type IpcMainInvokeEvent,
  Menu,
  type MenuItemConstructorOptions,
  type Rectangle,
  screen,
  session,
} from 'electron';
import Store from 'electron-store';
import { DESKTOP_CHANNELS, type PickKind, type NativeMenuItem } from '../../common/api/desktop.ts';
import { type ElectronOptions, SHELL_OPTIONS_VARIABLE } from '../shell/electron.ts';

const options = JSON.parse(process.env[SHELL_OPTIONS_VARIABLE]!) as ElectronOptions;
const { origin } = new URL(options.address);
const isOurs = (url: string | undefined): boolean => URL.parse(url ?? '')?.origin === origin;
const fromPage = (event: IpcMainEvent | IpcMainInvokeEvent): boolean => isOurs(event.senderFrame?.url);

app.setName('Yagura');
app.setPath('userData', join(options.home, 'electron'));

function openWindow(): BrowserWindow {
  const state = new Store<{ version: number; bounds?: Rectangle }>({
    name: 'window',
    defaults: { version: 1 },
    clearInvalidConfig: true,
  });
  const saved = state.get('bounds');
  // The monitor that the window was on may have been unplugged.
  const area = saved && screen.getDisplayMatching(saved).workArea;
  const visible =
    saved &&
    area &&
    saved.x < area.x + area.width &&
    saved.x + saved.width > area.x &&
    saved.y >= area.y &&
    saved.y < area.y + area.height;
  const window = new BrowserWindow({
    ...(visible ? saved : { width: 1440, height: 860 }),
    ...options.size,
    ...(options.wall && { x: 0, y: 0, frame: false }),
    useContentSize: options.size !== undefined,
    backgroundColor: '#0c0e11',
    webPreferences: {
      preload: join(import.meta.dirname, 'preload.cjs'),
      contextIsolation: true,
      sandbox: true,
      nodeIntegration: false,
      spellcheck: false,
    },
  });
  window.on('close', () => {
    if (!options.wall) state.set('bounds', window.getNormalBounds());
  });
  // The page draws its further windows itself, so they close with it.
  window.on('closed', () => app.quit());
  window.webContents.setWindowOpenHandler(({ url }) => ({ action: isOurs(url) ? 'allow' : 'deny' }));
  return window;
}

app.on('web-contents-created', (_event, contents) => {
  contents.setWindowOpenHandler(() => ({ action: 'deny' }));
  contents.on('will-navigate', (event) => {
    if (!isOurs(event.url)) event.preventDefault();
  });
});

function serve(window: BrowserWindow): void {
  ipcMain.handle(DESKTOP_CHANNELS.pick, async (event, kind: PickKind, title: string, startIn: string) => {
    if (!fromPage(event)) return [];
    if (kind === 'save')
      return [(await dialog.showSaveDialog(window, { title, defaultPath: startIn })).filePath].filter(Boolean);
    const { filePaths } = await dialog.showOpenDialog(window, {
      title,
      defaultPath: startIn || undefined,
      properties:
        kind === 'folder' ? ['openDirectory'] : kind === 'file' ? ['openFile'] : ['openFile', 'multiSelections'],
    });
    return filePaths;
  });
  ipcMain.on(DESKTOP_CHANNELS.onTop, (event, onTop: boolean) => {
    if (fromPage(event)) for (const each of BrowserWindow.getAllWindows()) each.setAlwaysOnTop(onTop);
  });
  const native = ({ run, label, checked, items, enabled = true }: NativeMenuItem): MenuItemConstructorOptions => {
    if (items) return { label, submenu: items.map(native) };
    const click = () => window.webContents.send(DESKTOP_CHANNELS.command, run);
    return run
      ? { label, enabled, checked, type: checked === undefined ? 'normal' : 'checkbox', click }
      : { type: 'separator' };
  };
  ipcMain.on(DESKTOP_CHANNELS.menu, (event, menus: NativeMenuItem[]) => {
    if (!fromPage(event)) return;
    const ours = menus.map(native);
    // Without an Edit menu, macOS gives text fields no copy and paste.
    Menu.setApplicationMenu(
      Menu.buildFromTemplate([{ role: 'appMenu' }, ...ours.slice(0, 1), { role: 'editMenu' }, ...ours.slice(1)]),
    );
  });
}

/** Electron has no picker of its own, so where the system has none either, screens and windows are a menu. */
function offerScreens(window: BrowserWindow): void {
  const choose = async () => {
    const sources = await desktopCapturer.getSources({
      types: ['screen', 'window'],
      thumbnailSize: { width: 0, height: 0 },
    });
    return new Promise<(typeof sources)[number] | undefined>((resolve) => {
      const menu = Menu.buildFromTemplate(
        sources.map((source) => ({ label: source.name, click: () => resolve(source) })),
      );
      // The menu closes before its click arrives.
      menu.popup({ window, callback: () => setTimeout(() => resolve(undefined), 200) });
    });
  };
  session.defaultSession.setDisplayMediaRequestHandler(
    (_request, answer) =>
      void choose()
        .then((video) => answer({ video, ...(video && process.platform === 'win32' && { audio: 'loopback' }) }))
        .catch(() => undefined),
    { useSystemPicker: true },
  );
}

app.on('window-all-closed', () => app.quit());
Menu.setApplicationMenu(null);

// A top-level await here would hold back the very event that it waits for.
app
  .whenReady()
  .then(() => {
    session.defaultSession.setPermissionRequestHandler((_page, permission, grant, details) =>
      grant(
        ['fullscreen', 'clipboard-sanitized-write', 'display-capture'].includes(permission) ||
          (permission === 'media' && 'mediaTypes' in details && !details.mediaTypes?.length),
      ),
    );
    const window = openWindow();
    offerScreens(window);
    serve(window);
    return window.loadURL(options.address);
  })
  .catch(() => app.exit(1));
