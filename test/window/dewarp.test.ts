import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { FISHEYE_LENSES } from '../../common/dewarp/projection.ts';
import { MOUNTS } from '../../common/dewarp/settings.ts';
import { newFolder, save } from '../support/files.ts';
import {
  clipOf,
  dotsAt,
  fisheyeLens,
  greyOf,
  LENS_FOVS,
  photograph,
  pinhole,
  pinholeLens,
  towards,
  TRIALS,
  worstApart,
  worstMiss,
} from '../support/lenses.ts';
import { look } from '../support/pixels.ts';
import { sharedWindow } from '../support/shared-window.ts';
import { drag } from '../support/window.ts';
import { v360 } from '../support/v360.ts';

const [SIZE, CIRCLE] = [{ width: 720, height: 720 }, [360, 360, 360]];
const CAMERAS = MOUNTS.flatMap((mount) => FISHEYE_LENSES.map((lens) => ({ mount, lens, lensFov: LENS_FOVS[lens] })));
const { aim, dots } = TRIALS.ceiling;
const shop = clipOf('shop.mp4', dots, () => [photograph(SIZE, fisheyeLens({ circle: [370, 350, 330] }), dotsAt(dots))]);
/** The same footage as a camera that the window has not seen. */
const newCamera = (name, folder) => save(`${name}_20260301_120000.mp4`, readFileSync(shop), folder);

const app = sharedWindow();
const dewarp = async (tile = 1) => (await app.ctl('state')).tiles[tile - 1].dewarp;
const commands = async (...lines) => {
  for (const line of lines) await app.ctl(...line.split(' '));
};

function greyOfVideo(video) {
  const { videoWidth: width, videoHeight: height } = video;
  const context = new OffscreenCanvas(width, height).getContext('2d', { willReadFrequently: true });
  context.drawImage(video, 0, 0);
  const green = new Uint8Array(context.getImageData(0, 0, width, height).data.filter((_, at) => at % 4 === 1));
  return { width, height, bytes: green.toBase64() };
}

async function shown(tile = 1) {
  const picture = await app.tile(tile).locator('video').first().evaluate(greyOfVideo);
  return { ...picture, bytes: Buffer.from(picture.bytes, 'base64') };
}

test("the shader puts a dot where a pinhole camera and FFmpeg's v360 do, and the processor takes over from it", async () => {
  const file = clipOf('lenses_20260301_120000.mp4', [CAMERAS, TRIALS], () =>
    CAMERAS.map((camera) =>
      photograph(SIZE, fisheyeLens({ ...camera, circle: CIRCLE }), dotsAt(TRIALS[camera.mount].dots)),
    ),
  );
  await app.begin(file);
  const [worker] = app.page.workers();
  await worker.evaluate(() => {
    const { getContext } = OffscreenCanvas.prototype;
    OffscreenCanvas.prototype.getContext = function (...args) {
      const context = getContext.apply(this, args);
      return args[0] === 'webgl2' ? (self.lastContext = context) : context;
    };
  });
  await commands('layout 4', `circle ${CIRCLE}`, 'dewarp ptz');
  expect((await dewarp()).drawnBy).toBe('cpu');
  await app.ctl('dewarp-with', 'gpu');
  for (const [second, camera] of CAMERAS.entries()) {
    const [{ mount, lens, lensFov }, trial] = [camera, TRIALS[camera.mount]];
    await commands(`seek ${second}`, `mount ${mount}`, `lens ${lens}`, `lens-fov ${lensFov}`);
    await app.ctl('look', ...Object.values(trial.aim));
    const picture = await shown();
    expect.soft(worstMiss(picture, trial.aim, trial.dots), `${mount} ${lens}`).toBeLessThan(1.5);
    // FFmpeg is slow at this, so it judges each lens once, which takes in every mount.
    if (FISHEYE_LENSES.indexOf(lens) % MOUNTS.length !== MOUNTS.indexOf(mount)) continue;
    const theirs = greyOf(file, `select=eq(n\\,${second * 5}),${v360(camera, trial.aim, picture)}`);
    expect.soft(worstApart(picture, theirs, trial.aim, trial.dots), `${mount} ${lens}`).toBeLessThan(1.5);
  }
  expect((await dewarp()).drawnBy).toBe('gpu');

  await worker.evaluate(() => self.lastContext.getExtension('WEBGL_lose_context').loseContext());
  await expect.poll(async () => (await dewarp()).drawnBy).toBe('cpu');
  const turned = { ...TRIALS.table.aim, pan: -120 };
  await app.ctl('look', turned.pan);
  expect(worstMiss(await shown(), turned, TRIALS.table.dots)).toBeLessThan(1.5);
});

