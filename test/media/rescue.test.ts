import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import fc from 'fast-check';
import { AV_CODEC_ID_H264, AV_CODEC_ID_HEVC } from 'node-av/constants';
import { describe, expect, test } from 'vitest';
import { clip, steadyStamps } from '../../bench/instruments/footage.ts';
import { setsInRecord } from '../../media/formats/recovery/parameters.ts';
import { sampleParser, withStartCodes } from '../../media/formats/recovery/samples.ts';
import { save } from '../support/files.ts';
import { decodedStamps, openWhole, wallTimes, warningsOf } from '../support/media.ts';
import { codedFrames, dahua, hikvision } from '../support/recorders.ts';

const stamps = steadyStamps(100, 12.5);
const NAME = 'cam_20260301_120000';
const made = (name, options) => readFileSync(clip(name, { stamps, fps: 12.5, ...options }));
const noise = (length) => createHash('shake128', { outputLength: length }).digest();

describe('a bare stream', () => {
  test.each(['h264', 'h265'])('of %s takes the rate that it states', async (codec) => {
    await using recording = await openWhole(save(`${NAME}.bin`, made(`a.${codec}`, { codec, bFrames: 2 })));
    expect(recording.info).toMatchObject({ format: codec, pace: { rate: 12.5, from: 'stream' }, warnings: [] });
    expect([wallTimes(recording), await decodedStamps(recording)]).toEqual([stamps, stamps]);
  });

  test.each([
    ['a.hevc', { codec: 'h265', extra: ['-x265-params', 'vui-timing-info=0:log-level=none'] }],
    ['a.mjpeg', { codec: 'mjpeg' }],
    ['a.mpj', { codec: 'mjpeg', extra: ['-f', 'mpjpeg'] }],
  ])('that states none, as %s, says what is assumed and takes the word of the user', async (name, options) => {
    const path = save(`${NAME}.bin`, made(name, options));
    await using assumed = await openWhole(path);
    expect([assumed.info.pace, warningsOf(assumed)]).toEqual([{ rate: 25, from: 'assumed' }, ['rate-assumed']]);
    await using told = await openWhole({ path, rate: 12.5 });
    expect([wallTimes(told), warningsOf(told), told.table.data.durationMs]).toEqual([stamps, [], 8000]);
    expect(await decodedStamps(told, [99, 3, 60])).toEqual([7920, 240, 4800]);
  });
});

test('a transport stream that turns to another codec plays on, and marks the group that is lost there', async () => {
  const later = steadyStamps(50, 12.5, 8000);
  const second = made('b.ts', { stamps: later, codec: 'h265', extra: ['-output_ts_offset', '8'] });
  await using recording = await openWhole(save(`${NAME}.ts`, Buffer.concat([made('a.ts'), second])));
  const shown = await decodedStamps(recording);
  expect([shown.slice(0, 97), shown.slice(-25), warningsOf(recording)]).toEqual([
    stamps.slice(0, 97),
    later.slice(25),
    ['damaged'],
  ]);
  expect(shown).toEqual(wallTimes(recording));
  expect(await decodedStamps(recording, [shown.length - 2, 20, shown.length - 20])).toEqual([11_840, 1600, 10_400]);
});

