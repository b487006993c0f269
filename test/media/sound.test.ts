import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { clip, steadyStamps } from '../../bench/instruments/footage.ts';
import { SoundReader } from '../../media/decode/sound-reader.ts';
import { save } from '../support/files.ts';
import { beeps, beepSlices, openWhole, warningsOf } from '../support/media.ts';
import { codedFrames, dahua, dahuaFrame, dahuaParts, hikvision, NOON, xmeyeParts } from '../support/recorders.ts';

const stamps = steadyStamps(100);
const FRAME_MS = 40;

/** The beeps in a stretch of sound, read a quarter of a second at a time, as the window does. */
async function listen(reader, fromMs, toMs) {
  const left = [];
  for (let at = fromMs; at < toMs; at += 250) left.push(...(await reader.read(at, 250)).filter((_, i) => i % 2 === 0));
  const heard = [];
  left.forEach((sample, i) => {
    if (Math.abs(sample) < 0.25) return;
    if (i - (heard.at(-1)?.last ?? -Infinity) > 240) heard.push({ first: i });
    heard.at(-1).last = i;
  });
  return heard.map(({ first, last }) => {
    const tone = left.slice(first, last);
    const rises = tone.filter((sample, i) => sample >= 0 && tone[i - 1] < 0).length;
    const level = Math.sqrt((2 * tone.reduce((sum, sample) => sum + sample ** 2, 0)) / tone.length);
    return { atMs: fromMs + first / 48, lengthMs: tone.length / 48, hertz: (rises * 48_000) / tone.length, level };
  });
}

function expectBeeps(heard, times) {
  expect(heard).toHaveLength(times.length);
  heard.forEach(({ atMs, lengthMs, hertz, level }, i) => {
    expect(Math.abs(atMs - times[i])).toBeLessThan(FRAME_MS);
    expect(Math.abs(lengthMs - 500)).toBeLessThan(FRAME_MS);
    expect(Math.abs(hertz - 600)).toBeLessThan(15);
    expect(level).toBeCloseTo(0.5, 1);
  });
}

const muxed =
  (container, rate, ...codec) =>
  () =>
    clip(`sound.${container}`, { stamps, sound: beeps(rate), extra: ['-c:a', ...codec] });
const inHikvision =
  (options, ...encoding) =>
  () =>
    save('a.mp4', hikvision(codedFrames(stamps), { ...options, sound: beepSlices(...encoding) }));
const ALAW = ['-ar', '8000', '-f', 'alaw'];

describe.each([
  ['aac', 'MP4', muxed('mp4', 44_100, 'aac')],
  ['aac', 'FLV', muxed('flv', 44_100, 'aac')],
  ['pcm_alaw', 'MOV', muxed('mov', 8000, 'pcm_alaw')],
  ['pcm_mulaw', 'AVI', muxed('avi', 8000, 'pcm_mulaw')],
  ['adpcm_g722', 'MKV', muxed('mkv', 16_000, 'g722')],
  ['adpcm_g726', 'AVI', muxed('avi', 8000, 'g726')],
  ['mp2', 'TS', muxed('ts', 48_000, 'mp2')],
  ['mp3', 'MKV', muxed('mkv', 44_100, 'libmp3lame')],
  ['opus', 'MKV', muxed('mkv', 48_000, 'libopus')],
  ['pcm_s16le', 'MKV', muxed('mkv', 22_050, 'pcm_s16le')],
  ['pcm_alaw', 'Hikvision', inHikvision({ header: false }, ...ALAW)],
  ['pcm_mulaw', 'Hikvision', inHikvision({ soundType: 0x91, soundCode: 0x7110 }, '-ar', '8000', '-f', 'mulaw')],
  ['adpcm_g722', 'Hikvision', inHikvision({ soundType: 0x92, header: false }, '-ar', '16000', '-f', 'g722')],
  [
    'adpcm_g726',
    'Hikvision',
    inHikvision({ soundType: 0x96, soundCode: 0x7260, soundBitRate: 32_000 }, '-ar', '8000', '-f', 'g726'),
  ],
  [
    'pcm_alaw',
    'XMeye',
    () => save('a.h264', Buffer.concat(xmeyeParts(codedFrames(stamps), { sound: beepSlices(...ALAW) }))),
  ],
  ['pcm_alaw', 'Dahua', () => save('a.dav', dahua([codedFrames(stamps)], { sound: beepSlices(...ALAW) }))],
])('%s in %s', (codec, _, make) => {
  test('is heard within a frame of its picture, from the start and after a seek', async () => {
    await using recording = await openWhole(make());
    await using reader = new SoundReader(recording);
    expect(recording.info.audio.codec).toBe(codec);
    expectBeeps(await listen(reader, 0, 4000), [1000, 3000]);
    expectBeeps(await listen(reader, 2750, 4000), [3000]);
  });
});

