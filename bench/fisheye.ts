import { execFileSync } from 'node:child_process';
import { setTimeout } from 'node:timers/promises';
import { findEngine } from '../main/engine/instance.ts';
import { cached, clip, steadyStamps } from './instruments/footage.ts';
import { VirtualScreen } from './instruments/virtual-screen.ts';
import { MPV_TUNING, SCREEN, temporaryHome, withWall } from './players.ts';
import { type Finding, medians } from './report.ts';
import { measure } from './wall.ts';

const SIDE = 2048;

/** A wall camera's circle. Straight ahead, a view 90 degrees wide shows the barcode from edge to edge. */
function footage(): string {
  const flat = clip('flat.mp4', { stamps: steadyStamps(500), size: '960x540' });
  const scene = `testsrc2=s=${SIDE / 4}x${SIDE / 4}:r=25,hue=s=0.25,scale=${SIDE}:${SIDE}[room]`;
  const view = `[0]format=yuva420p,v360=flat:fisheye:ih_fov=80:iv_fov=50.5:h_fov=180:v_fov=180:w=${SIDE}:h=${SIDE}:alpha_mask=1[view]`;
  const args = ['-filter_complex', `${scene};${view};[room][view]overlay=shortest=1,noise=alls=4:allf=t`];
  return cached('fisheye_20260301_120000.mp4', [flat, args], (path) => {
    const encoding = ['-preset', 'veryfast', '-b:v', '6M', '-g', '50', '-bf', '0'];
    execFileSync('ffmpeg', ['-v', 'error', '-i', flat, ...args, ...encoding, path]);
  });
}

/** Holds the button down and goes round a small circle, 60 times a second, for longer than the measurement. */
function dragAround(screen: VirtualScreen, [x, y]: [number, number]): void {
  const moves = Array.from({ length: 1200 }, (_, i) =>
    `mousemove ${Math.round(x + 120 * Math.sin(i / 20))} ${Math.round(y + 60 * Math.cos(i / 20))} sleep 0.016`.split(
      ' ',
    ),
  );
  screen.start('xdotool', [...moves[0]!, 'mousedown', '1', ...moves.flat()]);
}

async function yagura(file: string) {
  using home = temporaryHome();
  const view = ['--view', 'circle-3-ptz', '--mount', 'wall', '--circle', `${SIDE / 2},${SIDE / 2},${SIDE / 2}`];
  const run = async (screen: VirtualScreen) => {
    await screen.locate(1);
    using connection = (await findEngine(home.path))!;
    const panOfThird = async () =>
      ((await connection.engine.control('state', [])) as { tiles: { dewarp: { aims: { pan: number }[] } }[] }).tiles[0]!
        .dewarp.aims[2]!.pan;
    dragAround(screen, [SCREEN.width * 0.75, SCREEN.height * 0.75]);
    const figures = await measure(screen, 1);
    const before = await panOfThird();
    await setTimeout(300);
    if (before === (await panOfThird())) throw new Error('The view was not being dragged');
    return figures;
  };
  return await withWall('yagura', [file], home.path, run, {
    options: [...view, '--pan', '0', '--tilt', '0', '--fov', '90'],
  });
}

async function mpv(file: string) {
  await using screen = await VirtualScreen.open(SCREEN);
  const view = `v360=fisheye:flat:ih_fov=180:iv_fov=180:h_fov=90:v_fov=58.7:w=${SCREEN.width}:h=${SCREEN.height}`;
  const geometry = `--geometry=${SCREEN.width}x${SCREEN.height}+0+0`;
  screen.start('mpv', [...MPV_TUNING, '--vd-lavc-threads=0', geometry, `--vf=lavfi=[${view}]`, file]);
  return await measure(screen, 1);
}

export async function benchFisheye(rounds: number): Promise<Finding> {
  const file = footage();
  const runs = [];
  while (runs.length < rounds) runs.push({ mpv: await mpv(file), yagura: await yagura(file) });
  const rows = { mpv: medians(runs.map((run) => run.mpv)), yagura: medians(runs.map((run) => run.yagura)) };
  return {
    name: 'fisheye',
    rows,
    goals: [{ name: "frames/s over mpv's", value: rows.yagura.fps / rows.mpv.fps, least: 1 }],
  };
}