describe('an MP4 cut at 70%, with no index,', () => {
  const cut = (whole) => whole.subarray(0, whole.length * 0.7);
  async function expectRecovered(recording, ...warnings) {
    const { count } = recording.table;
    expect(count).toBeGreaterThan(60);
    // With B-frames, the last picture stored may be shown after some that were lost.
    expect((await decodedStamps(recording)).slice(0, -3)).toEqual(stamps.slice(0, count - 3));
    expect(await decodedStamps(recording, [55, 30])).toEqual([4400, 2400]);
    expect([wallTimes(recording), warningsOf(recording).filter((code) => code !== 'cut-off')]).toEqual([
      stamps.slice(0, count),
      warnings,
    ]);
  }

  test.each([
    ['h264', 'aac', ['-x264-params', 'repeat-headers=1:keyint=25:bframes=2:slices=2']],
    ['h265', 'pcm_s16be', []],
  ])('plays by the %s parameter sets in its stream, between %s sound', async (codec, sound, extra) => {
    const whole = made('a.mov', {
      codec,
      bFrames: 2,
      sound: 'anoisesrc=a=0.0005:seed=1',
      extra: ['-c:a', sound, ...extra],
    });
    await using recording = await openWhole(save(`${NAME}.mp4`, cut(whole)));
    await expectRecovered(recording, 'recovered');
  });

  const whole = made('a.mp4', { sound: 'anoisesrc=seed=1' });
  const healthy = made('b.mp4', { stamps: steadyStamps(10) });
  const other = made('c.mp4', { stamps: steadyStamps(10), size: '640x360' });

  test('says what it needs, passes over a file that does not fit, and uses a healthy one beside it', async () => {
    const path = save(`${NAME}.mp4`, cut(whole));
    await expect(openWhole(path)).rejects.toMatchObject({ code: 'no-index' });
    save('cam_20260301_115900.mp4', other, dirname(path));
    await expect(openWhole(path)).rejects.toMatchObject({ code: 'no-index' });
    save('yesterday.mp4', healthy, dirname(path));
    await using recording = await openWhole(path);
    await expectRecovered(recording, 'recovered-with');
    expect(recording.info.warnings[0].values).toEqual({ reference: 'yesterday.mp4' });
  });

  test('takes a healthy file that is named, and refuses one that does not fit', async () => {
    const path = save(`${NAME}.mp4`, cut(whole));
    await expect(openWhole({ path, reference: save('other.mp4', other) })).rejects.toMatchObject({
      code: 'wrong-reference',
    });
    await using recording = await openWhole({ path, reference: save('healthy.mp4', healthy) });
    await expectRecovered(recording, 'recovered-with');
  });

  test('that has no frames says so', async () => {
    const path = save('a.mp4', Buffer.concat([whole.subarray(0, 48), noise(50_000)]));
    await expect(openWhole(path)).rejects.toMatchObject({ code: 'index-lost' });
  });

  test('keeps a frame that is far larger than any before it', () => {
    const frames = [
      [0x65, 0x88, 400],
      [0x41, 0x9a, 50],
      [0x41, 0x9b, 400_000],
      [0x41, 0x9a, 50],
    ].map(([header, type, length]) => {
      const stored = Buffer.concat([Buffer.of(0, 0, 0, 0, header, type), Buffer.alloc(length, 0x77)]);
      stored.writeUInt32BE(length + 2);
      return stored;
    });
    const found = [];
    const bytes = Buffer.concat(frames.flatMap((frame) => [frame, Buffer.alloc(320, 0xd5)]));
    sampleParser(AV_CODEC_ID_H264, { sample: (stored) => found.push(stored.length) })(bytes, 0, true);
    expect(found).toEqual(frames.map((frame) => frame.length));
  });

  test('changed anywhere gives only frames that lie inside it, in order', () => {
    const change = fc.tuple(
      fc.nat(20_000),
      fc.constantFrom([0, 0, 0], [0, 255, 255, 255], [0, 0, 0, 9, 0x65, 0x88], [1]),
    );
    fc.assert(
      fc.property(
        fc.array(change),
        fc.nat(20_000),
        fc.constantFrom(AV_CODEC_ID_H264, AV_CODEC_ID_HEVC),
        (changes, length, codec) => {
          const bytes = Buffer.from(whole.subarray(0, length));
          for (const [at, values] of changes) Buffer.from(values).copy(bytes, Math.min(at, length));
          let end = 0;
          const sample = (stored, offset) => {
            expect(offset).toBeGreaterThanOrEqual(end);
            end = offset + withStartCodes(stored).length;
          };
          sampleParser(codec, { sample })(bytes, 0, true);
          expect(end).toBeLessThanOrEqual(length);
          expect(setsInRecord(codec, bytes).length).toBeLessThanOrEqual(2 * length);
        },
      ),
      { seed: 1, numRuns: 300 },
    );
  });
});

describe('a closed format', () => {
  const frames = codedFrames(stamps, { fps: 12.5 });
  /** A player's code, with the marks that it looks for. */
  const program = Buffer.concat([
    Buffer.from('MZ DHAV IMKH \0\0\0\x18ftypisom \0\0\x01\xba', 'latin1'),
    Buffer.alloc(5 << 20, noise(9001)),
  ]);
  const wrapped = frames.flatMap(({ data }, i) => [Buffer.of(0xaa, 0x55, i, 0, 0, 1, 0xd0, 7), data]);

  test.each([
    ['hikvision-ps', () => hikvision(frames)],
    ['dahua-dav', () => dahua([frames])],
    ['mp4', () => made('a.mp4')],
    ['avi', () => made('a.avi')],
    ['h264', () => Buffer.concat(wrapped)],
  ])('gives up the %s stream inside it, with a warning', async (format, write) => {
    await using recording = await openWhole(save(`${NAME}.exe`, Buffer.concat([program, write(), noise(300)])));
    expect([recording.info.format, warningsOf(recording)]).toEqual([format, ['embedded']]);
    expect(await decodedStamps(recording, [0, 98, 40])).toEqual([0, 7840, 3200]);
  });

  test.each([
    ['a.exe', program, { code: 'self-playing' }],
    ['a.CVI', noise(9000), { code: 'closed-format', values: { ending: '.cvi' } }],
    ['a.cv2', noise(9000), { code: 'closed-format' }],
    ['a.dvr', Buffer.alloc(2 << 20, '\0\0\x01\x67DHAV'), { code: 'closed-format' }],
  ])('with none, as %s, is named', async (name, bytes, error) => {
    await expect(openWhole(save(name, bytes))).rejects.toMatchObject(error);
  });
});
