import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { clip, steadyStamps } from '../../bench/instruments/footage.ts';
import { MediaFile } from '../../media/file.ts';
import { readSampleTable } from '../../media/formats/ffmpeg/sample-table.ts';
import { save } from '../support/files.ts';
import { beeps, decodedStamps, openWhole, warningsOf } from '../support/media.ts';

const stamps = steadyStamps(100);
const tableOf = async (path) => {
  await using file = await MediaFile.open(path);
  return await readSampleTable(file, 1);
};

test.for([{ gop: 10 }, { gop: 12, bFrames: 3, sound: beeps(8000) }, { codec: 'h265', bFrames: 2, openGop: true }])(
  'an MP4 of %o lists the packets that ffprobe reads',
  async (options) => {
    const path = clip('a.mp4', { stamps, ...options });
    const { packets } = JSON.parse(
      execFileSync('ffprobe', ['-v', 'error', '-select_streams', 'v', '-show_packets', '-of', 'json', path]),
    );
    const { offsets, sizes, ticks, keys } = await tableOf(path);
    expect(Array.from(sizes, (size, i) => [offsets[i], size, ticks[i] - ticks[0], keys.has(i)])).toEqual(
      packets.map(({ pos, size, pts, flags }) => [Number(pos), Number(size), pts - packets[0].pts, flags[0] === 'K']),
    );
  },
);

test('a packet that is wiped late in an MP4 is damage, though its table lists it', async () => {
  const path = clip('a.mp4', { stamps, gop: 10 });
  const { offsets, sizes } = await tableOf(path);
  await using recording = await openWhole(
    save('a.mp4', readFileSync(path).fill(0, offsets[55], offsets[55] + sizes[55])),
  );
  expect(warningsOf(recording)).toContain('damaged');
  expect(await decodedStamps(recording)).toEqual([...stamps.slice(0, 55), ...stamps.slice(60)]);
});

test('whatever byte of the table is changed, it is refused or has an entry for each packet', async () => {
  const bytes = readFileSync(clip('a.mp4', { stamps, gop: 12, bFrames: 3, sound: beeps(8000) }));
  const place = fc.integer({ min: bytes.lastIndexOf('moov'), max: bytes.length - 1 });
  const holds = async (at, byte) => {
    const table = await tableOf(save('a.mp4', Buffer.from(bytes).fill(byte, at, at + 1)));
    return !table || (table.offsets.length === table.sizes.length && table.ticks.every(Number.isFinite));
  };
  await fc.assert(fc.asyncProperty(place, fc.nat(255), holds), { seed: 3, numRuns: 300 });
});
