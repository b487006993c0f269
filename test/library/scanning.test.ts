import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, utimesSync } from 'node:fs';
import { basename, join } from 'node:path';
import { DatabaseSync } from 'node:sqlite';
import { expect, test } from 'vitest';
import { clip, steadyStamps } from '../../bench/instruments/footage.ts';
import { DAY, HOUR } from '../../common/time/units.ts';
import { card } from '../support/cards.ts';
import { hasSamples, newFolder, SAMPLES } from '../support/files.ts';
import { codedFrames, dahua, encrypted, hikvision, NOON } from '../support/recorders.ts';
import { serve, yagura } from '../support/yagura.ts';
import { at, footage, newLibrary, put } from './catalogue-support.ts';

const MIDNIGHT = NOON - 12 * HOUR;
const names = (hits) => hits.map(({ path }) => basename(path));
const lanes = async ({ api }, day = MIDNIGHT) =>
  Object.fromEntries(
    (await api.libraryDay(day)).map(({ channel, spans }) => [
      channel,
      spans.map(({ from, to }) => [from - NOON, to - NOON]),
    ]),
  );

test('a folder is catalogued by camera and day, with gaps as gaps and guesses marked', async () => {
  const root = newFolder();
  put(root, 'D01_20260301120000.mp4', footage(0));
  put(root, 'D01_20260301120002.mp4', footage(2000, 60_000));
  put(root, 'D02_20260301235959.mp4', footage(12 * HOUR - 1000));
  put(
    root,
    'Shop/2026-03-01/001/dav/12/12.00.00-12.00.01[M][0@0][0].dav',
    dahua([1, 2].map(() => codedFrames(steadyStamps(25)))),
  );
  const undated = put(root, 'copy.mp4', readFileSync(clip('plain.mp4', { stamps: steadyStamps(25) })));
  utimesSync(undated, new Date(NOON + HOUR), new Date(NOON + HOUR));
  put(root, 'broken.mp4', 'no video');
  put(root, 'notes.docx', 'no video either');
  await using library = newLibrary();
  expect(await library.api.addToLibrary(root)).toEqual({ opened: 7, recordings: 5, unreadable: 1 });

  expect(await lanes(library)).toEqual({
    D01: [
      [0, 3000],
      [63_000, 64_000],
    ],
    D02: [[12 * HOUR - 1000, 12 * HOUR]],
    copy: [[HOUR - 1000, HOUR]],
    '001 ch1': [[0, 1000]],
    '001 ch2': [[0, 1000]],
  });
  expect(await lanes(library, MIDNIGHT + DAY)).toEqual({ D02: [[12 * HOUR, 12 * HOUR + 1000]] });
  expect(await library.api.libraryDays(MIDNIGHT, {})).toEqual([MIDNIGHT, MIDNIGHT + DAY]);
  expect(await library.api.libraryDays(MIDNIGHT, { device: 'Shop' })).toEqual([MIDNIGHT]);
  expect(await library.find(at(30_000))).toEqual([]);
  expect(await library.find(at(63_000))).toMatchObject([{ clock: 'stream', known: 'reading' }]);
  expect(await library.find({ text: 'ＣＯＰＹ' })).toMatchObject([{ clock: 'file-date' }]);
  expect(await library.find({ kind: 'motion' })).toMatchObject([{ device: 'Shop' }, { device: 'Shop' }]);
  expect(await library.api.libraryProblems()).toMatchObject([{ problem: { values: { file: 'broken.mp4' } } }]);
  const [{ source }] = await library.api.librarySources({ channel: 'D01' }, NOON + 2500);
  expect(names([source, ...source.more.map((path) => ({ path }))])).toEqual([
    'D01_20260301120000.mp4',
    'D01_20260301120002.mp4',
  ]);
});

