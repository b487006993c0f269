import { readdirSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { clip, steadyStamps } from '../../bench/instruments/footage.ts';
import { cameraOf, groupStills } from '../../media/sources/camera-name.ts';
import { expand } from '../../media/sources/expand.ts';
import { second } from '../support/cards.ts';
import { newFolder, save } from '../support/files.ts';
import { decodedStamps, openWhole, wallTimes, warningsOf } from '../support/media.ts';
import { codedFrames, dahuaParts, hikvisionParts } from '../support/recorders.ts';

const joined = (...paths) => openWhole({ path: paths[0], more: paths.slice(1) });
const named = (at, stamps, { extension = 'mp4', ...options } = {}) =>
  save(`gate_20260301_1200${at}.${extension}`, readFileSync(clip(`a.${extension}`, { stamps, ...options })));

describe('files in a row', () => {
  test('keep every frame and its time across changes of size, codec and container, and a gap', async () => {
    const [a, b, c] = [0, 2000, 30_000].map((ms) => steadyStamps(50, 25, ms));
    await using recording = await joined(
      named('00', a, { bFrames: 2 }),
      named('02', b, { size: '480x270', bFrames: 3, openGop: true }),
      named('30', c, { codec: 'h265', extension: 'mkv' }),
    );
    const stamps = [...a, ...b, ...c];
    expect([wallTimes(recording), await decodedStamps(recording), warningsOf(recording)]).toEqual([stamps, stamps, []]);
    expect(await decodedStamps(recording, [100, 99, 50, 49])).toEqual([30_000, 3960, 2000, 1960]);
    expect(recording.table.data.holes).toEqual([{ from: 4000, to: 30_000, damaged: false }]);
  });

  test.each([
    ['Hikvision', (frames) => hikvisionParts(frames).slice(1)],
    ['Dahua', (frames) => dahuaParts([frames])],
  ])(
    'that a %s recorder split inside a group lose no frame, unless some are missing between them',
    async (_, write) => {
      const stamps = steadyStamps(150);
      const parts = write(codedFrames(stamps));
      const file = (from, to) => save('a', Buffer.concat(parts.slice(from, to)));
      await using whole = await joined(file(0, 60), file(60));
      expect([wallTimes(whole), await decodedStamps(whole), warningsOf(whole)]).toEqual([stamps, stamps, []]);
      expect(await decodedStamps(whole, [70, 61])).toEqual([2800, 2440]);
      await using broken = await joined(file(0, 60), file(65));
      expect([await decodedStamps(broken), warningsOf(broken)]).toEqual([stamps.toSpliced(60, 15), ['leading-frames']]);
    },
  );

  test("stay with one camera when a recorder's files hold different sets of channels", async () => {
    const [one, two] = [0, 1000].map((ms) => codedFrames(steadyStamps(25, 25, ms)));
    const [path, ...more] = [
      [one, one],
      [[], two],
    ].map((channels) => save('a', Buffer.concat(dahuaParts(channels))));
    await using first = await openWhole({ path, more }, 1);
    await using other = await openWhole({ path, more }, 2);
    expect([first.table.count, warningsOf(first), other.table.count, warningsOf(other)]).toEqual([
      25,
      ['left-out'],
      50,
      [],
    ]);
  });

  test('that overlap keep both copies with their true times, and say so', async () => {
    await using recording = await joined(save('a', second(0)), save('b', second(200)));
    expect(wallTimes(recording)).toEqual([...steadyStamps(25), ...steadyStamps(25, 25, 200)]);
    expect(recording.info.warnings).toMatchObject([{ code: 'overlap', file: 'b' }]);
  });

  test('follow on within the second that their names give', async () => {
    const stamps = steadyStamps(120);
    await using recording = await joined(named('00', stamps.slice(0, 60)), named('02', stamps.slice(60)));
    expect([wallTimes(recording), warningsOf(recording)]).toEqual([stamps, []]);
  });

  test.skipIf(process.platform !== 'linux')('play on past one that is broken, and hold few files open', async () => {
    const paths = Array.from({ length: 40 }, (_, i) => save(`${i}`, i % 20 ? second(86_400_000 * i) : 'broken'));
    const before = readdirSync('/proc/self/fd').length;
    await using recording = await joined(...paths);
    expect(await decodedStamps(recording)).toEqual(Array(38).fill(steadyStamps(25)).flat());
    expect(recording.info.warnings.map(({ cause }) => cause.values.file)).toEqual(['0', '20']);
    expect(readdirSync('/proc/self/fd').length - before).toBeLessThan(5);
  });
});

describe('two files', () => {
  test.each([
    ['D01_20260301120000.mp4', 'D01_20260301123000.mp4', 'D02_20260301123000.mp4'],
    ['20260301120000_ch01.mp4', '20260301123000_CH01.MP4', '20260301123000_ch02.mp4'],
    [
      'a_20260301120000_20260301120500_881.mp4',
      'a_20260301120500_20260301121000_94.mp4',
      'b_20260301120500_20260301121000_94.mp4',
    ],
    [
      'N_ch5_main_20260301120000_20260301130000.dav',
      'N_ch5_main_20260301130000_20260301140000.dav',
      'N_ch5_sub_20260301130000_20260301140000.dav',
    ],
    [
      '2026-03-01/001/dav/12/12.00.00-12.05.00[M][0@0][0].dav',
      '2026-03-02/001/dav/13/13.00.00-13.05.00[R][0@0][0].dav',
      '2026-03-01/002/dav/12/12.05.00-12.10.00[M][0@0][0].dav',
    ],
    [
      'RecM02_20260301_120000_120100_6D28808_1A468F9.mp4',
      'RecM02_DST20260301_120100_120200_6D28900_2B.mp4',
      'RecS02_20260301_120100_120200_6D28808_1A.mp4',
    ],
    [
      'x/20260301/12/20260301_120000_A4D4_ACCC8E000001/20260301_12/20260301_120000_1F2E.mkv',
      'x/20260301/13/20260301_130000_0BD1_ACCC8E000001/20260301_13/20260301_130000_77AB.mkv',
      'y/20260301_130000_77AB.mkv',
    ],
    ['2026-03-01/12/yard/59.50.mp4', '2026-03-01/13/yard/00.00.mp4', '2026-03-01/13/gate/00.00.mp4'],
    ['2026-03-01_12-00-00-front.mp4', '2026-03-01_12-01-00-front.mp4', '2026-03-01_12-01-00-back.mp4'],
    ['A260301_120000_120014.265', 'P260301_120014_120028.265', 'other/A260301_120014_120028.265'],
    ['20260301_120000_1.mp4', '20260301_120100_1.mp4', '20260301_120100_2.mp4'],
    [
      '2026-03-01/01/a_20260301_120000.mp4',
      '2026-03-01/01/a_20260301_120100.mp4',
      '2026-03-01/02/a_20260301_120100.mp4',
    ],
    ['cam1_part1.dav', 'cam1_part2.dav', 'cam2_part2.dav'],
    ['01/20240102_100000.mp4', '01/20240102_100100.mp4', '02/20240102_110000.mp4'],
    [
      '2024/01/02/10/a_20240102_100000.mp4',
      '2024/01/03/11/a_20240103_110000.mp4',
      '2024/01/02/10/b_20240102_100000.mp4',
    ],
    [
      '2024-01-02/10.00.00-10.05.00_ch1.dav',
      '2024-01-02/11.00.00-11.05.00_ch1.dav',
      '2024-01-02/11.00.00-11.05.00_ch2.dav',
    ],
    ['10.0.0.64.dav', '10.0.0.64.DAV', '10.0.0.65.dav'],
    ['cam1.dav', 'CAM1.dav', 'cam2.dav'],
  ])('named %s and %s are of one camera, and %s is not', (first, next, other) => {
    expect(cameraOf(`/${next}`)).toBe(cameraOf(`/${first}`));
    expect(cameraOf(`/${other}`)).not.toBe(cameraOf(`/${first}`));
  });

  test.each([
    ['follow on', ['a_20260301120001', 1000, 'a_20260301120000', 0], 1, 1],
    ['are a minute apart', ['a_20260301120000', 0, 'a_20260301120100', 60_000], 2, 1],
    ['overlap', ['20260301_120000', 0, '20260301_120001', 200], 2, 2],
    ['follow on by their clocks alone', ['00000001', 0, '00000002', 1000], 1, 1],
    ['have no times in their names, and a gap', ['00000001', 0, '00000002', 60_000], 2, 2],
    ['follow on but are of two cameras', ['cam1', 0, 'cam2', 1000], 2, 2],
  ])('that %s are so many sources when named, and in a folder', async (_, [a, aMs, b, bMs], whenNamed, inFolder) => {
    const folder = newFolder();
    const paths = [save(`${a}.mp4`, second(aMs), folder), save(`${b}.mp4`, second(bMs), folder)];
    const found = await Promise.all([expand(paths, true, {}), expand([folder], true, {}), expand([folder], false, {})]);
    expect(found.map((each) => each.found.length)).toEqual([whenNamed, inFolder, 2]);
    expect(basename(found[1].found[0].source.path)).toBe(`${aMs < bMs ? a : b}.mp4`);
  });
});

test.each([
  [80_000, 1],
  [60_000, 2],
])('long files with no time in their names, the second from %d ms, are %d sources', async (fromMs, sources) => {
  const group = codedFrames(steadyStamps(25));
  const long = (ms) =>
    Buffer.concat(hikvisionParts(Array.from({ length: 2000 }, (_, i) => ({ ...group[i % 25], ms: ms + i * 40 }))));
  const folder = newFolder();
  [0, fromMs].forEach((ms, i) => save(`door${i}.mp4`, long(ms), folder));
  let now = 0;
  using _clock = vi.spyOn(performance, 'now').mockImplementation(() => (now += 100));
  expect((await expand([folder], true, {})).found).toHaveLength(sources);
});

test.each([
  [['0_0001', '1_0002', '2_0003'], 1],
  [['0_01', '0_02', '1_01', '1_02'], 2],
  [['0_door1', '1_door2'], 2],
  [['0_10.0.0.64', '1_10.0.0.65'], 2],
])('stills that end in %j are of %d cameras', (ends, cameras) => {
  expect(groupStills(ends.map((end) => `/20260301_12000${end}.jpg`))).toHaveLength(cameras);
});
