import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';
import type { ShellCommand, WindowOptions } from './shell.ts';

const ON_PATH = [
  'chromium',
  'chromium-browser',
  'google-chrome',
  'google-chrome-stable',
  'microsoft-edge',
  'microsoft-edge-stable',
];

function candidates(): string[] {
  const { env, platform } = process;
  if (env.YAGURA_BROWSER) return [env.YAGURA_BROWSER];
  if (platform === 'darwin') {
    return ['Chromium', 'Google Chrome', 'Microsoft Edge'].map(
      (name) => `/Applications/${name}.app/Contents/MacOS/${name}`,
    );
  }
  if (platform === 'win32') {
    const roots = [env.LOCALAPPDATA, env.PROGRAMFILES, env['PROGRAMFILES(X86)']].filter((root) => root !== undefined);
    const programs = [
      'Chromium\\Application\\chrome.exe',
      'Google\\Chrome\\Application\\chrome.exe',
      'Microsoft\\Edge\\Application\\msedge.exe',
    ];
    return programs.flatMap((program) => roots.map((root) => join(root, program)));
  }
  return ON_PATH.flatMap((name) => (env.PATH ?? '').split(delimiter).map((folder) => join(folder, name)));
}

export function findBrowser(): string | undefined {
  return candidates().find((path) => {
    try {
      accessSync(path, constants.X_OK);
      return true;
    } catch {
      return false;
    }
  });
}

/** The window talks to the engine and to nothing else. */
export const QUIET_FLAGS = [
  '--no-first-run',
  '--no-default-browser-check',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-extensions',
  '--disable-breakpad',
  '--no-proxy-server',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

const WINDOW_FLAGS = [
  '--autoplay-policy=no-user-gesture-required',
  // The address bar's pop-ups are pages, which are loaded at the start even where there is no bar.
  '--disable-features=Translate,MediaRouter,OptimizationHints,SpareRendererForSitePerProcess,WebUIOmniboxPopup,WebUIOmniboxAimPopup',
  // More windows are opened by commands, which need not come from a click.
  '--disable-popup-blocking',
  '--hide-crash-restore-bubble',
  '--password-store=basic',
  '--use-mock-keychain',
  '--class=Yagura',
  // Without it Chromium covers the top of the page with a bar about the flags.
  '--test-type',
];

/** The page as an app window of an installed Chromium, Chrome or Edge, in a profile of Yagura's own. */
export function browserCommand(address: string, { home, size, wall }: WindowOptions): ShellCommand | null {
  const program = findBrowser();
  if (!program) return null;
  const profile = join(home, 'browser');
  const { width, height } = size ?? { width: 1440, height: 860 };
  const args = [
    ...QUIET_FLAGS,
    ...WINDOW_FLAGS,
    `--user-data-dir=${profile}`,
    `--window-size=${width},${height}`,
    ...(wall ? ['--window-position=0,0'] : []),
    `--app=${address}`,
  ];
  return { program, args };
}
