import fc from 'fast-check';
import { expect, test } from 'vitest';
import { steadyStamps } from '../../bench/instruments/footage.ts';
import { YaguraError } from '../../common/errors.ts';
import { SoundReader } from '../../media/decode/sound-reader.ts';
import { newFolder, save } from '../support/files.ts';
import { decodedStamps, openWhole } from '../support/media.ts';
import { codedFrames, dahuaParts, encrypted, hikvisionParts, xmeyeParts } from '../support/recorders.ts';

const frames = codedFrames(steadyStamps(30), { gop: 10, size: '80x40' });
const sound = () => Buffer.alloc(320, 0xd5);

/** Changes fall near the starts of frames, where the headers and their lengths are. */
const change = fc.record({
  part: fc.nat(29),
  at: fc.nat(90),
  bytes: fc.oneof(fc.uint8Array({ maxLength: 6 }), fc.constant(Uint8Array.of(255, 255, 255, 255))),
});

test.each([
  ['Hikvision', hikvisionParts(frames, { sound })],
  ['Dahua talk-back', frames.map(() => Buffer.concat([Buffer.of(0, 0, 1, 0xf0, 0x0e, 2, 64, 1), sound()]))],
  ['encrypted Hikvision', hikvisionParts(encrypted(frames, 'KEY', 1))],
  ['XMeye', xmeyeParts(frames, { sound })],
  ['Dahua', dahuaParts([frames], { sound })],
])('a %s file, changed and cut anywhere, gives a sound index or a named error', async (_, parts) => {
  const folder = newFolder();
  let opened = 0;
  await fc.assert(
    fc.asyncProperty(
      fc.array(change, { maxLength: 12 }),
      fc.integer({ min: 1, max: 130 }),
      async (changes, keptPercent) => {
        const copies = parts.map((part) => Buffer.from(part));
        for (const { part, at, bytes } of changes)
          Buffer.from(bytes).copy(copies[part], Math.min(at, copies[part].length));
        const whole = Buffer.concat(copies);
        const path = save('changed', whole.subarray(0, (whole.length * keptPercent) / 100), folder);
        await using recording = await openWhole(path, 1, { keys: ['KEY'] }).catch(
          (error) => void expect(error).toBeInstanceOf(YaguraError),
        );
        if (!recording) return;
        opened++;
        const { table, offsets, sizes } = recording.placements[0].part.index;
        expect(table.data.keys[0]).toBe(0);
        expect(
          table.data.times.every((ms, frame, times) => Number.isInteger(ms) && ms > (times[frame - 1] ?? -1)),
        ).toBe(true);
        expect(offsets.every((offset, packet) => offset + sizes[packet] <= recording.info.fileBytes)).toBe(true);
        expect(Number.isFinite(recording.info.start.at)).toBe(true);
        if (recording.video) expect(await decodedStamps(recording)).toHaveLength(table.count);
        await using reader = new SoundReader(recording);
        expect(await reader.read(0, 200)).toHaveLength(200 * 96);
      },
    ),
    { seed: 1, numRuns: 150 },
  );
  expect(opened).toBeGreaterThan(75);
});
