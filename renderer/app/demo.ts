import { DEMO_OPENS_AT, DEMO_RIG } from '../../common/demo.ts';
import { clamp } from '../../common/time/units.ts';
import { type Point, spanned } from '../../common/view.ts';
import { execute } from '../commands/registry.ts';
import { dewarpAsAsked } from '../dewarp/dewarping.ts';
import { changeQuery, searchMotion } from '../motion/search.ts';
import { loadOverlays } from '../overlays/scene.ts';
import type { Tile } from '../player/tile.ts';
import { addPaths, tileOf } from '../playlist/opening.ts';
import { changeShares, startShare } from '../shares/shares.ts';
import { engine } from './engine.ts';
import { player } from './player.ts';
import { setUi, ui } from './store.ts';

/** Searches for motion in the zone that the tile's overlays have. */
async function watchZone(tile: Tile): Promise<void> {
  await loadOverlays(tile);
  const points = tile.overlays?.marks.flatMap((mark) => (mark.type === 'zone' ? mark.points : [])) ?? [];
  const corner = (pick: typeof Math.min) =>
    [0, 1].map((axis) => clamp(pick(...points.map((point) => point[axis]!)), 0, 1)) as Point;
  if (points.length > 0) await changeQuery(tile, { region: spanned(corner(Math.min), corner(Math.max)) });
  await searchMotion(tile);
}

/** One of the demo's files over and over, as a camera that only this computer can see. */
async function demoCamera(path: string): Promise<void> {
  const name = 'Demo';
  await changeShares(
    ui().shares.filter((share) => share.name === name),
    engine.deleteShare,
  );
  const source = { kind: 'files' as const, sources: [{ path, channel: 1 }], loop: true };
  const { addresses } = await startShare({ source, name, bind: '127.0.0.1' }, false);
  await addPaths([addresses.rtsp], {}, false);
}

export async function openDemo(): Promise<void> {
  setUi({ demoProgress: 0 });
  const files = await engine.makeDemo().finally(() => setUi({ demoProgress: null }));
  await execute('close-all', []);
  await player.setLayout(8);
  await player.setSynced(true);
  // They are on for the demo, and are not saved as the user's choice.
  const { settings, demoOverlays } = ui();
  const added = (['objects', 'rules', 'pos'] as const).filter((kind) => !settings.overlays.includes(kind));
  setUi({
    settings: { ...settings, overlays: [...settings.overlays, ...added] },
    demoOverlays: [...demoOverlays, ...added],
  });
  await addPaths(files, { at: DEMO_OPENS_AT, layout: 8 }, false);
  const [fisheye, panorama] = files.slice(-2).map((path) => tileOf({ path, channel: 1 })!) as [Tile, Tile];
  await Promise.all([
    dewarpAsAsked([fisheye], { view: 'circle-3-ptz', mount: 'ceiling', pan: 20, tilt: -35 }),
    dewarpAsAsked([panorama], { view: 'panorama-1-ptz', rig: DEMO_RIG }),
    ...player.loaded.filter((tile) => tile !== fisheye && tile !== panorama).map(watchZone),
    demoCamera(files[1]!),
  ]);
}
