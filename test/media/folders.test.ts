import { mkdirSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { DatabaseSync } from 'node:sqlite';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { clip, steadyStamps } from '../../bench/instruments/footage.ts';
import { timeInJpeg } from '../../media/formats/stills/picture-time.ts';
import { parseCardIndex } from '../../media/sources/card-index.ts';
import { expand } from '../../media/sources/expand.ts';
import { card, second } from '../support/cards.ts';
import { newFolder, save } from '../support/files.ts';
import { decodedStamps, openWhole, wallTimes, warningsOf } from '../support/media.ts';
import { dahuaFrame, NOON } from '../support/recorders.ts';

const DAY = 86_400_000;
const seconds = (...starts) => starts.flatMap((ms) => steadyStamps(25, 25, ms));
const sourcesIn = async (path) => (await expand([path], true, {})).found.map(({ source }) => source);
const changed = (bytes, within) =>
  fc
    .tuple(fc.array(fc.tuple(fc.nat(within), fc.constantFrom(0, 1, 127, 255))), fc.nat(bytes.length * 2))
    .map(([changes, length]) => {
      const copy = Buffer.from(bytes.subarray(0, length));
      for (const [at, value] of changes) copy[at] = value;
      return copy;
    });

describe('a Hikvision card', () => {
  const ring = [
    { live: [20_000, 30_250], stale: [-7 * DAY], writing: true },
    { channel: 2, live: [500] },
    { live: [0, 10_000], stale: [-9 * DAY] },
  ];

  test('opens as its channels, in the order of time, without what is stale', async () => {
    const path = card(ring);
    expect(await sourcesIn(path)).toEqual([1, 2].map((channel) => ({ path, channel })));
    expect(await sourcesIn(join(path, 'index00.bin'))).toHaveLength(2);
    await using first = await openWhole(path);
    const stamps = seconds(0, 10_000, 20_000, 30_250);
    expect([wallTimes(first), await decodedStamps(first)]).toEqual([stamps, stamps]);
    expect([first.info.channels, first.info.parts.length, first.table.data.holes.length, warningsOf(first)]).toEqual([
      2,
      4,
      3,
      [],
    ]);
    await using other = await openWhole(path, 2);
    expect(wallTimes(other)).toEqual(seconds(500));
  });

  test('leaves out a last recording of which only the entry was written', async () => {
    const path = card([{ live: [0, 10_000], writing: true }]);
    const bytes = readFileSync(join(path, 'hiv00000.mp4'));
    second(-7 * DAY).copy(bytes, Math.ceil(second(0).length / 512) * 512);
    save('hiv00000.mp4', bytes, path);
    await using recording = await openWhole(path);
    expect(wallTimes(recording)).toEqual(seconds(0));
  });

  test('keeps the order of recording where the clock went back, and says so', async () => {
    await using recording = await openWhole(card([{ live: [20_000, 0] }]));
    expect([wallTimes(recording), warningsOf(recording)]).toEqual([seconds(20_000, 0), ['clock-stepped-back']]);
  });

  test("takes its index's times where the stream has none", async () => {
    await using recording = await openWhole(card([{ live: [250, 9000] }], newFolder(), { clock: () => null }));
    expect([recording.info.start.source, wallTimes(recording)]).toEqual(['container', seconds(250, 9000)]);
  });

  test('of many days has a source for each, and only the last takes a tile', async () => {
    const path = card([{ live: [0, 1, 2, 3, 4].map((day) => day * DAY) }]);
    const { found } = await expand([path], true, {});
    expect(found.map(({ source, spare }) => `${source.day} ${spare}`).slice(3)).toEqual([
      '2026-03-04 true',
      '2026-03-05 false',
    ]);
    await using recording = await openWhole(found[2].source);
    expect(wallTimes(recording)).toEqual(seconds(2 * DAY));
    await expect(openWhole({ path, day: '2026-04-01' })).rejects.toMatchObject({ code: 'no-day' });
  });

  test('uses the second index if the first is damaged, and names files that are gone', async () => {
    const path = card(ring);
    save('index00.bin', 'garbage', path);
    rmSync(join(path, 'hiv00002.mp4'));
    await using recording = await openWhole(path);
    expect(wallTimes(recording)[0]).toBe(20_000);
    expect(recording.info.warnings).toMatchObject([{ code: 'left-out', cause: { values: { file: 'hiv00002.mp4' } } }]);
    for (const name of ['hiv00000.mp4', 'hiv00001.mp4']) rmSync(join(path, name));
    await expect(openWhole(path)).rejects.toMatchObject({ code: 'card-without-video', values: { recordings: 5 } });
    rmSync(join(path, 'index01.bin'));
    await expect(openWhole(path)).rejects.toMatchObject({ code: 'card-damaged' });
  });

  test("on a NAS is all of the share's folders, with either kind of index", async () => {
    const path = join(newFolder(), 'share #1 100%');
    card([{ live: [10_000] }], join(path, 'datadir0'));
    const folder = join(path, 'datadir1');
    mkdirSync(folder);
    const { size } = statSync(save('hiv00003.mp4', second(0), folder));
    {
      using database = new DatabaseSync(join(folder, 'record_db_index00'));
      database.exec(`CREATE TABLE record_segment_idx_tb (file_no, start_offset, end_offset, start_time_tv_sec, end_time_tv_sec, record_type);
        INSERT INTO record_segment_idx_tb VALUES (3, 0, ${size}, ${NOON / 1000}, 0, 1), (3, 0, ${size}, 5, 6, 0)`);
    }
    expect(await sourcesIn(join(path, '..'))).toEqual([{ path, channel: 1 }]);
    await using recording = await openWhole(path);
    expect([wallTimes(recording), readdirSync(folder).length]).toEqual([seconds(0, 10_000), 2]);
  });

  test('index, changed and cut anywhere, is refused or gives sound ranges', () => {
    const index = readFileSync(join(card(ring), 'index00.bin'));
    fc.assert(
      fc.property(changed(index, 1500), (bytes) =>
        (parseCardIndex(bytes) ?? []).every(({ range }) => (range.to ?? Infinity) > range.from),
      ),
      { seed: 1, numRuns: 300 },
    );
  });
});

describe('a folder of stills', () => {
  const stamps = [0, 500, 1000, 1500, 61_000, 61_500];
  const jpeg = (ms, camera = 1) => readFileSync(clip('a.jpg', { stamps: [ms], camera, codec: 'mjpeg' }));
  const digits = (ms) => new Date(NOON + ms).toISOString().replace(/\D/g, '');
  function withSegment(picture, marker, body) {
    return Buffer.concat([Buffer.of(0xff, 0xd8, 0xff, marker, 0, body.length + 2), body, picture.subarray(2)]);
  }
  const exif = (ms) =>
    Buffer.concat([
      Buffer.from('457869660000' + '4d4d002a00000008' + '0001' + '01320002000000140000001a' + '00000000', 'hex'),
      Buffer.from(`${new Date(NOON + ms).toISOString().slice(0, 19).replaceAll('-', ':').replace('T', ' ')}\0`),
    ]);

  test('is a source for each camera, with a frame for each picture at the time in its name', async () => {
    const path = newFolder();
    for (const [i, ms] of stamps.entries())
      for (const camera of [1, 2])
        save(`10.0.0.5_0${camera}_${digits(ms)}_${i % 2 ? 'TIMING' : 'MOTION_DETECTION'}.jpg`, jpeg(ms, camera), path);
    expect(await sourcesIn(path)).toEqual([1, 2].map((channel) => ({ path, channel })));
    await using recording = await openWhole(path, 2);
    expect(recording.info).toMatchObject({
      format: 'jpeg-stills',
      channels: 2,
      start: { source: 'name' },
      warnings: [],
    });
    expect([wallTimes(recording), await decodedStamps(recording)]).toEqual([stamps, stamps]);
    expect(recording.table.data.holes).toEqual([{ from: 2000, to: 61_000, damaged: false }]);
  });

  test.each([
    ['Exif data', (ms) => withSegment(jpeg(ms), 0xe1, exif(ms))],
    [
      "Dahua's comment",
      (ms) => withSegment(jpeg(ms), 0xfe, dahuaFrame({ type: 0xfb, clockMs: NOON + ms, data: Buffer.alloc(9) })),
    ],
  ])('with only numbers for names takes the times from %s, and counts what has none', async (_, write) => {
    const path = newFolder();
    [61_000, 0, 1000].forEach((ms, i) => save(`${i}.JPG`, write(ms), path));
    save('9.JPG', jpeg(500), path);
    await using recording = await openWhole(path);
    expect([wallTimes(recording), await decodedStamps(recording)]).toEqual(Array(2).fill([0, 1000, 61_000]));
    expect(warningsOf(recording)).toEqual(['stills-left-out']);
    fc.assert(
      fc.property(changed(write(0), 70), (bytes) => Number.isFinite(timeInJpeg(bytes) ?? 0)),
      { seed: 1, numRuns: 300 },
    );
  });

  test('shows a broken picture as one frame that cannot be decoded, and is not made of thumbnails', async () => {
    const path = newFolder();
    for (const ms of [0, 1000, 61_000]) save(`gate_${digits(ms)}.jpg`, ms === 1000 ? 'broken' : jpeg(ms), path);
    await using recording = await openWhole(path);
    expect(await decodedStamps(recording)).toEqual([0, null, 61_000]);
    for (const ms of [0, 1000, 61_000]) save(`gate_${digits(ms)}.mp4`, second(ms), path);
    expect(await sourcesIn(path)).toMatchObject([{ more: { length: 2 } }]);
  });
});