test('a fisheye is offered its views, which the pointer and the panel turn while paused', async () => {
  const { page } = app;
  await app.begin(newCamera('offered'));
  await app.tile(1).getByRole('button', { name: 'Dewarp' }).click();
  await page.getByLabel('Views').selectOption('Circle and 3 PTZ');
  const [circle, views] = [page.locator('.port-outlines'), page.locator('.port-frame')];
  await expect.poll(() => views.count()).toBe(3);
  const first = async () => (await dewarp()).aims[0];
  const clickAt = async (locator, [across, down]) => {
    const { x, y, width, height } = await locator.boundingBox();
    await page.mouse.click(x + across * width, y + down * height);
  };

  // Half way out from the circle's middle is tilt -45.
  const atPan = (pan) => [0.5 + towards(pan, 0)[0] / 4, 0.5 - towards(pan, 0)[1] / 4];
  await clickAt(circle, atPan(25));
  await expect.poll(first).toMatchObject({ pan: expect.closeTo(25, -0.5), tilt: expect.closeTo(-45, -0.5) });
  await drag(circle, atPan(25), atPan(-100));
  await expect.poll(async () => (await first()).pan).toBeCloseTo(-100, -0.7);

  await app.ctl('look', 0, -45, 80);
  await page.getByRole('button', { name: 'Save this view as a preset' }).click();
  await drag(views.filter({ hasText: '1' }), [0.7, 0.5], [0.4, 0.5]);
  await expect.poll(async () => (await first()).pan).toBeGreaterThan(20);
  await page.mouse.wheel(0, -400);
  await expect.poll(async () => (await first()).fov).toBeCloseTo(40, -0.5);
  await page.getByRole('button', { name: 'Go to preset 1' }).click();
  await expect.poll(first).toEqual({ pan: 0, tilt: -45, fov: 80 });
  await page.getByRole('button', { name: 'Tilt down' }).click();
  await expect.poll(async () => (await first()).tilt).toBeLessThan(-46);

  await commands('dewarp ptz', `look ${aim.pan - 15} ${aim.tilt} ${aim.fov}`, 'ptz-speed scan 8');
  await page.getByRole('button', { name: 'Auto-scan' }).click();
  const before = await shown();
  await expect.poll(async () => (await shown()).bytes.equals(before.bytes)).toBe(false);
  await app.ctl('auto-scan', 'off');
  expect((await first()).pan).toBeGreaterThan(aim.pan - 15);
});

test("a calibration is dragged, and comes back with the camera's next file and with a workspace", async () => {
  const file = newCamera('till');
  await app.begin(file);
  await app.ctl('calibrate', 'on');
  const near = (...pixels) => pixels.map((each) => expect.closeTo(each, -0.8));
  expect((await dewarp()).circle).toEqual(near(370, 350, 330, 330));
  const circle = app.page.locator('.port-outlines').first();
  const inPicture = (...places) => drag(circle, ...places.map(([x, y]) => [x / 720, y / 720]));
  await inPicture([370, 350], [350, 370]);
  await inPicture([680, 370], [650, 370]);
  await inPicture([350, 190], [530, 370]);
  const wanted = { circle: near(350, 370, 300, 300), roll: expect.closeTo(-90, -0.5) };
  await expect.poll(dewarp).toMatchObject(wanted);
  await app.page.getByRole('button', { name: 'Done' }).click();
  await app.ctl('dewarp', '4-ptz');
  const workspace = join(newFolder(), 'a.yagura');
  await app.ctl('save-workspace', workspace);

  await app.begin(save('till_20260302_093000.mp4', readFileSync(shop), dirname(file)));
  await expect.poll(dewarp).toMatchObject({ ...wanted, mode: '4-ptz' });
  await commands('circle auto', 'dewarp off');
  await app.ctl('open-workspace', workspace);
  await expect.poll(dewarp).toMatchObject({ ...wanted, mode: '4-ptz' });
});

