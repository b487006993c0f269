import {
  appendFileSync,
  chmodSync,
  existsSync,
  mkdtempDisposableSync,
  readdirSync,
  readFileSync,
  statSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { steadyStamps } from '../../bench/instruments/footage.ts';
import { IndexCache } from '../../media/index/cache.ts';
import { Recording } from '../../media/recording.ts';
import { newFolder, save } from '../support/files.ts';
import { decodedStamps, openWhole, wallTimes } from '../support/media.ts';
import { codedFrames, hikvision, NOON } from '../support/recorders.ts';

const group = codedFrames(steadyStamps(25));
const repeated = (groups) => Array.from({ length: groups * 25 }, (_, i) => ({ ...group[i % 25], ms: i * 40 }));

test('a long file can be decoded before it is all indexed, and what was indexed first does not change', async () => {
  const path = save('long.mp4', hikvision(repeated(200)));
  let now = 0;
  using _clock = vi.spyOn(performance, 'now').mockImplementation(() => (now += 100));
  await using recording = await Recording.open({ path, channel: 1 });
  const early = wallTimes(recording);
  expect(recording.info.indexed).toBeLessThan(0.5);
  expect(await decodedStamps(recording, [30])).toEqual([200]);
  await recording.growWhole();
  expect(wallTimes(recording)).toEqual(steadyStamps(5000));
  expect(early).toEqual(steadyStamps(early.length));
});

test('an index is used again while size and date are the same, and never when it is damaged', async () => {
  const folder = newFolder();
  const cache = new IndexCache(folder);
  const path = save('a.mp4', '');
  const startAfterWriting = async (hour, date) => {
    writeFileSync(path, hikvision(repeated(40), { clock: ({ ms }) => NOON + hour * 3_600_000 + ms }));
    utimesSync(path, date, date);
    await using recording = await openWhole(path, 1, { cache });
    expect(await decodedStamps(recording, [999])).toEqual([960]);
    return wallTimes(recording)[0] / 3_600_000;
  };
  expect(await startAfterWriting(1, 1000)).toBe(1);
  expect(await startAfterWriting(2, 1000)).toBe(1);

  const entry = join(folder, readdirSync(folder)[0]);
  expect(statSync(entry).size / 1000).toBeLessThan(40);
  writeFileSync(entry, readFileSync(entry).fill(7, 5000, 5001));
  expect(await startAfterWriting(3, 1000)).toBe(3);
  expect(await startAfterWriting(4, 2000)).toBe(4);

  await cache.prune(statSync(entry).size * 1.5);
  expect(readdirSync(folder)).toHaveLength(1);
});

test('a file that shrinks while it is open is named as changed', async () => {
  const path = save('a.mp4', hikvision(repeated(4)));
  await using recording = await openWhole(path);
  truncateSync(path, 1000);
  await expect(decodedStamps(recording, [90])).rejects.toMatchObject({
    code: 'file-changed',
    values: { file: 'a.mp4' },
  });
});

test('footage past the 4 GB mark of a file with the longest name there can be is found and decoded', async () => {
  // A hole takes no room, and reads as the zeros that recorders pad with. On a disk it would fill the page cache.
  using folder = mkdtempDisposableSync(join(existsSync('/dev/shm') ? '/dev/shm' : tmpdir(), 'yagura-test-'));
  const path = save(`${'長'.repeat(83)}.mp4`, hikvision(repeated(1)), folder.path);
  truncateSync(path, 2 ** 32 + 1000);
  appendFileSync(path, hikvision(codedFrames(steadyStamps(25, 25, 60_000))));
  await using recording = await openWhole(path);
  expect(wallTimes(recording).at(-1)).toBe(60_960);
  expect(await decodedStamps(recording, [49, 0, 30])).toEqual([60_960, 0, 60_200]);
});

test('nothing is written to a recording or beside it', async () => {
  const path = save('a.mp4', hikvision(repeated(2)));
  const look = () => [readdirSync(dirname(path)), statSync(path).mtimeMs, statSync(dirname(path)).mtimeMs];
  const before = look();
  chmodSync(path, 0o444);
  await using recording = await openWhole(path, 1, { cache: new IndexCache(newFolder()) });
  expect([await decodedStamps(recording, [30]), look()]).toEqual([[200], before]);
});
