import { describe, expect, test } from 'vitest';
import { steadyStamps } from '../../bench/instruments/footage.ts';
import { save } from '../support/files.ts';
import { decodedStamps, openWhole, startOf, wallTimes, warningsOf } from '../support/media.ts';
import {
  codedFrames,
  dahua,
  dahuaFrame,
  dahuaParts,
  hikvision,
  hikvisionParts,
  NOON,
  xmeyeParts,
} from '../support/recorders.ts';

const stamps = steadyStamps(100, 25, 757);
const frames = codedFrames(stamps);
const open = (bytes, channel) =>
  openWhole(save('export.mp4', Array.isArray(bytes) ? Buffer.concat(bytes) : bytes), channel);
const holesOf = (recording) => recording.table.data.holes;

describe('a Hikvision program stream', () => {
  test.each([
    ['with its header', () => hikvision(frames)],
    ['without it', () => hikvision(frames, { header: false })],
    ['after a preamble', () => [Buffer.alloc(7000, 'preamble'), hikvision(frames)]],
    ['with zeros between packs', () => hikvisionParts(frames).flatMap((part, i) => [part, Buffer.alloc(i % 7)])],
    ['whose 33-bit clock wraps', () => hikvision(frames, { firstPts: 2 ** 33 - 200_000 })],
    ['joined from two exports', () => [hikvision(frames.slice(0, 50)), hikvision(frames.slice(50), { firstPts: 9e6 })]],
  ])('%s gives every frame its true time', async (_, write) => {
    await using recording = await open(write());
    expect(recording.info).toMatchObject({
      format: 'hikvision-ps',
      start: { source: 'stream', known: 'reading' },
      warnings: [],
    });
    expect(wallTimes(recording)).toEqual(stamps);
    expect(await decodedStamps(recording)).toEqual(stamps);
  });

  test.each([
    ['runs on', undefined],
    ['stands still', (_, i) => i * 40],
  ])('keeps a gap during which the stream clock %s', async (_, mediaMs) => {
    const gapped = [...stamps, ...steadyStamps(100, 25, 64_757)];
    await using recording = await open(hikvision(codedFrames(gapped, { codec: 'h265' }), { mediaMs }));
    expect(wallTimes(recording)).toEqual(gapped);
    expect(holesOf(recording)).toEqual([{ from: 4000, to: 64_000, damaged: false }]);
    expect(await decodedStamps(recording, [100, 99])).toEqual([64_757, 4717]);
  });

  test.each([
    ['a list whose length is wrong', (map) => map.writeUInt16BE(0x7fff, 26)],
    ['an entry that runs past its end', (map) => map.writeUInt16BE(0x7fff, 34)],
    ['no checksum that is right', (map) => map.writeUInt32BE(0xdeadbeef, 36)],
  ])('whose maps have %s plays whole', async (_, spoil) => {
    const parts = hikvisionParts(frames);
    for (const part of parts.filter((_part, i) => frames[i - 1]?.key)) spoil(part.subarray(20));
    await using recording = await open(parts);
    expect([wallTimes(recording), warningsOf(recording)]).toEqual([stamps, []]);
  });

  test('from a camera whose clock was never set is from 1970', async () => {
    await using recording = await open(hikvision(frames, { clock: ({ ms }) => 1_280_000 + ms }));
    expect(startOf(recording)).toBe('1970-01-01T00:21:20.757+00:00');
  });

  test('with a clock in whole seconds keeps its frames evenly spaced, inside those seconds', async () => {
    const clock = ({ ms }) => NOON + ms - (ms % 1000);
    await using recording = await open(hikvision(codedFrames(stamps, { gop: 20 }), { clock }));
    expect(wallTimes(recording)).toEqual(stamps.map((ms) => ms - 157));
  });

  test('without a clock falls back on the name', async () => {
    await using recording = await openWhole(
      save('D01_20260301120000.mp4', hikvision(frames, { header: false, clock: () => null })),
    );
    expect([recording.info.format, recording.info.start.source, wallTimes(recording)[99]]).toEqual([
      'gb28181-ps',
      'name',
      3960,
    ]);
  });

  test('that is cut off plays to its last whole frame', async () => {
    await using recording = await open(hikvision(frames).subarray(0, -20));
    expect(await decodedStamps(recording)).toEqual(stamps.slice(0, 99));
    expect(warningsOf(recording)).toEqual(['cut-off']);
  });
});

