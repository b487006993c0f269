import { readdirSync, readFileSync, statSync, truncateSync } from 'node:fs';
import { basename, join } from 'node:path';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { filterWords, toFilters, toQuery } from '../../common/api/library-commands.ts';
import { YaguraError } from '../../common/errors.ts';
import { formatReading } from '../../common/time/format.ts';
import { DAY, HOUR, MINUTE } from '../../common/time/units.ts';
import { parseCardLog } from '../../library/catalogue/card-log.ts';
import { Catalogue } from '../../library/catalogue/catalogue.ts';
import { labelOf } from '../../media/sources/camera-label.ts';
import { newFolder } from '../support/files.ts';
import { NOON } from '../support/recorders.ts';
import { at, newLibrary, put } from './catalogue-support.ts';

const SEEDED = { seed: 1, numRuns: 200 };
const names = (hits) => hits.map(({ path }) => basename(path));

/** Tells the library of a minute that a camera recorded, so many minutes after noon. */
function record(library, folder, channel, minute, more = {}) {
  const [start, path] = [
    NOON + minute * MINUTE,
    put(folder, `${channel}/${channel}-${minute}.mkv`, `${channel}${minute}`.padEnd(600)),
  ];
  library.recorded({
    path,
    folder,
    device: 'Site',
    channel,
    kind: 'continuous',
    start,
    end: start + MINUTE,
    bytes: 600,
    ...more,
  });
  return path;
}

test('a user with no library gets answers, and nothing is stored', async () => {
  await using library = newLibrary();
  library.audit('shared', 'gate.mp4');
  await library.api.logOpened(['gate.mp4']);
  expect(await library.api.library()).toEqual({ folders: [], cameras: [], copying: null });
  expect(readdirSync(library.home)).toEqual([]);
});

test('a time finds exactly the recordings that hold it, on any day and in any zone', async () => {
  await using library = newLibrary();
  const folder = newFolder();
  const spans = fc.sample(fc.tuple(fc.integer({ min: -DAY, max: DAY }), fc.integer({ min: 1, max: 30 * HOUR })), {
    seed: 2,
    numRuns: 30,
  });
  for (const [i, [from, length]] of spans.entries())
    record(library, folder, 'A', i, { start: NOON + from, end: NOON + from + length });
  const edges = spans.flatMap(([from, length]) => [from - 1, from, from + length - 1, from + length]);
  const check = async (ms, zone) => {
    const holding = (holds) => spans.flatMap((span, i) => (holds(...span) ? `A-${i}.mkv` : [])).sort();
    const reading = ms + (zone ?? 0) * MINUTE;
    expect(names(await library.find(at(reading, zone))).sort()).toEqual(
      holding((from, length) => ms >= from && ms < from + length),
    );
    expect(names(await library.find({ timeOfDay: (NOON + reading) % DAY, offsetMinutes: zone })).sort()).toEqual(
      holding((from, length) => (ms - from + 5 * DAY) % DAY < length),
    );
  };
  await fc.assert(fc.asyncProperty(fc.constantFrom(...edges), fc.constantFrom(undefined, 0, 540, -210), check), SEEDED);
});

test('recordings are found by camera, kind, words, event and bookmark', async () => {
  const folder = newFolder();
  const camera = { device: 'Site', channel: 'Gate' };
  const event = (kind, minute, on = true) => ({ kind, on, at: NOON + minute * MINUTE, name: 'Site Gate', camera });
  const source = { path: join(folder, 'Yard/Yard-0.mkv'), channel: 1 };
  await using library = newLibrary({
    events: [event('motion', 30), event('motion', 1.6, false), event('motion', 1.5), event('input', 0.5)],
    bookmarks: [{ source, reading: NOON + 7000, offsetMinutes: 0, elapsedMs: 7000, note: 'Red van' }],
  });
  record(library, folder, 'Gate', 0);
  record(library, folder, 'Gate', 1, { kind: 'event' });
  record(library, folder, 'Yard', 0);
  record(library, folder, "100%_'; --", 5);
  expect(names(await library.find(camera))).toEqual(['Gate-0.mkv', 'Gate-1.mkv']);
  expect(names(await library.find({ kind: 'event' }))).toEqual(['Gate-1.mkv']);
  for (const text of ['%', "';", '%_']) expect(await library.find({ text })).toHaveLength(1);
  expect(await library.find({ event: 'motion' })).toMatchObject([
    { kind: 'event', mark: { at: NOON + 90_000, event: 'motion' } },
  ]);
  expect(names(await library.find({ event: 'any', to: NOON + MINUTE }))).toEqual(['Gate-0.mkv']);
  expect(await library.find({ event: 'any', channel: 'Yard' })).toEqual([]);
  expect(await library.find({ bookmarked: true, text: 'VAN' })).toMatchObject([
    { channel: 'Yard', mark: { at: NOON + 7000 } },
  ]);
  expect(await library.find({ bookmarked: true, text: 'car' })).toEqual([]);
});