test('overlays, motion regions and captures follow the view', async () => {
  const file = newCamera('boxes');
  // About the place that is at pan 90 and tilt -45.
  const box = [(370 + 155) / 720, 340 / 720, 20 / 720, 20 / 720];
  save(
    'boxes_20260301_120000.jsonl',
    JSON.stringify({ frame: 0, type: 'object', class: 'vehicle', box }),
    dirname(file),
  );
  await app.begin(file);
  await commands('dewarp ptz', `look ${Object.values(aim).join(' ')}`, 'overlay objects on');
  const cell = await app.tile(1).boundingBox();
  const [x, y] = pinhole(aim, cell, towards(90, -45)).map((pixels, i) => pixels / [cell.width, cell.height][i]);
  await expect
    .poll(async () => (await look(app.tile(1))).boundsOf([0x45, 0xb3, 0xff]))
    .toSatisfy((found) => found && found[0] < x && found[0] > x - 0.08 && found[3] > y && found[3] < y + 0.1);

  await app.ctl('motion-region');
  await drag(app.tile(1), [x - 0.02, y - 0.03], [x + 0.02, y + 0.03]);
  const { region } = (await app.ctl('state')).tiles[0].motion;
  expect([region[0] + region[2] / 2, region[1] + region[3] / 2]).toEqual(
    [535, 350].map((at) => expect.closeTo(at / 720, 1.7)),
  );

  await commands('overlay objects off', 'capture-as viewed', 'capture-format png', `capture-folder ${newFolder()}`);
  expect(worstMiss(greyOf((await app.ctl('capture')).output), aim, dots)).toBeLessThan(1.5);
  await app.ctl('capture-as', 'recorded');
  expect(greyOf((await app.ctl('capture')).output)).toMatchObject(SIZE);
});

test("a rig's tiles are stitched on one clock, forward and back, by either renderer", async () => {
  const view = { pan: 20, tilt: 0, fov: 70 };
  const seenAt = (second) => [towards(0, 8 * second - 8), towards(20, -8 * second), towards(44, 8 * second)];
  const size = { width: 480, height: 360 };
  const files = [0, 40].map((pan) =>
    clipOf(`sensor${pan}_20260301_120000.mp4`, 'moving', () =>
      [0, 1].map((second) => photograph(size, pinholeLens({ pan, tilt: 0, fov: 56 }, size), dotsAt(seenAt(second)))),
    ),
  );
  await app.begin(...files);
  const rig = save('rig.json', '{"pictures":"sources","sensors":[{"yaw":0,"fov":56},{"yaw":40,"fov":56}]}');
  await commands('select 1', `open-rig ${rig}`, 'look 20 0 70');
  for (const renderer of ['cpu', 'gpu']) {
    await commands(`dewarp-with ${renderer}`, 'seek 1');
    expect(worstMiss(await shown(), view, seenAt(1))).toBeLessThan(1.5);
    await commands('rate -1', 'play');
    await expect.poll(async () => worstMiss(await shown(), view, seenAt(0))).toBeLessThan(1.5);
    await commands('pause', 'rate 1');
  }
});

test('a paused picture is known to be on screen again when its dewarping is turned off', async () => {
  await app.begin(newCamera('plain'));
  await app.ctl('dewarp', 'ptz');
  // The page gives up waiting for a picture after some seconds, which would hide that it never came.
  await app.page.evaluate(() => {
    const real = (window.realTimeout = setTimeout);
    window.setTimeout = (then, ms) => real(then, ms >= 2000 ? 1e6 : ms);
  });
  onTestFinished(() => app.page.evaluate(() => void (window.setTimeout = window.realTimeout)));
  let answered = false;
  void app.ctl('dewarp', 'off').then(() => (answered = true));
  await expect.poll(() => answered).toBe(true);
  expect(await shown()).toMatchObject(SIZE);
});

test('a live fisheye is dewarped, with its circle found', async () => {
  await app.begin(newCamera('live'));
  await app.ctl('share-interface', '127.0.0.1');
  const { addresses } = await app.ctl('share', shop);
  await commands('close-all', `add ${addresses.rtsp}`);
  await expect.poll(async () => (await app.ctl('state')).tiles[0].state).toBe('picture');
  await commands('dewarp ptz', `look ${Object.values(aim).join(' ')}`);
  await expect.poll(async () => worstMiss(await shown(), aim, dots)).toBeLessThan(2.5);
  await app.ctl('clear-shares');
});
