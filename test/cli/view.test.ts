import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readRig } from '../../main/documents/rig.ts';
import { newFolder, save } from '../support/files.ts';
import {
  brightSpot,
  clipOf,
  dotsAt,
  fisheyeLens,
  greyOf,
  photograph,
  pinholeLens,
  towards,
  TRIALS,
  worstMiss,
} from '../support/lenses.ts';
import { run, shared } from '../support/streams.ts';
import { yagura } from '../support/yagura.ts';

const CIRCLE = [385, 290, 270];
const { aim, dots } = TRIALS.ceiling;
const fisheye = clipOf('shop_20260301_120000.mp4', [CIRCLE, dots], () => [
  photograph({ width: 720, height: 600 }, fisheyeLens({ circle: CIRCLE }), dotsAt(dots)),
]);
const optionsOf = (values) => Object.entries(values).flatMap(([name, value]) => [`--${name}`, String(value)]);

async function snapshot(sources, values) {
  const output = join(newFolder(), 'view.png');
  const args = ['snapshot', ...sources, '--frame', '0', '-o', output, '--json', ...optionsOf(values)];
  const { code, stdout, stderr } = await yagura(args);
  return { code, stderr, made: code === 0 && JSON.parse(stdout), picture: existsSync(output) && greyOf(output) };
}

test('an off-centre circle is found by itself, in a video or a still, and the view has any size', async () => {
  const still = join(newFolder(), 'still.png');
  execFileSync('ffmpeg', ['-v', 'error', '-i', fisheye, '-frames:v', '1', still]);
  for (const source of [fisheye, still]) {
    const { made, picture } = await snapshot([source], { view: 'ptz', ...aim, size: '641x481' });
    expect([made.circle, picture.width, picture.height]).toEqual([
      [...CIRCLE, CIRCLE[2]].map((pixels) => expect.closeTo(pixels, -0.3)),
      641,
      481,
    ]);
    expect(worstMiss(picture, aim, dots)).toBeLessThan(1.5);
  }
});

test('a straight line of the floor is straight in the view', async () => {
  // It runs east, one height north of the camera.
  const floor = ([, north, up]) => 60 + (up < 0 ? 170 * Math.exp(-(((north / -up - 1) / 0.03) ** 2)) : 0);
  const file = clipOf('floor.mp4', CIRCLE, () => [
    photograph({ width: 720, height: 600 }, fisheyeLens({ circle: CIRCLE }), floor),
  ]);
  const { picture } = await snapshot([file], { pan: 0, tilt: -45, fov: 100, size: '640x480' });
  for (const x of [20, 160, 320, 480, 620]) expect(brightSpot(picture, [x, 240], 15)[1]).toBeCloseTo(240, -0.3);
});

test('the pictures of a rig come from a file each, with the rig in a file of its own', async () => {
  const [view, seen] = [{ pan: 20, tilt: 0, fov: 70 }, [towards(0, 5), towards(21, -8), towards(44, 3)]];
  const files = [0, 40].map((pan) =>
    clipOf(`sensor${pan}_20260301_120000.mp4`, seen, () => {
      const size = { width: 480, height: 360 };
      return [photograph(size, pinholeLens({ pan, tilt: 0, fov: 56 }, size), dotsAt(seen))];
    }),
  );
  const rig = save('rig.json', '{"pictures":"sources","sensors":[{"yaw":0,"fov":56},{"yaw":40,"fov":56}]}');
  expect(worstMiss((await snapshot(files, { rig, ...view })).picture, view, seen)).toBeLessThan(1.5);
  expect((await snapshot(files.slice(1), { rig })).stderr).toMatch(/2 .* 1/);
});

test('a share serves the dewarped view', async () => {
  await using share = await shared([fisheye, '--loop', ...optionsOf({ ...aim, size: '640x480' })]);
  const grab = ['-rtsp_transport', 'tcp', '-analyzeduration', '1', '-i', share.rtsp, '-frames:v', '1'];
  const picture = greyOf((await run('ffmpeg', [...grab, '-c:v', 'bmp', '-f', 'image2pipe', '-'])).stdout);
  expect([picture.width, worstMiss(picture, aim, dots) < 1.5]).toEqual([640, true]);
});

test.each([
  [{ 'lens-fov': 300 }, '--lens-fov'],
  [{ lens: 'orthographic', 'lens-fov': 200 }, 'orthographic'],
  [{ fov: 180 }, '--fov'],
  [{ tilt: 80, fov: 30 }, 'tilt 80'],
  [{ circle: '900,300,200' }, '900,300,200'],
  [{ view: 'dual-180', mount: 'wall' }, '--mount wall'],
  [{ size: '20000x20' }, '--size'],
])('%o is refused by name', async (values, name) => {
  const { code, stderr, picture } = await snapshot([fisheye], values);
  expect([code > 0, stderr, picture]).toEqual([true, expect.stringContaining(name), false]);
});

describe('a rig file', () => {
  const text = '{\n  "note": "玄関",\n  "sensors": [{ "yaw": -20, "fov": 60 }]\n}\n';

  test.each([
    ['with a mark of byte order and Windows line ends', Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`)],
    ['as UTF-16', Buffer.from(`\ufeff${text}`, 'utf16le')],
  ])('is read %s', async (_, bytes) => {
    expect(await readRig(save('rig.json', bytes))).toEqual({
      pictures: 'mosaic',
      sensors: [{ yaw: -20, pitch: 0, roll: 0, fov: 60, lens: 'rectilinear' }],
    });
  });

  test.each([
    [text.replace('"yaw"', '"yav"'), { code: 'rig-field', values: { field: 'sensors #1 yav' } }],
    [text.replace('60', '170'), { code: 'rig-field', values: { field: 'sensors #1 fov' } }],
    [text.replace('",', '"'), { code: 'rig-syntax', values: { line: '3' } }],
    [text.replace('60', 'NaN'), { code: 'rig-syntax', values: { line: '3' } }],
    [text.replace('{', '{"version":2,'), { code: 'newer-format' }],
    ['[]', { code: 'not-rig' }],
  ])('that is wrong names its fault, %#', async (wrong, error) => {
    await expect(readRig(save('rig.json', wrong))).rejects.toMatchObject(error);
  });
});