test("a channel's source holds its day, less what would hold up the moment that is wanted", async () => {
  await using library = newLibrary();
  const folder = newFolder();
  for (const minute of [0, 1, 2, 10, 24 * 60]) record(library, folder, 'Gate', minute, { bytes: 300e6 });
  const [{ source, at: begins }] = await library.api.librarySources({}, NOON + 5 * MINUTE);
  expect([source.path, ...source.more].map((path) => basename(path))).toEqual(['Gate-2.mkv', 'Gate-10.mkv']);
  expect(begins).toBe(NOON + 10 * MINUTE);
});

test('files are copied with their folders and dates, and nothing is replaced', async () => {
  await using library = newLibrary();
  const [folder, out] = [newFolder(), newFolder()];
  const paths = [0, 1, 2].map((minute) => record(library, folder, 'Gate', minute));
  const range = { from: NOON + 30_000, to: NOON + 90_000 };
  const plan = await library.api.planLibraryCopy(range, out);
  expect(plan).toMatchObject({ files: 2, bytes: 1200, rangeBytes: 600, offline: 0 });
  expect(plan.freeBytes).toBeGreaterThan(0);
  const copies = await library.api.copyFromLibrary(range, out);
  expect(copies).toEqual([0, 1].map((i) => join(out, basename(folder), `Gate/Gate-${i}.mkv`)));
  expect(readFileSync(copies[1])).toEqual(readFileSync(paths[1]));
  expect(statSync(copies[1]).mtimeMs).toBeCloseTo(statSync(paths[1]).mtimeMs, -1);
  expect(await library.api.copyFromLibrary({}, out)).toHaveLength(3);
  expect(
    (await library.api.libraryLog({ action: 'exported' })).entries.map(({ subject }) => subject).reverse(),
  ).toEqual(paths);

  const refusal = (to) => library.api.copyFromLibrary({}, to).catch(({ code }) => code);
  truncateSync(copies[0], 5);
  expect(await refusal(out)).toBe('library-copy-differs');
  expect(await refusal(join(folder, '..'))).toBe('output-is-source');
  const empty = newFolder();
  expect((await Promise.all([refusal(empty), library.api.stopLibraryCopy()]))[0]).toBe('cancelled');
  record(library, folder, 'Gate', 3, { bytes: 2 ** 52 });
  expect(await refusal(empty)).toBe('library-no-room');
  expect(readdirSync(empty)).toEqual([]);
});

test('the log is searched and exported with its text as text, and no password', async () => {
  await using library = newLibrary();
  const path = record(library, newFolder(), 'Gate', 0);
  await library.api.logOpened(['=1+1, "門".mp4']);
  library.audit('shared', 'rtsp://admin:secret@camera.invalid/live');
  library.deleted(path);
  expect(await library.find()).toEqual([]);
  expect((await library.api.libraryLog({ text: 'DELETED gate' })).entries).toMatchObject([{ subject: path }]);
  const csv = join(newFolder(), 'log.csv');
  await library.api.exportLibraryLog({}, csv, false);
  expect(parse(readFileSync(csv), { bom: true, columns: true })).toMatchObject([
    { action: 'deleted', time: expect.stringMatching(/T.*\+00:00$/) },
    { action: 'shared', subject: 'rtsp://admin@camera.invalid/live' },
    { action: 'opened', subject: `'=1+1, "門".mp4` },
  ]);
});

