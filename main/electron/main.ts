// The Electron shell: a window on the engine's page, and what only a native program can add to it.
import { mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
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
import { DESKTOP_CHANNELS, type PickKind, type NativeMenuItem, type TrayWords } from '../../common/api/desktop.ts';
import { messageOf } from '../../common/errors.ts';
import { isAddress } from '../../common/recording.ts';
import { dataFolder } from '../paths.ts';
import { type ElectronOptions, SHELL_OPTIONS_VARIABLE } from '../shell/electron.ts';
import { launch } from './launcher.ts';
import { keepInTray } from './tray.ts';

/** `yagura` starts the shell on its engine. An installed app is started by the system, and starts the engine itself. */
const given = process.env[SHELL_OPTIONS_VARIABLE];
const options: ElectronOptions = given ? (JSON.parse(given) as ElectronOptions) : { home: dataFolder(), address: '' };
const isOurs = (url: string | undefined): boolean =>
  URL.canParse(url ?? '') && new URL(url!).origin === URL.parse(options.address)?.origin;
const fromPage = (event: IpcMainEvent | IpcMainInvokeEvent): boolean => isOurs(event.senderFrame?.url);

const BACKGROUND = '#0c0e11';
const CRASHES = { most: 3, withinMs: 20_000 };

app.setName('Yagura');
// Electron refuses a folder that does not exist.
mkdirSync(join(options.home, 'electron'), { recursive: true, mode: 0o700 });
app.setPath('userData', join(options.home, 'electron'));
// This would take the switch away, without which Electron cannot start as root or where user namespaces are barred.
if (!app.commandLine.hasSwitch('no-sandbox')) app.enableSandbox();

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
    backgroundColor: BACKGROUND,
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
  window.webContents.setWindowOpenHandler(({ url }) => ({
    action: isOurs(url) ? 'allow' : 'deny',
    overrideBrowserWindowOptions: { alwaysOnTop: window.isAlwaysOnTop(), backgroundColor: BACKGROUND },
  }));
  return window;
}

app.on('web-contents-created', (_event, contents) => {
  contents.setWindowOpenHandler(() => ({ action: 'deny' }));
  const stay = (event: { url: string; preventDefault(): void }) => isOurs(event.url) || event.preventDefault();
  contents.on('will-navigate', stay).on('will-redirect', stay);
  contents.on('will-attach-webview', (event) => event.preventDefault());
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
  const setTray = keepInTray(window, () => window.webContents.send(DESKTOP_CHANNELS.command, ['quit']));
  ipcMain.on(DESKTOP_CHANNELS.tray, (event, words: TrayWords | null) => fromPage(event) && setTray(words));
  const native = ({ run, label, checked, items, enabled = true }: NativeMenuItem): MenuItemConstructorOptions => {
    if (items) return { label, submenu: items.map(native) };
    // Full screen needs a user's gesture, which a native menu does not give the page.
    const click = () =>
      void (BrowserWindow.getFocusedWindow() ?? window).webContents
        .executeJavaScript('0', true)
        .finally(() => window.webContents.send(DESKTOP_CHANNELS.command, run));
    return run
      ? { label, enabled, checked, type: checked === undefined ? 'normal' : 'checkbox', click }
      : { type: 'separator' };
  };
  ipcMain.on(DESKTOP_CHANNELS.menu, (event, menus: NativeMenuItem[]) => {
    if (!fromPage(event)) return;
    const ours = menus.map(native);
    // The usual Quit would go round the lock.
    const quit = { ...native({ label: `Quit ${app.name}`, run: ['quit'] }), accelerator: 'Command+Q' };
    const appMenu: MenuItemConstructorOptions = {
      label: app.name,
      submenu: [{ role: 'hide' }, { role: 'hideOthers' }, { type: 'separator' }, quit],
    };
    // Without an Edit menu, macOS gives text fields no copy and paste.
    Menu.setApplicationMenu(
      Menu.buildFromTemplate([appMenu, ...ours.slice(0, 1), { role: 'editMenu' }, ...ours.slice(1)]),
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
    (request, answer) =>
      void (isOurs(request.securityOrigin) ? choose() : Promise.resolve(undefined))
        .catch(() => undefined)
        .then((video) => answer(video ? { video, ...(process.platform === 'win32' && { audio: 'loopback' }) } : {}))
        // Answering with nothing refuses the request, and throws.
        .catch(() => undefined),
    { useSystemPicker: true },
  );
}

app.on('window-all-closed', () => app.quit());
Menu.setApplicationMenu(null);

const PERMISSIONS = ['fullscreen', 'clipboard-sanitized-write', 'display-capture'];
const fail = (error: unknown) => {
  dialog.showErrorBox('Yagura', messageOf(error));
  app.exit(1);
};

/** The files that the system wants opened. macOS tells of each by an event, and may do so before the app is ready. */
const pathsIn = (args: string[], folder: string) =>
  args
    .slice(1)
    .flatMap((arg) =>
      arg.startsWith('-')
        ? []
        : arg.startsWith('file://')
          ? fileURLToPath(arg)
          : isAddress(arg)
            ? arg
            : resolve(folder, arg),
    );
const waiting = given ? [] : pathsIn(process.argv, process.cwd());
let show: (paths: string[]) => unknown = (paths) => waiting.push(...paths);
app.on('open-file', (event, path) => {
  event.preventDefault();
  show([path]);
});
app.on('second-instance', (_event, args, folder) => show(pathsIn(args, folder)));

async function start(): Promise<void> {
  // Without a handler for checks, Electron answers each with yes.
  session.defaultSession.setPermissionCheckHandler(
    (_page, permission, origin) => isOurs(origin) && PERMISSIONS.includes(permission),
  );
  session.defaultSession.setPermissionRequestHandler((_page, permission, grant, details) =>
    grant(
      isOurs(details.requestingUrl) &&
        (PERMISSIONS.includes(permission) ||
          (permission === 'media' && 'mediaTypes' in details && !details.mediaTypes?.includes('video'))),
    ),
  );
  const address = given ? options.address : await launch(waiting.splice(0), () => app.quit());
  if (!address) return app.quit();
  options.address = address;
  const window = openWindow();
  offerScreens(window);
  serve(window);
  await window.loadURL(address);
  if (given) return;
  show = (paths) => {
    if (window.isMinimized()) window.restore();
    window.show();
    if (paths.length > 0) window.webContents.send(DESKTOP_CHANNELS.command, ['add', ...paths]);
  };
  show(waiting);
  let [crashes, crashedAt] = [0, -Infinity];
  window.webContents.on('render-process-gone', (_event, { reason }) => {
    if (reason === 'clean-exit') return;
    [crashes, crashedAt] = [performance.now() - crashedAt < CRASHES.withinMs ? crashes + 1 : 1, performance.now()];
    if (crashes === CRASHES.most) return fail(reason);
    launch([], () => undefined)
      .then((next) => (next ? window.loadURL(next) : undefined))
      .catch(fail);
  });
}

// A top-level await here would hold back the very event that it waits for.
if (given ?? app.requestSingleInstanceLock()) app.whenReady().then(start).catch(fail);
else app.quit();