test('a rescan reads only what has changed, and keeps what the recorder said', async () => {
  const [root, date] = [newFolder(), new Date(NOON)];
  const [kept, changed, gone] = [0, 1, 2].map((i) => put(root, `D01_2026030112000${i * 2}.mp4`, footage(i * 2000)));
  const own = put(root, 'Gate/Gate_20260301_120000.mkv', footage(0));
  utimesSync(kept, date, date);
  await using library = newLibrary();
  await library.api.addToLibrary(root);
  library.recorded({
    path: own,
    folder: root,
    device: 'Door',
    channel: 'In',
    kind: 'event',
    start: NOON,
    end: NOON + 9000,
    bytes: 9,
  });
  // Were it opened again, it would turn out to be no video.
  put(root, basename(kept), Buffer.alloc(statSync(kept).size));
  utimesSync(kept, date, date);
  expect(await library.api.scanLibrary()).toEqual({ opened: 0, recordings: 4, unreadable: 0 });

  put(root, basename(changed), footage(HOUR));
  put(root, 'Gate/Gate_20260301_120000.mkv', 'it has grown');
  rmSync(gone);
  expect((await library.api.scanLibrary()).opened).toBe(1);
  expect(await lanes(library)).toEqual({
    D01: [
      [0, 2000],
      [HOUR, HOUR + 2000],
    ],
    In: [[0, 9000]],
  });
  expect((await library.api.library()).cameras.map(({ channel }) => channel).sort()).toEqual(['D01', 'In']);
});

test('a disk that is unplugged is offline and comes back unread, and a watched folder shows what is put in it', async () => {
  const root = join(newFolder(), 'disk');
  put(root, 'D01_20260301120000.mp4', footage(0));
  await using library = newLibrary();
  library.start();
  await library.api.addToLibrary(root);
  put(root, 'new/deep/D02_20260301120001.mp4', footage(1000));
  await expect.poll(async () => names(await library.find())).toHaveLength(2);

  renameSync(root, `${root}-away`);
  mkdirSync(root);
  await expect.poll(async () => (await library.api.library()).folders).toMatchObject([{ offline: true, files: 2 }]);
  expect(await library.find()).toMatchObject([{ offline: true }, { offline: true }]);
  await expect(library.api.librarySources({}, null)).rejects.toMatchObject({ code: 'library-offline' });
  const ids = (await library.find()).map(({ id }) => ({ id, offline: false }));
  rmSync(root, { recursive: true });
  renameSync(`${root}-away`, root);
  await expect.poll(() => library.find()).toMatchObject(ids);

  rmSync(join(root, 'new'), { recursive: true });
  await expect.poll(async () => names(await library.find())).toEqual(['D01_20260301120000.mp4']);
  expect(library.logged).toEqual([]);
});

test('files of a disk that was mounted inside a folder are offline while it is away', async () => {
  const root = newFolder();
  put(root, 'D01_20260301120000.mp4', footage(0));
  const inner = put(root, 'stick/D02_20260301120000.mp4', footage(0));
  await using library = newLibrary();
  await library.api.addToLibrary(root);
  // Mounting needs privileges, so the catalogue is told what a scan would have seen.
  using database = new DatabaseSync(join(library.home, 'library.db'));
  database.prepare('UPDATE files SET volume = ? WHERE path = ?').run(join(root, 'stick'), inner);
  rmSync(inner);
  await library.api.scanLibrary();
  expect(await library.find()).toMatchObject([{ offline: false }, { path: inner, offline: true }]);
});

test('cameras that overlap under one name are told apart, and a clock that steps back keeps both its times', async () => {
  const root = newFolder();
  for (const [i, ms] of [0, 0, 2000].entries()) put(root, `0000000${i}.mp4`, footage(ms));
  put(root, 'yard.mp4', footage(HOUR, -HOUR));
  await using library = newLibrary();
  await library.api.addToLibrary(root);
  expect(await lanes(library)).toEqual({
    [basename(root)]: [[0, 4000]],
    [`${basename(root)} (2)`]: [[0, 2000]],
    yard: [
      [1000, 2000],
      [HOUR, HOUR + 1000],
    ],
  });
});

test('an encrypted file is listed as unreadable until its key is given', async () => {
  const root = newFolder();
  put(root, 'locked.mp4', hikvision(encrypted(codedFrames(steadyStamps(25)), 'KEY', 1)));
  await using library = newLibrary();
  await library.api.addToLibrary(root);
  expect(await library.api.libraryProblems()).toMatchObject([{ problem: { code: 'encrypted' } }]);
  await library.addKeys(['KEY']);
  await expect.poll(async () => names(await library.find())).toEqual(['locked.mp4']);
});