describe('a Dahua file', () => {
  const onTheSecond = steadyStamps(100, 25, 200);
  const steady = codedFrames(onTheSecond);

  test('that starts mid-second and mid-group has each frame within one of its true time', async () => {
    const late = steadyStamps(200, 25, 630);
    await using recording = await open(dahua([codedFrames(late).slice(7)]));
    expect(await decodedStamps(recording)).toEqual(late.slice(25));
    for (const [frame, ms] of wallTimes(recording).entries()) expect(Math.abs(ms - late[frame + 25])).toBeLessThan(40);
    expect(recording.info.warnings).toEqual([{ code: 'leading-frames', values: { frames: 18 } }]);
  });

  test('keeps a gap that is longer than its counter can tell', async () => {
    const gapped = [...onTheSecond, ...steadyStamps(100, 25, 200_200)];
    await using recording = await open([Buffer.alloc(1024, 'DAHUA'), dahua([codedFrames(gapped)])]);
    expect(wallTimes(recording)).toEqual(gapped);
  });

  test('with two cameras gives each as a channel', async () => {
    const slow = steadyStamps(50, 12.5, 200);
    const bytes = dahua([steady, codedFrames(slow, { camera: 2 })]);
    await using second = await open(bytes, 2);
    expect([second.info.channels, wallTimes(second), await decodedStamps(second)]).toEqual([2, slow, slow]);
    await expect(open(bytes, 3)).rejects.toMatchObject({ code: 'no-channel', values: { channel: 3, channels: 2 } });
  });

  test('takes its zone from a motion document', async () => {
    const data = Buffer.from('<tt:Frame UtcTime="2026-03-01T15:00:01Z">');
    await using recording = await open(
      dahuaParts([steady]).toSpliced(30, 0, dahuaFrame({ type: 0xf1, subtype: 0x0d, data })),
    );
    expect(startOf(recording)).toBe('2026-03-01T12:00:00.200-03:00');
  });

  test.each(['payload', 'header'])('leaves out a group whose keyframe fails its %s sum', async (which) => {
    const parts = frames.map((frame, number) => {
      const padded = Buffer.concat([frame.data], frame.data.length + 3);
      const sum = Buffer.alloc(7);
      for (let at = 0; at < frame.data.length; at += 4)
        sum.writeUInt32LE((sum.readUInt32LE() + padded.readUInt32LE(at)) % 2 ** 32);
      const blocks = frame.key ? [0x81, 25, 2, 25, 0x88, ...sum] : [];
      return dahuaFrame({
        ...frame,
        type: frame.key ? 0xfd : 0xfc,
        number,
        clockMs: NOON + frame.ms,
        counter: frame.ms,
        blocks,
      });
    });
    parts[50][which === 'payload' ? 500 : 20] ^= 1;
    await using recording = await open(parts);
    expect([await decodedStamps(recording), warningsOf(recording)]).toEqual([stamps.toSpliced(50, 25), ['damaged']]);
    expect(Math.abs(wallTimes(recording).at(-1) - stamps.at(-1))).toBeLessThan(40);
  });

  test('is not thrown by one misprinted date', async () => {
    await using recording = await open(dahua([steady], { clock: ({ ms }, i) => NOON + ms + (i === 40 ? 864e5 : 0) }));
    expect([wallTimes(recording), warningsOf(recording)]).toEqual([onTheSecond, []]);
  });
});

describe('an XMeye file', () => {
  const even = steadyStamps(100);

  test.each(['h264', 'h265'])(
    'of %s keeps its times across a gap, and ignores records that are no picture',
    async (codec) => {
      const gapped = [...even, ...steadyStamps(50, 25, 90_000)];
      const notVideo = Buffer.concat([Buffer.of(0, 0, 1, 0xfd, 119, 0, 0, 0), Buffer.alloc(119, 0x77)]);
      await using recording = await open(xmeyeParts(codedFrames(gapped, { codec })).toSpliced(30, 0, notVideo));
      expect(recording.info).toMatchObject({ format: 'xmeye', video: { codec }, warnings: [] });
      expect([wallTimes(recording), await decodedStamps(recording)]).toEqual([gapped, gapped]);
    },
  );

  test('that begins and ends inside a frame plays what lies between', async () => {
    await using recording = await open(Buffer.concat(xmeyeParts(codedFrames(even))).subarray(500, -20));
    expect([wallTimes(recording), warningsOf(recording)]).toEqual([even.slice(25, 99), ['leading-frames', 'cut-off']]);
  });
});