test('sound after a gap stays with its pictures', async () => {
  const gapped = stamps.map((ms) => (ms < 2000 ? ms : ms + 60_000));
  await using recording = await openWhole(
    save('a.mp4', hikvision(codedFrames(gapped), { sound: beepSlices(...ALAW), mediaMs: (_, i) => i * 40 })),
  );
  await using reader = new SoundReader(recording);
  expectBeeps(await listen(reader, 0, 4000), [1000]);
  expectBeeps(await listen(reader, 61_000, 64_000), [63_000]);
});

test('sound that cannot be decoded is named, and is silence rather than noise', async () => {
  await using recording = await openWhole(inHikvision({ soundType: 0x92, soundCode: 0x7221 }, ...ALAW)());
  await using reader = new SoundReader(recording);
  expect([recording.info.audio.codec, await listen(reader, 0, 4000)]).toEqual(['g722.1', []]);
  expect(warningsOf(recording)).toEqual(['sound-unsupported']);
});

test('sound goes on across a join, and into another codec', async () => {
  await using recording = await openWhole({
    path: inHikvision({}, ...ALAW)(),
    more: [save('a_20260301_120004.mp4', readFileSync(clip('a.mp4', { stamps, sound: beeps(44_100) })))],
  });
  await using reader = new SoundReader(recording);
  expectBeeps(await listen(reader, 125, 7875), [1000, 3000, 5000, 7000]);
});

test('sound is whole where a recorder split its files inside a group', async () => {
  const parts = dahuaParts([codedFrames(stamps)], { sound: beepSlices(...ALAW) });
  const [path, ...more] = [parts.slice(0, 28), parts.slice(28)].map((own) => save('a.dav', Buffer.concat(own)));
  await using recording = await openWhole({ path, more });
  await using reader = new SoundReader(recording);
  expectBeeps(await listen(reader, 0, 4000), [1000, 3000]);
});

describe('sound with no pictures', () => {
  const slices = beepSlices(...ALAW);
  const plain = (...encoding) =>
    execFileSync('ffmpeg', ['-v', 'error', '-f', 'lavfi', '-i', beeps(48_000), '-t', '4', ...encoding, '-']);
  const silent = stamps.map((ms, i) => ({ ms, key: i % 25 === 0, codec: 'h264', data: Buffer.alloc(0) }));
  const dhav = (ms, number) =>
    dahuaFrame({
      type: 0xf0,
      number,
      clockMs: NOON + ms,
      counter: ms,
      blocks: [0x83, 1, 0x0e, 2],
      data: slices(null, number),
    });

  test.each([
    ['wav', 'name', () => plain('-f', 'wav')],
    ['mp3', 'name', () => plain('-f', 'mp3')],
    ['aac', 'name', () => plain('-f', 'adts')],
    ['matroska', 'name', () => plain('-c:a', 'libopus', '-f', 'matroska')],
    ['hikvision-ps', 'stream', () => hikvision(silent, { sound: slices })],
    ['gb28181-ps', 'name', () => hikvision(silent, { sound: slices, header: false, clock: () => null })],
    ['dahua-dav', 'stream', () => Buffer.concat(stamps.map(dhav))],
    [
      'dahua-talk',
      'name',
      () => Buffer.concat(stamps.flatMap((_, i) => [Buffer.of(0, 0, 1, 0xf0, 0x0e, 2, 64, 1), slices(null, i)])),
    ],
  ])('as %s opens on the clock of its %s', async (format, source, write) => {
    const bytes = write();
    await using recording = await openWhole(save('a_20260301_120000.dat', bytes));
    expect(recording.info).toMatchObject({ format, video: null, start: { at: NOON, source }, warnings: [] });
    expect(Math.abs(recording.table.data.durationMs - 4000)).toBeLessThan(100);
    await using reader = new SoundReader(recording);
    expectBeeps(await listen(reader, 2750, 4000), [3000]);
    expectBeeps(await listen(reader, 0, 4000), [1000, 3000]);
  });
});
