import { execFileSync } from 'node:child_process';
import { setTimeout } from 'node:timers/promises';
import { cpuSeconds, memoryMb } from './instruments/processes.ts';
import { yaguraRemote } from './instruments/remote.ts';
import type { VirtualScreen } from './instruments/virtual-screen.ts';
import { type Player, temporaryHome, withWall } from './players.ts';
import { type Finding, inRounds, medians, timed } from './report.ts';
import { repeatedFootage, wallFootage } from './wall.ts';

const IDLE_SECONDS = 8;

/** Each has been started once before, as on any day but the first. */
export async function benchLaunch(rounds: number): Promise<Finding> {
  const files = wallFootage('9x720p');
  using home = temporaryHome();
  const run = (player: Player, playMs: number) =>
    withWall(player, files, home.path, async (screen) => {
      const startSeconds = (await timed(() => screen.locate(files.length))) / 1000;
      await setTimeout(playMs);
      return { startSeconds, memoryMb: memoryMb(screen.processes) };
    });
  for (const player of ['page', 'yagura'] as const) await run(player, 1000);
  const runs = [];
  while (runs.length < rounds) runs.push({ page: await run('page', 8000), yagura: await run('yagura', 8000) });
  const [page, yagura] = [medians(runs.map((each) => each.page)), medians(runs.map((each) => each.yagura))];
  return {
    name: 'launch',
    rows: { page, yagura },
    goals: [
      { name: "time over the bare page's", value: yagura.startSeconds / page.startSeconds, most: 1.5 },
      { name: "memory over the bare page's", value: yagura.memoryMb / page.memoryMb, most: 1.25 },
    ],
  };
}

async function percentOfCore(screen: VirtualScreen): Promise<number> {
  await setTimeout(5000);
  const { processes } = screen;
  const before = cpuSeconds(processes);
  await setTimeout(IDLE_SECONDS * 1000);
  return ((cpuSeconds(processes) - before) * 100) / IDLE_SECONDS;
}

/** Nine tiles in the full window. There is no window manager, so the window is marked as one would mark it when minimising it. */
export async function benchIdle(rounds: number): Promise<Finding> {
  const files = Array.from({ length: 9 }, (_, i) => repeatedFootage(8, i + 1));
  const percent = await inRounds(rounds, async () => {
    using home = temporaryHome();
    const run = async (screen: VirtualScreen) => {
      await screen.locate(files.length);
      using remote = await yaguraRemote(home.path);
      remote.pause();
      const paused = await percentOfCore(screen);
      remote.play();
      await setTimeout(500);
      const options = { env: { ...process.env, DISPLAY: screen.display }, encoding: 'utf8' as const };
      const id = execFileSync('xdotool', ['search', '--onlyvisible', '--name', '^Yagura$'], options).split('\n')[0]!;
      execFileSync(
        'xprop',
        ['-id', id, '-f', '_NET_WM_STATE', '32a', '-set', '_NET_WM_STATE', '_NET_WM_STATE_HIDDEN'],
        options,
      );
      return { paused, minimised: await percentOfCore(screen) };
    };
    return await withWall('yagura', files, home.path, run, { bare: false });
  });
  return {
    name: 'idle',
    rows: { '% of a core': percent },
    goals: Object.entries(percent).map(([name, value]) => ({ name, value, most: 2 })),
  };
}