describe.each([
  ['Hikvision', (some, options) => hikvisionParts(some, options).slice(1)],
  ['Dahua', (some, options) => dahuaParts([some], options)],
  ['XMeye', xmeyeParts],
])('in a %s file', (_, write) => {
  const even = steadyStamps(100);
  const source = codedFrames(even);

  test.each([
    ['junk', 0x5a],
    ['zeros', 0],
  ])('frames overwritten with %s are left out up to the next keyframe, and shift nothing', async (_kind, byte) => {
    const parts = write(source);
    parts[30].fill(byte, parts[30].length >> 1);
    parts[31].fill(byte);
    await using recording = await open(parts);
    const kept = [...even.slice(0, 30), ...even.slice(50)];
    expect([wallTimes(recording), await decodedStamps(recording)]).toEqual([kept, kept]);
    expect([holesOf(recording), warningsOf(recording)]).toEqual([
      [{ from: 1200, to: 2000, damaged: true }],
      ['damaged'],
    ]);
  });

  test.each([1000, 3_600_000])(
    'a clock that steps back %d ms loses no frame, and each keeps its recorded time',
    async (step) => {
      const reading = (ms) => (ms < 2000 ? ms : ms - step);
      await using recording = await open(write(source, { clock: ({ ms }) => NOON + reading(ms) }));
      const { times } = recording.table.data;
      expect(wallTimes(recording)).toEqual(even.map(reading));
      expect(await decodedStamps(recording)).toEqual(even);
      expect(times.every((ms, frame) => frame === 0 || ms > times[frame - 1])).toBe(true);
      expect([holesOf(recording), warningsOf(recording)]).toEqual([[], ['clock-stepped-back']]);
    },
  );
});

test.each([600_000, -600_000])('one timestamp that is %d ms out moves no frame', async (outMs) => {
  await using recording = await open(
    hikvision(frames, { firstPts: 9e7, mediaMs: ({ ms }, i) => ms + (i === 60 ? outMs : 0) }),
  );
  expect([wallTimes(recording), holesOf(recording), recording.table.data.lags]).toEqual([stamps, [], []]);
});

test('gaps with only single frames between them are all found', async () => {
  const lonely = steadyStamps(60).map((ms, i) => ms + 600_000 * Math.min(3, Math.max(0, i - 29)));
  await using recording = await open(hikvision(codedFrames(lonely, { gop: 1 })));
  expect(holesOf(recording).map(({ from, to }) => to - from)).toEqual([600_000, 600_000, 600_000]);
});

test.each([
  ['Hikvision', (mixed) => hikvision(mixed)],
  ['Dahua', (mixed) => dahua([mixed])],
  ['XMeye', (mixed) => xmeyeParts(mixed)],
])('a change of codec and size in a %s file plays through, both ways', async (_, write) => {
  const later = steadyStamps(50, 25, 4757);
  await using recording = await open(write([...frames, ...codedFrames(later, { codec: 'h265', size: '480x270' })]));
  expect(recording.info).toMatchObject({ codecs: ['h264', 'h265'], video: { webCodec: null }, warnings: [] });
  expect(await decodedStamps(recording)).toEqual([...stamps, ...later]);
  expect(await decodedStamps(recording, [100, 99, 149, 0])).toEqual([4757, 4717, 6717, 757]);
});

test.each([
  ['Hikvision', hikvisionParts(frames).slice(1)],
  ['Dahua', dahuaParts([frames])],
])('whole frames that are missing from a %s file are damage up to the next keyframe', async (_, parts) => {
  await using recording = await open(parts.toSpliced(50, 1).toSpliced(12, 3));
  const kept = stamps.toSpliced(50, 25).toSpliced(12, 13);
  expect([await decodedStamps(recording), warningsOf(recording)]).toEqual([kept, ['damaged', 'damaged']]);
});
