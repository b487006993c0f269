import { execFileSync } from 'node:child_process';
import { readFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { clip, steadyStamps } from '../../bench/instruments/footage.ts';
import { VARIABLE } from '../support/cameras.ts';
import { newFolder, save } from '../support/files.ts';
import { decodedStamps, openWhole, startOf, wallTimes, warningsOf } from '../support/media.ts';

const stamps = steadyStamps(80);
const OUT_OF_ORDER = [79, 0, 41, 40, 39, 19, 20, 21, 58, 59, 60, 61, 61, 1, 78];

describe.each([
  ['mp4', 'h264', {}],
  ['mp4', 'h264', { bFrames: 3, openGop: true }],
  ['mp4', 'h265', { bFrames: 3, openGop: true }],
  ['mp4', 'h264', { bFrames: 2, extra: ['-movflags', 'frag_keyframe+empty_moov'] }],
  ['mp4', 'mpeg4', { bFrames: 2 }],
  ['mov', 'mjpeg', {}],
  ['mkv', 'h264', { bFrames: 2 }],
  ['mkv', 'h265', { bFrames: 3, openGop: true }],
  ['mkv', 'h264', { extra: ['-live', '1'] }],
  ['mkv', 'h265', { extra: ['-pix_fmt', 'yuv444p'] }],
  ['avi', 'h264', {}],
  ['avi', 'h264', { bFrames: 2 }],
  ['avi', 'h264', { bFrames: 3, openGop: true }],
  ['avi', 'h265', { bFrames: 3, openGop: true, extra: ['-tag:v', 'HEVC'] }],
  ['avi', 'mpeg4', { bFrames: 2 }],
  ['avi', 'mjpeg', {}],
  ['ts', 'h264', { bFrames: 2 }],
  ['ts', 'h265', { bFrames: 3, openGop: true }],
  ['flv', 'h264', { bFrames: 2 }],
  ['vob', 'h264', {}],
  ['h264', 'h264', { bFrames: 2 }],
  ['h265', 'h265', { bFrames: 3, openGop: true }],
])('%s with %s %j', (container, codec, options) => {
  test('opens under a wrong extension, with each frame at its time, in any order', async () => {
    const made = clip(`made.${container}`, { stamps, codec, gop: 20, ...options });
    await using recording = await openWhole(save('D04_20260301120000.txt', readFileSync(made)));
    expect(recording.info.video).toMatchObject({ codec, width: 320, height: 180 });
    expect(warningsOf(recording)).toEqual([]);
    expect(wallTimes(recording)).toEqual(stamps);
    expect(await decodedStamps(recording)).toEqual(stamps);
    for (const how of [{}, { alone: true }, { threads: 2 }]) {
      expect(await decodedStamps(recording, OUT_OF_ORDER, how)).toEqual(OUT_OF_ORDER.map((frame) => stamps[frame]));
    }
  });
});

test.each(['mp4', 'mkv'])('a variable rate in %s keeps every frame at its own time, with no gap', async (container) => {
  const uneven = VARIABLE.stampsOf(80);
  await using recording = await openWhole(
    clip(`v_20260301_120000.${container}`, { stamps: uneven, timing: VARIABLE.timing, bFrames: 2 }),
  );
  expect(wallTimes(recording)).toEqual(uneven);
  expect(recording.table.data.holes).toEqual([]);
});

test('a long pause is a gap, but a slower rate is not', async () => {
  const timing = 'if(lt(N,20),40*N,if(lt(N,40),10000+40*N,11600+2000*(N-40)))';
  await using recording = await openWhole(clip('pause.mkv', { stamps: steadyStamps(50), timing }));
  expect(recording.table.data.holes).toEqual([{ from: 800, to: 10_800, damaged: false }]);
});

test('frames behind an edit list are shown, before the start that the name gives', async () => {
  const cut = join(newFolder(), 'cut_20260301_120001.mp4');
  execFileSync('ffmpeg', ['-v', 'error', '-ss', '1', '-i', clip('whole.mp4', { stamps, gop: 20 }), '-c', 'copy', cut]);
  await using recording = await openWhole(cut);
  expect(wallTimes(recording)).toEqual(stamps.slice(20));
  expect(await decodedStamps(recording)).toEqual(stamps.slice(20));
});

describe('the start time', () => {
  const dated = (name, time) => clip(name, { stamps, extra: ['-metadata', `creation_time=${time}`] });

  test('comes from the container before the name, and a disagreement is reported', async () => {
    await using recording = await openWhole(dated('cam_20260301_120000.mp4', '2026-03-05T08:07:00Z'));
    expect([startOf(recording), recording.info.start.source]).toEqual(['2026-03-05T08:07:00.000+00:00', 'container']);
    expect(warningsOf(recording)).toEqual(['name-disagrees']);
  });

  test("has the camera's zone when the name is the container's time in that zone", async () => {
    await using recording = await openWhole(dated('cam_20260301_120000.mkv', '2026-03-01T03:00:00.250Z'));
    expect([startOf(recording), recording.info.start.known]).toEqual(['2026-03-01T12:00:00.250+09:00', 'both']);
  });

  test("falls back on the file's date as the end, and says so", async () => {
    const path = save('export.mp4', readFileSync(clip('whole.mp4', { stamps, gop: 20 })));
    utimesSync(path, new Date(), new Date('2026-03-01T12:00:10Z'));
    await using recording = await openWhole(path);
    expect([startOf(recording), warningsOf(recording)]).toEqual(['2026-03-01T12:00:06.800+00:00', ['file-date']]);
  });
});

test('a playlist is not followed to the files that it names', async () => {
  const folder = newFolder();
  save('a.ts', readFileSync(clip('a.ts', { stamps })), folder);
  for (const text of [
    "ffconcat version 1.0\nfile 'a.ts'\n",
    '#EXTM3U\n#EXT-X-TARGETDURATION:4\n#EXTINF:3,\na.ts\n#EXT-X-ENDLIST\n',
  ]) {
    await expect(openWhole(save('list.m3u8', text, folder))).rejects.toMatchObject({ code: 'not-video' });
  }
});

test.each(['a #1 100% [b].mkv', '玄関 カメラ.mkv', 'concat:x|y.mkv', '%03d.mkv'])('%s is only a name', async (name) => {
  await using recording = await openWhole(save(name, readFileSync(clip('a.mkv', { stamps }))));
  expect(await decodedStamps(recording, [50])).toEqual([2000]);
});

test('an MP4 that is cut off after its index plays to its last whole frame, with a warning', async () => {
  const whole = readFileSync(clip('fast.mp4', { stamps, extra: ['-movflags', 'faststart'] }));
  await using recording = await openWhole(save('a_20260301_120000.mp4', whole.subarray(0, whole.length * 0.7)));
  expect(warningsOf(recording)).toEqual(['cut-off']);
  expect(await decodedStamps(recording)).toEqual(stamps.slice(0, recording.table.count));
});

test.each([
  ['mp4', []],
  ['mkv', []],
  ['avi', []],
  ['h264', ['uncounted']],
])('a wiped stretch of a %s file is damage, and moves no later time unless it says so', async (extension, more) => {
  const long = steadyStamps(200);
  const options = {
    stamps: long,
    noisy: true,
    ...(extension !== 'h264' && { sound: 'sine', extra: extension === 'avi' ? ['-c:a', 'pcm_alaw'] : [] }),
  };
  const bytes = readFileSync(clip(`a.${extension}`, options));
  await using recording = await openWhole(
    save('a_20260301_120000', bytes.fill(0, bytes.length >> 1, (bytes.length >> 1) + 12_000)),
  );
  const shown = await decodedStamps(recording);
  expect([warningsOf(recording), shown.at(-1)]).toEqual([[...more, 'damaged'], 7960]);
  expect(shown).toEqual(more.length > 0 ? long.filter((ms) => shown.includes(ms)) : wallTimes(recording));
});