test("a card gives its live records and its own log, and a record is copied without the card's stale footage", async () => {
  const root = card([
    { live: [0, 5000], stale: [-DAY] },
    { channel: 3, live: [DAY + 1000], stale: [-DAY], writing: true },
  ]);
  const log = Buffer.alloc(32 + 8 * 4);
  [NOON / 1000, NOON / 1000 + 5].forEach((seconds, i) => log.writeUInt32LE(seconds, 48 + 4 * i));
  put(root, 'logCurFile.bin', log);
  await using library = newLibrary();
  await library.api.addToLibrary(root);
  expect((await library.find()).map(({ channel, start }) => [channel, start - NOON])).toEqual([
    ['ch1', 0],
    ['ch1', 5000],
    ['ch3', DAY + 1000],
  ]);
  expect((await library.api.scanLibrary()).opened).toBe(0);
  expect(await library.api.librarySources(at(DAY + 1500), null)).toMatchObject([
    { source: { path: root, channel: 2, day: '2026-03-02' } },
  ]);
  expect((await library.api.libraryLog({ text: 'logcur' })).entries).toMatchObject([
    { action: 'card-recorded', reading: NOON, offsetMinutes: null, detail: '2026-03-01 12:00:05' },
  ]);

  const out = newFolder();
  await library.api.copyFromLibrary({ from: NOON + 5000 }, out);
  await library.api.removeFromLibrary(root);
  await library.api.addToLibrary(out);
  expect((await library.find()).map(({ start, end }) => [start - NOON, end - start])).toEqual([
    [5000, 1000],
    [DAY + 1000, 1000],
  ]);
  expect((await library.api.libraryLog({ action: 'card-recorded' })).entries).toEqual([]);
});

test('a folder inside another holds its files once, whichever is added or removed', async () => {
  const root = newFolder();
  put(root, 'D01_20260301120000.mp4', footage(0));
  put(root, 'inner/D02_20260301120000.mp4', footage(0));
  await using library = newLibrary();
  await library.api.addToLibrary(root);
  expect(await library.api.addToLibrary(join(root, 'inner'))).toMatchObject({ opened: 0, recordings: 1 });
  expect(await library.api.scanLibrary()).toMatchObject({ opened: 0, recordings: 2 });
  await library.api.removeFromLibrary(join(root, 'inner'));
  expect(await library.find()).toHaveLength(2);
  await library.api.removeFromLibrary(root);
  expect(await library.api.library()).toMatchObject({ folders: [], cameras: [] });
  expect(readdirSync(root, { recursive: true })).toHaveLength(3);
});

test('the command line adds and finds with or without an engine', async () => {
  const [home, first, second] = [newFolder(), newFolder(), newFolder()];
  const run = (...args) => yagura(['library', ...args], { YAGURA_HOME: home, TZ: 'Asia/Tokyo' });
  const found = async (...args) => JSON.parse((await run('find', '--json', ...args)).stdout).recordings;
  const paths = [
    put(first, 'D01_20260301120000.mp4', footage(0)),
    put(second, 'D02_20260301120001.mp4', footage(1000)),
  ];
  expect(await found()).toEqual([]);
  expect(existsSync(join(home, 'library.db'))).toBe(false);
  expect((await run('add', first)).code).toBe(0);
  expect(await found('--at', '2026-03-01T03:00:01Z')).toMatchObject([
    { path: paths[0], start: '2026-03-01T12:00:00.000+09:00', end: '2026-03-01T12:00:02.000+09:00', zone: 'assumed' },
  ]);
  await using _engine = await serve(['serve'], { home, env: { TZ: 'Asia/Tokyo' } });
  expect((await run('add', second)).code).toBe(0);
  const [both, later, file, elapsed] = await Promise.all([
    found('--at', '12:00:01.5'),
    found('--at', '2026/3/1 12:00:02'),
    run('add', paths[0]),
    run('find', '--at', '5'),
  ]);
  expect([names(both), names(later)]).toEqual([paths, paths.slice(1)].map((own) => own.map((path) => basename(path))));
  expect(file).toMatchObject({ code: 1, stderr: expect.stringContaining('is not a folder') });
  expect(elapsed.code).toBe(2);
});

test.skipIf(!hasSamples)("a real Axis file keeps its camera's zone", async () => {
  await using library = newLibrary();
  await library.api.addToLibrary(join(SAMPLES, 'axis'));
  const [file] = await library.find({ text: '20220914_093512' });
  expect(file).toMatchObject({ known: 'both', offsetMinutes: 120 });
  const found = async (hours, zone) =>
    names(await library.find({ ...at(file.start - NOON + hours * HOUR, zone), text: 'A4D4' }));
  expect([await found(2), await found(9, 540), await found(0)]).toEqual([
    [basename(file.path)],
    [basename(file.path)],
    [],
  ]);
});
