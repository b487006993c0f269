import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { clip, steadyStamps } from '../../bench/instruments/footage.ts';
import { axisTime } from '../../media/formats/ffmpeg/axis-time.ts';
import { onvifStartIn } from '../../media/formats/ffmpeg/onvif-export.ts';
import { namedStart, timeInPath } from '../../media/time/name-time.ts';
import { timeInSubtitles } from '../../media/time/sidecar.ts';
import { newFolder, save } from '../support/files.ts';
import { openWhole, startOf, warningsOf } from '../support/media.ts';
import { NOON } from '../support/recorders.ts';

const video = readFileSync(clip('plain.mp4', { stamps: steadyStamps(50) }));
const seeded = { seed: 3, numRuns: 500 };

describe('a name', () => {
  test.each([
    'D04_20260301120000.mp4',
    '20260301120000_ch01.mp4',
    'Gate_20260301120000_20260301130000_118.mp4',
    '10.0.0.9_01_20260301120000000_MOTION_DETECTION.jpg',
    'NVR_ch5_main_20260301120000_20260301130000.dav',
    'sd/2026-03-01/001/dav/12/12.00.00-12.05.00[M][0@0][0].dav',
    'E:\\2025-01-01\\2026-03-01\\001\\12.00.00-12.05.00[R].h264',
    'RecM03_DST20260301_120000_120130_6D28808_1A2B3C.mp4',
    '20260301_120000_A4D4.mkv',
    '20260301/10.0.0.9_1_S120000E120500.mp4',
    '10.0.0.9_1_s20260301120000e20260301120500.mp4',
    '2026-03-01_12-00-00-left_repeater.mp4',
    '2026_0301_120000_001F.MP4',
    'server-camera-2026-0301-1200.avi',
    'recorder7_camera12_20260301_120000.mkv',
    'a260301_120000_120014.265',
    '玄関_２０２６０３０１_１２００００.mp4',
  ])('%s reads noon', (path) => expect(timeInPath(path).reading).toBe(NOON));

  test.each([
    '2026-03-01/12/porch/00.00.mp4',
    'F4E2C6A1B2C3_0_rotating_1772366400000.ubv',
    '1772366400000_60000.mkv',
    'cam_20260301T120000Z.mp4',
  ])('%s is noon in UTC', (path) => expect(timeInPath(path)).toEqual({ instant: NOON }));

  test.each([
    '00000001541000000.mp4',
    '20261301120000.mp4',
    '20260301.mp4',
    '9920260301120000.mp4',
    '12.00.00-12.05.00[M].dav',
    '20260301120000/a.mp4',
  ])('%s gives no time', (path) => expect(timeInPath(path)).toBeNull());

  test('with the year last is used only when day and month cannot be swapped', async () => {
    expect(timeInPath('25-03-2026_12-00-00.mp4')).toEqual({ reading: NOON + 24 * 864e5 });
    await using recording = await openWhole(save('01-03-2026_12-00-00.mp4', video));
    expect(warningsOf(recording)).toEqual(['file-date', 'ambiguous-date']);
  });

  test("of CamHi's is corrected by its end when the clip began before the alarm", () => {
    expect(
      [14_400, 19_000].map((lengthMs) => namedStart(timeInPath('A260301_120000_120014.265'), lengthMs) - NOON),
    ).toEqual([0, -5000]);
  });
});

describe('subtitles beside a video', () => {
  const cues = (shown) =>
    [0, 1, 2].map((i) => `${i + 1}\n00:00:0${i},250 --> 00:00:0${i + 1},250\n${shown(i)}\n`).join('\n');
  const clean = cues((i) => `2026-03-01 12:00:0${5 + i}`);
  const startWith = async (subtitles, name = 'export') => {
    const folder = newFolder();
    save(`${name}.srt`, subtitles, folder);
    await using recording = await openWhole(save(`${name}.mp4`, video, folder));
    return `${recording.info.start.source} ${startOf(recording)}`;
  };

  test.each([
    ['clean', clean],
    ['with CRLF and a byte-order mark', `\uFEFF${clean.replaceAll('\n', '\r\n')}`],
    ['in UTF-16', Buffer.from(`\uFEFF${clean}`, 'utf16le')],
    [
      'in Shift_JIS',
      Buffer.from(
        cues((i) => `2026\x94N3\x8c\x8e1\x93\xfa 12:00:0${5 + i}`),
        'latin1',
      ),
    ],
    [
      'with markup and a camera name',
      cues((i) => `<font size="28">Camera 2\n2026/03/01 Sun 12:00:0${5 + i} PM</font>`),
    ],
  ])('%s give its start', async (_, subtitles) =>
    expect(await startWith(subtitles)).toBe('sidecar 2026-03-01T12:00:04.750+00:00'),
  );

  test('with no date take it from the name', async () => {
    expect(
      await startWith(
        cues((i) => `12:00:0${5 + i}`),
        'a_20260301_120000',
      ),
    ).toBe('sidecar 2026-03-01T12:00:04.750+00:00');
  });

  test.each([
    ['speech', cues(() => 'Who is there?')],
    ['a counter', cues((i) => `00:00:0${i}`)],
    ['a clock that does not run with the video', cues((i) => `2026-03-01 1${i}:00:00`)],
  ])('that are %s are not taken for a clock', async (_, subtitles) => {
    expect(await startWith(subtitles, 'a_20260301_120000')).toBe('name 2026-03-01T12:00:00.000+00:00');
  });
});