test("a camera's files stay in order where only some of them give its zone, and one that crashes costs only itself", async () => {
  const root = newFolder();
  const starts = {
    'a.dav': { at: NOON + 3 * HOUR, offsetMinutes: -180, known: 'both' },
    'c.dav': { at: NOON + MINUTE, offsetMinutes: 0, known: 'reading' },
  };
  for (const name of ['a.dav', 'b.dav', 'c.dav']) put(root, name, name);
  const survey = async (path) => {
    const start = starts[basename(path)];
    if (!start) throw new YaguraError('decoder-crashed', { file: basename(path) });
    const label = labelOf(join(root, 'gate.dav'), root);
    return [
      { label, kind: 'unknown', channel: 1, start: { ...start, source: 'stream' }, stretches: [{ from: 0, to: 1000 }] },
    ];
  };
  await using catalogue = new Catalogue(':memory:', { surveyor: { survey }, changed: () => undefined });
  expect(await catalogue.api.addToLibrary(root)).toEqual({ opened: 3, recordings: 2, unreadable: 1 });
  expect(catalogue.api.librarySources({}, null)).toMatchObject([
    { source: { path: join(root, 'a.dav'), more: [join(root, 'c.dav')] } },
  ]);
});

test.each([
  ['D01_20260301120000.mp4', 'Disk', 'D01'],
  ['Gate/2026-03-01/Gate_20260301_120000.mkv', 'Disk', 'Gate'],
  ['Shop/NVR_ch5_main_20260301120000_20260301130000.dav', 'Shop', 'NVR_ch5_main'],
  ['5H0A/2026-03-01/002/dav/12/12.00.00-12.05.00[R][0@0][0].dav', '5H0A', '002'],
  ['2026-03-01/12/Porch/00.07.mp4', 'Disk', 'Porch'],
  ['20260301_120000.mp4', 'Disk', 'Disk'],
])('%s is of device %s and channel %s', (path, device, channel) =>
  expect(labelOf(join('/mnt/Disk', path), join('/mnt/Disk'))).toMatchObject({ device, channel }),
);

test("a card's log gives back every slot, whatever lies between, and any bytes are survived", () => {
  const seconds = fc.integer({ min: 1.3e9, max: 1.4e9 });
  const slot = fc.option(fc.tuple(seconds, fc.nat(9999)));
  const roundTrip = (slots) => {
    const log = Buffer.alloc(32 + slots.length * 8, 0).fill(0x60, 0, 32);
    slots.forEach(
      (each, i) =>
        each &&
        [each[0], each[1] && each[0] + each[1]].forEach((value, k) => log.writeUInt32LE(value, 32 + i * 8 + k * 4)),
    );
    expect(parseCardLog(log).map(({ reading, detail }) => [reading, detail])).toEqual(
      slots
        .filter(Boolean)
        .map(([start, length]) => [start * 1000, length ? formatReading((start + length) * 1000).slice(0, 19) : '']),
    );
  };
  fc.assert(fc.property(fc.array(slot), roundTrip), SEEDED);
  const noise = fc.array(fc.oneof(fc.uint8Array({ maxLength: 40 }), fc.constant(Buffer.from('RATS'))));
  fc.assert(
    fc.property(noise, (parts) =>
      parseCardLog(Buffer.concat(parts)).every(({ reading }) => reading >= Date.UTC(2000, 0)),
    ),
    SEEDED,
  );

  const marked = Buffer.alloc(64);
  marked.write('RATS', 33);
  marked.writeUInt32LE(NOON / 1000, 41);
  marked.writeUInt32LE(0x50_0003, 45);
  expect(parseCardLog(marked)).toEqual([{ reading: NOON, action: 'card-entry', detail: '0x03 0x50' }]);
});

test('filters survive being typed, and a wrong one is refused by name', () => {
  const some = fc.string({ minLength: 1 });
  const filters = fc.record(
    { device: some, text: some, from: some, at: some, id: some, kind: some },
    { requiredKeys: [] },
  );
  const check = (given) => {
    expect(toFilters(filterWords(given))).toEqual({ ...given });
    try {
      toQuery(given, NOON);
    } catch (error) {
      expect(error).toBeInstanceOf(YaguraError);
    }
  };
  fc.assert(fc.property(filters, check), SEEDED);
  const midnight = NOON - 12 * HOUR;
  expect(toQuery(toFilters(['red', 'from=12:00', 'to=2026-03-01', 'van']), midnight)).toEqual({
    text: 'red van',
    from: NOON,
    to: midnight + DAY,
  });
  expect(() => toQuery({ kind: 'odd' })).toThrow(/library-filter.*kind/);
  expect(() => toQuery({ from: '13:00', to: '12:00' }, midnight)).toThrow(/library-range/);
});
