import { appendFileSync, existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { USUAL_STORAGE } from '../../common/api/recorder.ts';
import { YaguraError } from '../../common/errors.ts';
import { isDuring, parsePeriod } from '../../common/schedule.ts';
import { DAY, HOUR, MINUTE } from '../../common/time/units.ts';
import { Ledger } from '../../library/ledger.ts';
import { claimFolder, Retention } from '../../library/retention.ts';
import { parseDevices } from '../../main/documents/devices.ts';
import { newFolder, save } from '../support/files.ts';

/** The first minute of a period within three days of that noon, and how many it has. */
function minutesOf(text, noon) {
  const all = Array.from({ length: 3 * 1440 }, (_, i) => Date.parse(`${noon}T12:00Z`) + i * MINUTE).filter((at) =>
    isDuring(parsePeriod(text), at),
  );
  return [new Date(all[0]).toISOString().slice(5, 16), all.length];
}

test.for([
  ['sat@22:00-6:00', '2026-03-20', ['03-21T21:00', 480]],
  ['sat@22:00-6:00', '2026-03-27', ['03-28T21:00', 420]],
  ['Sat@22:00-6:00', '2026-10-23', ['10-24T20:00', 540]],
  ['sun@2:10-2:40', '2026-03-27', ['03-29T01:10', 30]],
  ['sun@1:00-2:30', '2026-10-23', ['10-24T23:00', 150]],
  ['fri-sun@0:00-24:00', '2026-03-19', ['03-19T23:00', 61 * 60]],
  ['2026/3/21@23:30-0:15', '2026-03-20', ['03-21T22:30', 45]],
  ['９:００-１０:００', '2026-03-20', ['03-21T08:00', 180]],
])('in Berlin, %s after %s begins at and lasts %j', ([text, noon, expected]) => {
  process.env.TZ = 'Europe/Berlin';
  onTestFinished(() => void (process.env.TZ = 'UTC'));
  expect(minutesOf(text, noon)).toEqual(expected);
});

test('any text is a period or a list of devices, or is refused by name', () => {
  const parts = [
    'mon',
    '-',
    ',',
    ';',
    '@',
    '9:00',
    '25:00',
    '2026-02-30',
    'address',
    'name',
    'channels',
    '\n',
    '"',
    '[',
    '{',
    '}',
    ']',
    'null',
    'rtsp://a',
  ];
  const holds = (pieces, read) => {
    try {
      return read(pieces.join(''), 'a.csv') !== undefined;
    } catch (error) {
      return error instanceof YaguraError;
    }
  };
  fc.assert(fc.property(fc.array(fc.constantFrom(...parts)), fc.constantFrom(parsePeriod, parseDevices), holds), {
    seed: 9,
    numRuns: 3000,
  });
  for (const text of ['mon@9:00-25:00', 'someday@9:00-10:00', '2026-02-30@9:00-10:00'])
    expect(() => parsePeriod(text)).toThrow(YaguraError);
});

test('a list as a spreadsheet saves it is read, and a wrong row costs only itself', () => {
  const text =
    'Our cameras\n\nName; IP address ;Channels;Connect;Type\nGate;10.0.0.5;;YES;\n;;;;\nShop;10.0.0.6;many;;Dahua\nYard;10.0.0.7;8;no;Dahua\n';
  expect(parseDevices(text, 'a.csv')).toEqual({
    listed: [
      { name: 'Gate', kind: 'onvif', address: '10.0.0.5', connect: true },
      { name: 'Yard', kind: 'dahua', address: '10.0.0.7', channels: 8, connect: false },
    ],
    problems: [{ code: 'device-field', values: { file: 'a.csv', line: 6, field: 'channels' } }],
  });
});

async function shelf(limits) {
  const [folder, now] = [newFolder(), Date.now()];
  const ledger = new Ledger(join(newFolder(), 'a.db'));
  await claimFolder(folder);
  const paths = [5, 4, 3, 2, 1, 0].map((days) => {
    const [path, end] = [save(`${days}.mkv`, Buffer.alloc(1000), folder), now - days * DAY];
    ledger.note({ path, folder, start: end - HOUR, end, bytes: 1000, closed: days > 0 });
    return path;
  });
  const retention = new Retention(
    ledger,
    () => ({ ...USUAL_STORAGE, folders: [folder], ...limits }),
    () => undefined,
  );
  return { folder, now, ledger, retention, paths, left: () => paths.map((path) => Number(existsSync(path))).join('') };
}

test('what is too old goes, but nothing that is protected, changed or not our own', async () => {
  const { folder, now, ledger, retention, paths, left } = await shelf({ keepDays: 1 });
  const theirs = save('6.mkv', '', folder);
  ledger.protect({ from: now - 4 * DAY - MINUTE, to: now - 4 * DAY });
  appendFileSync(paths[2], 'x');
  await retention.tend(now);
  expect([left(), existsSync(theirs)]).toEqual(['011011', true]);
});

test('what is too much goes from the oldest on, but never a file that is being written', async () => {
  for (const [keepGb, expected] of [
    [2.5e-6, '000111'],
    [1e-9, '000001'],
  ]) {
    const { retention, left } = await shelf({ keepGb });
    await retention.tend();
    expect(left()).toBe(expected);
  }
});

test('what is protected does not count towards the size', async () => {
  const { now, ledger, retention, left } = await shelf({ keepGb: 2.5e-6 });
  ledger.protect({ from: now - 6 * DAY, to: now - 3 * DAY });
  await retention.tend();
  expect(left()).toBe('111111');
});

test('days of room follow the rate, and an unplugged folder is neither filled nor forgotten', async () => {
  const { folder, now, retention, left } = await shelf({ keepDays: 1 });
  const { days, folders } = await retention.room(now);
  expect(days).toBeCloseTo(folders[0].freeBytes / 1000);
  rmSync(join(folder, '.yagura-recordings'));
  await retention.tend(now);
  await expect(retention.folder()).rejects.toMatchObject({ code: 'folder-offline' });
  expect([left(), (await retention.room()).recordedBytes]).toEqual(['111111', 6000]);
});