function box(type, ...parts) {
  const bytes = Buffer.concat([Buffer.from(`size${type}`), ...parts]);
  bytes.writeUInt32BE(bytes.length);
  return bytes;
}
const number = (bytes, value) => Buffer.from(value.toString(16).padStart(bytes * 2, '0'), 'hex');
const since1601 = (ms) => number(8, BigInt(ms - Date.UTC(1601, 0)) * 10_000n);
const cstb = (ms) => box('cstb', number(4, 2), number(4, 1), since1601(ms), number(4, 2), since1601(ms + 999));
const signed = box(
  'meta',
  number(4, 0),
  cstb(NOON),
  box('ipro', number(6, 1), box('sinf', box('schi', cstb(NOON + 120)))),
);

test.each([
  ['cstb', box('meta', number(4, 0), cstb(NOON + 120))],
  ["a later signer's cstb", signed],
  ['sumi', box('meta', number(4, 0), box('sumi', Buffer.alloc(48), since1601(NOON + 120), Buffer.alloc(12)))],
])('an ONVIF export starts when its %s says, not when it was exported', async (_, meta) => {
  const extra = ['-movflags', 'frag_keyframe+empty_moov', '-metadata', 'creation_time=2026-04-01T00:00:00Z'];
  await using recording = await openWhole(
    save('a.mp4', Buffer.concat([readFileSync(clip('f.mp4', { stamps: steadyStamps(50), extra })), meta])),
  );
  expect([recording.info.start.source, startOf(recording)]).toEqual(['container', '2026-03-01T12:00:00.120+00:00']);
});

const axisData = Buffer.concat([
  Buffer.alloc(16, 0xaa),
  Buffer.from('00060a00000003000a', 'hex'),
  Buffer.from('000d0a01', 'hex'),
  number(4, NOON / 1000),
  Buffer.of(32, 1, 1, 1, 1),
]);

test("Axis's time is found after another item that has an escape byte", () =>
  expect(axisTime(axisData)).toBe(NOON + 320));

test.each([
  ['Axis user data', axisData, axisTime],
  ['an ONVIF box', signed, (bytes) => onvifStartIn(bytes, 1)],
  [
    'subtitles',
    Buffer.from('1\n00:00:01,000 --> 00:00:02,000\n2026-03-01 12:00:00\n'),
    (bytes) => timeInSubtitles(String(bytes))?.reading ?? null,
  ],
  [
    'a path',
    Buffer.from('2026-03-01/12/A260301_120000_120014.265'),
    (bytes) => Object.values(timeInPath(String(bytes)) ?? {}).find(Number.isFinite) ?? null,
  ],
])('%s, changed and cut anywhere, gives a printable time or none', (_, whole, read) => {
  fc.assert(
    fc.property(
      fc.array(fc.tuple(fc.nat(whole.length - 1), fc.nat(255)), { maxLength: 4 }),
      fc.nat(whole.length * 2),
      (changes, length) => {
        const bytes = Buffer.from(whole);
        for (const [at, byte] of changes) bytes[at] = byte;
        const time = read(bytes.subarray(0, length));
        return time === null || /^\d{4}-/.test(new Date(time).toISOString());
      },
    ),
    seeded,
  );
});

test.each([
  ['2026-03-01 01-00-07 PM.mp4', 13],
  ['2026-03-01_12.00.07am.mp4', 0],
  ['srv01-cam2001-2026-0301-130007.mp4', 13],
  ['玄関 2026年3月1日13時00分07秒.mp4', 13],
  ['2026-03-01/001/jpg/13/00/07[M][0@0][0].jpg', 13],
  ['2026-03-01/001/jpg/13/13.00.07[M][0@0][0].jpg', 13],
])('%s is seven seconds past hour %d', (name, hour) => {
  expect(timeInPath(`/${name}`)).toEqual({ reading: Date.UTC(2026, 2, 1, hour, 0, 7) });
});
