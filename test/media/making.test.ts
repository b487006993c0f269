import { readdirSync, renameSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { clip, steadyStamps } from '../../bench/instruments/footage.ts';
import { presetRig } from '../../common/dewarp/rig.ts';
import { turnedClip } from '../support/cameras.ts';
import { newFolder, save } from '../support/files.ts';
import { loudTenths, make, pictures, probed, run, stampsIn, timesIn } from '../support/making.ts';
import { beeps, beepSlices, judgePicture } from '../support/media.ts';
import { codedFrames, hikvision } from '../support/recorders.ts';

const STAMPS = steadyStamps(100);
const footage = (options, ending = 'mp4') => clip(`cam_20260301_120000.${ending}`, { stamps: STAMPS, ...options });
const between = (from, to) => ({ ranges: [{ from: String(from), to: String(to) }] });
const recorded = (name, options, more) => save(name, hikvision(codedFrames(options.stamps, options), more));
const copiedOf = ({ runs }) => runs.reduce((sum, { from, to, how }) => sum + (how === 'copied' ? to - from : 0), 0);
const alaw = () => ({ sound: beepSlices('-ar', '8000', '-f', 'alaw') });

test.for(['h264', 'h265'])(
  'any range of %s in any shape of group is exactly its frames, at their times',
  async (codec) => {
    const shapes = [
      { gop: 10 },
      { gop: 12, bFrames: 3 },
      { gop: 12, bFrames: 3, openGop: true },
      { gop: 25, bFrames: 1, openGop: true },
    ];
    const frame = fc.integer({ min: 0, max: 99 });
    const ending = fc.constantFrom('mp4', 'mkv', 'mov');
    const holds = async (shape, a, b, from, to) => {
      const [first, end] = [Math.min(a, b), Math.max(a, b) + 1];
      const made = await make('clip', footage({ codec, ...shape }, from), `out.${to}`, between(`#${first}`, `#${end}`));
      expect(made.problems).toEqual([]);
      expect(await stampsIn(made.path)).toEqual(STAMPS.slice(first, end));
      expect(await timesIn(made.path)).toEqual(STAMPS.slice(first, end));
      const isUnsafe = codec === 'h264' && shape.openGop;
      if (!isUnsafe) expect(end - first - copiedOf(made)).toBeLessThan(shape.gop + 4);
      else if (first > 0 && end - first > shape.gop) expect(made.said).toContain('open-groups');
    };
    const property = fc.asyncProperty(
      fc.constantFrom(...shapes),
      frame,
      frame,
      fc.constantFrom('mp4', 'mkv'),
      ending,
      holds,
    );
    await fc.assert(property, { seed: 7, numRuns: Number(process.env.YAGURA_RUNS ?? 14), endOnFailure: true });
  },
);

test('seconds 7 to 9 of 250 frames to a keyframe are 50 frames, and untouched says how much more it is', async () => {
  const stamps = steadyStamps(300);
  const path = footage({ stamps, gop: 250, bFrames: 2 });
  expect(await stampsIn((await make('clip', path, 'a.mp4', between(7, 9))).path)).toEqual(stamps.slice(175, 225));
  const wide = await make('clip', path, 'a.mp4', { ...between(7, 9), codec: 'copy' });
  expect(wide).toMatchObject({ runs: [{ from: 0, to: 250, how: 'copied' }], encoder: null });
  expect(wide.notes).toMatchObject([{ code: 'widened', values: { before: '0:07.000', after: '0:01.000' } }]);
});

test('a gap stays one through a clip, a merge and a new name, and G.711 becomes AAC beside copied pictures', async () => {
  const stamps = STAMPS.map((ms) => ms + (ms >= 2000 ? 60_000 : 0));
  const path = recorded('gap.mp4', { stamps, codec: 'h265' }, alaw());
  for (const [kind, output, options, said] of [
    ['clip', 'a.mp4', {}, 'gaps-kept'],
    ['merge', 'a.mkv', {}, 'gaps-closed'],
    ['merge', 'a.mov', { gaps: 'keep' }, 'gaps-kept'],
  ]) {
    const made = await make(kind, path, output, options);
    expect(made).toMatchObject({ said: [said, 'sound-converted'], runs: [{ to: 100, how: 'copied' }] });
    expect((await probed(made.path)).map(({ codec_name }) => codec_name)).toEqual(['hevc', 'aac']);
    const later = said === 'gaps-kept' ? 630 : 30;
    expect(await loudTenths(made.path)).toEqual([
      10,
      11,
      12,
      13,
      14,
      later,
      later + 1,
      later + 2,
      later + 3,
      later + 4,
    ]);
    const moved = join(newFolder(), 'other_20200101_000000.bin');
    renameSync(made.path, moved);
    expect(await timesIn(moved)).toEqual(stamps);
  }
});

test('a clip across a change of size keeps both sizes, and a merge converts only the file that differs', async () => {
  const [small, large] = [{ stamps: STAMPS.slice(0, 75) }, { stamps: STAMPS.slice(75), size: '480x360' }].map((own) =>
    codedFrames(own.stamps, own),
  );
  const cut = await make('clip', save('both.mp4', hikvision([...small, ...large])), 'a.mp4', between(2.4, 3.4));
  expect(await stampsIn(cut.path)).toEqual(STAMPS.slice(60, 85));
  const stills = await make('convert', cut.path, 'a.png', between('#20', '#21'));
  expect(judgePicture(stills.path)).toMatchObject({ ms: 3200, width: 480, height: 360 });

  const merged = await make('merge', [save('b.mp4', hikvision(large)), save('a.mp4', hikvision(small))], 'a.mp4');
  expect(merged.runs).toEqual([
    { from: 0, to: 75, how: 'copied' },
    { from: 75, to: 100, how: 'encoded' },
  ]);
  expect(merged.notes).toEqual([{ code: 'other-kind', values: { file: 'b.mp4', kind: 'h264 480x360' } }]);
  expect(await timesIn(merged.path)).toEqual(STAMPS);
  expect((await stampsIn(merged.path, 'crop=240:180')).slice(75)).toEqual(STAMPS.slice(75));
});

test('a merge holds an overlap once, keeps frames that a file begins with in mid-group, and takes an order by hand', async () => {
  const frames = codedFrames(STAMPS);
  const part = (from, to) => save(`${from}.mp4`, hikvision(frames.slice(from, to)));
  const overlapping = await make('merge', [part(50, 100), part(0, 60)], 'a.mp4');
  expect(overlapping.notes).toMatchObject([{ code: 'overlap', values: { file: '50.mp4', frames: 10 } }]);
  for (const { path } of [overlapping, await make('merge', [part(0, 60), part(60, 100)], 'a.mp4')])
    expect([await stampsIn(path), await timesIn(path)]).toEqual([STAMPS, STAMPS]);
  const { path } = await make('merge', [part(50, 100), part(0, 50)], 'a.mp4', { order: 'given' });
  const swapped = [...STAMPS.slice(50), ...STAMPS.slice(0, 50)];
  expect([await stampsIn(path), await timesIn(path)]).toEqual([swapped, swapped]);
});

test.for([
  ['avi', 'h264', 'h264', 'mp3'],
  ['avi', 'mjpeg', 'mjpeg', 'mp3'],
  ['ts', 'copy', 'h264', 'aac'],
  ['mkv', 'h265', 'hevc', 'aac'],
  ['mov', 'h264', 'h264', 'aac'],
])('%s takes %s with its sound', async ([ending, codec, ...names]) => {
  const made = await make('convert', footage({ bFrames: 2, sound: beeps(48_000) }), `a.${ending}`, {
    codec,
    ...between(1, 2),
  });
  expect((await probed(made.path)).map(({ codec_name }) => codec_name)).toEqual(names);
  expect(await stampsIn(made.path)).toEqual(STAMPS.slice(25, 50));
  expect((await loudTenths(made.path)).filter((tenth) => tenth % 5)).toEqual([1, 2, 3, 4]);
});

test('sound alone, with a muted stretch', async () => {
  const each = { mutes: [{ from: '2.9', to: '3.2' }] };
  for (const ending of ['wav', 'm4a', 'mp3']) {
    const { path } = await make('convert', footage({ bFrames: 2, sound: beeps(48_000) }), `a.${ending}`, { each });
    expect((await loudTenths(path)).filter((tenth) => tenth % 5 > 0 && tenth !== 32)).toEqual([11, 12, 13, 14, 33, 34]);
  }
});

test('size, frame rate, keyframes, time-lapse and stills take the right frames, and each keeps its time', async () => {
  const every = (step) => STAMPS.filter((_, i) => i % step === 0);
  const small = await make('convert', footage(), 'a.mp4', {
    frameRate: 5,
    size: { width: 160, height: 90 },
    keyframeSeconds: 1,
  });
  expect((await probed(small.path))[0]).toMatchObject({ width: 160, height: 90, r_frame_rate: '5/1' });
  expect([await stampsIn(small.path), await timesIn(small.path)]).toEqual([every(5), every(5)]);
  const lapse = await make('convert', footage(), 'a.mp4', { speed: 10, frameRate: 25 });
  expect((await probed(lapse.path))[0].duration).toBe('0.400000');
  expect([await stampsIn(lapse.path), await timesIn(lapse.path)]).toEqual([every(10), every(10)]);
  const { path } = await make('convert', footage(), 'shot.jpg', { frameRate: 0.5 });
  expect(readdirSync(dirname(path)).map((name) => [name, judgePicture(join(dirname(path), name)).ms])).toEqual([
    ['shot-000001.jpg', 0],
    ['shot-000002.jpg', 2000],
  ]);
});

test('a file fits in its megabytes, and parts in theirs with every frame once', async () => {
  const path = footage({ noisy: true, extra: ['-crf', '12'] });
  expect((await make('convert', path, 'a.mp4', { fitMb: 0.06 })).bytes).toSatisfy(
    (bytes) => bytes > 30_000 && bytes <= 60_000,
  );
  const splitMb = statSync(path).size / 1.5e6;
  for (const [recipe, parts] of [
    [{ splitMb }, 2],
    [{ splitSeconds: 1.5 }, 3],
  ]) {
    const { outputs } = await make('convert', path, 'a.mp4', recipe);
    expect(outputs.filter(({ bytes }) => bytes <= splitMb * 1e6)).toHaveLength(parts);
    for (const read of [stampsIn, timesIn])
      expect((await Promise.all(outputs.map((each) => read(each.path)))).flat()).toEqual(STAMPS);
  }
});

test.for(['solid', 'pixelated'])(
  'two films that differ only under a moving %s mask give the same bytes',
  async (fill) => {
    const lossless = (colour) => [
      '-filter_complex',
      `color=gray:s=320x180:d=1[a];color=${colour}:s=20x20[b];[a][b]overlay=x=40+t*200:y=40:shortest=1`,
      '-qp',
      '0',
    ];
    const keys = [0, 1000].map((at) => ({ at, region: [(30 + at / 5) / 320, 30 / 180, 40 / 320, 40 / 180] }));
    const seen = [];
    for (const colour of ['red', 'white']) {
      const path = join(newFolder(), 'a.mp4');
      await run('ffmpeg', [...lossless(colour), path]);
      for (const masks of [[], [{ shape: 'ellipse', fill, keys }]])
        seen.push(
          (
            await pictures(
              (await make('convert', path, 'b.mp4', { codec: 'h264', each: { masks } })).path,
              'null',
              'yuv420p',
            )
          ).bytes,
        );
    }
    expect([seen[0].equals(seen[2]), seen[1].equals(seen[3])]).toEqual([false, true]);
  },
);

test('a mosaic shows each camera at the same moment, and black where one has nothing', async () => {
  const later = clip('two_20260301_120002.mp4', { stamps: STAMPS.slice(50), camera: 2 });
  const { path } = await make('convert', [footage(), later], 'a.mp4', {
    mosaic: true,
    size: { width: 640, height: 180 },
    ...between(1.8, 2.4),
  });
  expect([await stampsIn(path, 'crop=320:180:0:0'), await timesIn(path)]).toEqual([
    STAMPS.slice(45, 60),
    STAMPS.slice(45, 60),
  ]);
  expect(await stampsIn(path, 'crop=320:180:320:0')).toEqual([...Array(5).fill(undefined), ...STAMPS.slice(50, 60)]);
});

test('the painted name, in Japanese too, and overlays land where they belong in a cropped and turned picture', async () => {
  const painted = async (options, each, crop) =>
    (
      await pictures(
        (await make('convert', footage(), 'a.png', { ...between(0, 0.04), ...options, each })).path,
        crop,
        'rgb24',
      )
    ).bytes;
  const captions = await Promise.all(
    ['正面', '裏口'].map((name) => painted({ timestamp: true }, { name }, 'crop=320:18:0:162')),
  );
  // A font without those characters would draw the same boxes for both.
  expect(captions[0].equals(captions[1])).toBe(false);
  const line = { time: '0', duration: 1, type: 'object', class: 'person', box: [0.75, 0.1, 0.2, 0.3] };
  const each = {
    overlayFiles: [save('a.jsonl', JSON.stringify(line))],
    framing: { crop: [0.5, 0, 0.5, 1], rotation: 90 },
  };
  const [red, green] = await painted({ overlays: ['objects'] }, each, 'format=rgb24,crop=1:1:108:120');
  expect(green - red).toBeGreaterThan(80);
  const masks = [{ shape: 'rectangle', fill: 'solid', keys: [{ at: 0, region: [0.8, 0.2, 0.05, 0.05] }] }];
  const masked = await Promise.all(
    [['objects'], []].map((overlays) => painted({ overlays }, { ...each, masks }, 'null')),
  );
  expect(masked[0].equals(masked[1])).toBe(true);
});

test('a mask is where it was measured on a turned picture, and covers the other sensor of a rig', async () => {
  const masks = [{ shape: 'rectangle', fill: 'solid', keys: [{ at: 0, region: [0, 0, 1, 0.4] }] }];
  const levels = async (path, each, filter) => {
    const made = await make('convert', path, 'a.mp4', { ...between(0, 0.04), each });
    return [...(await pictures(made.path, filter, 'yuv420p')).bytes.subarray(0, 8)];
  };
  const isCovered = (level) => Math.abs(level - 32) < 3;
  expect((await levels(turnedClip(90), { masks, upright: true }, 'crop=iw:ih/3:0:0,scale=4:2')).every(isCovered)).toBe(
    true,
  );
  const sensors = [0, 180].map((yaw) => ({ ...presetRig('dual-fisheye').sensors[0], yaw }));
  const reshaping = {
    request: {
      rig: { ...presetRig('dual-fisheye'), pictures: 'sources', sensors },
      view: 'ptz',
      pan: 180,
      tilt: 50,
      fov: 30,
    },
  };
  for (const own of [masks, []]) {
    const partners = [{ source: { path: footage(), channel: 1 }, masks: own }];
    expect((await levels(footage(), { reshaping, partners }, 'scale=4:2')).every(isCovered)).toBe(own === masks);
  }
});

test('a joined file that cannot be read is reported, untouched parts are never encoded, and stills are not written over', async () => {
  const source = { path: footage(), channel: 1, more: [save('bad.mp4', 'text')] };
  expect((await make('clip', source.path, 'a.mp4', { each: { source } })).problems).toMatchObject([
    { values: { file: 'bad.mp4' } },
  ]);
  const { outputs } = await make('convert', footage({ codec: 'mpeg4' }, 'avi'), 'a.mp4', {
    codec: 'copy',
    splitMb: 0.1,
  });
  expect([outputs.length > 1, outputs.reduce((sum, made) => sum + copiedOf(made), 0)]).toEqual([true, 100]);
  const folder = dirname((await make('convert', footage(), 'cam_20260301_1200%02d.jpg', { frameRate: 1 })).path);
  const more = { output: join(folder, 'cam_20260301_1200%02d.jpg'), replace: true };
  expect((await make('convert', folder, '', { more })).problems).toMatchObject([{ code: 'output-is-source' }]);
});

test('what is skipped between ranges of one camera is said to be a gap', async () => {
  const stamps = steadyStamps(300);
  const ranges = [
    { from: '0', to: '1' },
    { from: '10', to: '11' },
  ];
  const made = await make('clip', footage({ stamps }), 'a.mp4', { ranges });
  expect(made.notes).toMatchObject([{ code: 'gaps-closed', values: { gaps: 1 } }]);
  expect((await make('convert', footage({ stamps }), 'a.mp4', { speed: 200 })).said).toEqual([]);
});

test('deinterlacing leaves no comb, and keeps every frame', async () => {
  const path = join(newFolder(), 'cam_20260301_120000.mp4');
  const scene = ['-f', 'lavfi', '-i', 'testsrc2=s=320x180:r=50:d=1,scroll=h=0.03,tinterlace=4,setfield=tff'];
  await run('ffmpeg', [...scene, '-flags', '+ildct+ilme', '-crf', '10', path]);
  const comb = async (each) => {
    const { bytes } = await pictures((await make('convert', path, 'a.mp4', { codec: 'h264', each })).path, 'null');
    expect(bytes.length).toBe(25 * 320 * 180);
    return bytes.subarray(320).reduce((sum, level, i) => sum + Math.abs(level - bytes[i]), 0);
  };
  expect(await comb({ deinterlace: true })).toBeLessThan((await comb({})) / 2);
});

test('a copy of many batches holds the very pictures of its source', async () => {
  const stamps = steadyStamps(2000);
  const { path } = await make('clip', footage({ stamps, gop: 50, bFrames: 2 }), 'a.mp4', between(2, 80));
  expect(await stampsIn(path)).toEqual(stamps.slice(50));
});
