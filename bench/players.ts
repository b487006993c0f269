import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { browserCommand } from '../main/shell/browser.ts';
import { mpvSocket } from './instruments/remote.ts';
import { VirtualScreen } from './instruments/virtual-screen.ts';

export type Player = 'mpv' | 'mpv-live' | 'yagura' | 'page';

export const YAGURA = join(import.meta.dirname, '../bin/yagura.js');
export const SCREEN = { width: 1920, height: 1080 };
export const MPV_TUNING = [
  '--no-config',
  '--vo=x11',
  '--profile=sw-fast',
  '--vd-lavc-threads=1',
  '--no-audio',
  '--no-osc',
];

export function temporaryHome(): Disposable & { path: string } {
  const path = mkdtempSync(join(tmpdir(), 'yagura-bench-'));
  return { path, [Symbol.dispose]: () => rmSync(path, { recursive: true, force: true }) };
}

/** Shows the files as a wall on a screen of its own, for as long as `measure` takes. */
export async function withWall<Result>(
  player: Player,
  files: string[],
  home: string,
  measure: (screen: VirtualScreen) => Promise<Result>,
  { bare = true, options = [] }: { bare?: boolean; options?: string[] } = {},
): Promise<Result> {
  await using screen = await VirtualScreen.open(SCREEN);
  const side = Math.ceil(Math.sqrt(files.length));
  const [width, height] = [SCREEN.width / side, SCREEN.height / side];
  if (player === 'page') {
    const videos = files.map(
      (file, i) =>
        `<video src="${pathToFileURL(file).href}" autoplay muted style="position:fixed;left:${(i % side) * width}px;top:${Math.floor(i / side) * height}px" width=${width} height=${height}></video>`,
    );
    const page = join(home, 'bare.html');
    writeFileSync(page, `<body style="margin:0;font-size:0;overflow:hidden">${videos.join('')}`);
    const { program, args } = browserCommand(pathToFileURL(page).href, {
      home: join(home, 'bare'),
      size: SCREEN,
      wall: true,
    })!;
    screen.start(program, [...args, '--no-sandbox']);
  } else if (player !== 'yagura') {
    files.forEach((file, i) => {
      screen.start('mpv', [
        ...MPV_TUNING,
        ...(player === 'mpv-live' ? ['--profile=low-latency', '--untimed'] : []),
        `--input-ipc-server=${mpvSocket(home, i)}`,
        `--geometry=${width}x${height}+${(i % side) * width}+${Math.floor(i / side) * height}`,
        file,
      ]);
    });
  } else {
    const args = [
      'play',
      ...(bare ? ['--wall'] : []),
      '--sync',
      '--size',
      `${SCREEN.width}x${SCREEN.height}`,
      ...options,
      ...files,
    ];
    screen.start(process.execPath, [YAGURA, ...args], {
      YAGURA_HOME: home,
      YAGURA_SHELL: 'browser',
    });
  }
  return await measure(screen);
}
