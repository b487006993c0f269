import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { clip, steadyStamps } from '../../bench/instruments/footage.ts';
import { turnedClip } from '../support/cameras.ts';
import { newFolder, save } from '../support/files.ts';
import { judgePicture } from '../support/media.ts';
import { codedFrames, hikvision } from '../support/recorders.ts';
import { yagura } from '../support/yagura.ts';

const stamps = [...steadyStamps(50, 25, 757), ...steadyStamps(50, 25, 62_757)];
const gapped = save('gate.mp4', hikvision(codedFrames(stamps, { codec: 'h265' }), { sound: () => Buffer.alloc(320) }));

describe('info', () => {
  test("prints one JSON value, with the recorder's clock in this computer's zone", async () => {
    const { stdout, stderr, code } = await yagura(['info', gapped, '--json', '--frames'], { TZ: 'Asia/Tokyo' });
    const info = JSON.parse(stdout);
    expect([code, stderr]).toEqual([0, '']);
    expect(info).toMatchObject({
      format: 'hikvision-ps',
      channels: 1,
      video: { codec: 'h265', width: 320, height: 180, frames: 100 },
      audio: { codec: 'pcm_alaw' },
      start: '2026-03-01T12:00:00.757+09:00',
      end: '2026-03-01T12:01:04.757+09:00',
      clock: 'stream',
      zone: { offset: '+09:00', assumed: true },
      gaps: [{ from: '2026-03-01T12:00:02.757+09:00', to: '2026-03-01T12:01:02.757+09:00' }],
      warnings: [],
    });
    expect(info.frames.slice(49, 51)).toEqual([
      { time: '2026-03-01T12:00:02.717+09:00', key: false },
      { time: '2026-03-01T12:01:02.757+09:00', key: true },
    ]);
  });

  test('speaks English or Japanese', async () => {
    expect((await yagura(['info', gapped])).stdout).toContain('Time from: The stream');
    expect((await yagura(['info', gapped, '--lang', 'ja'])).stdout).toContain('時刻の根拠: 映像ストリーム');
  });
});

describe('snapshot', () => {
  const take = async (file, name, ...args) => {
    const output = join(newFolder(), name);
    return { output, ...(await yagura(['snapshot', file, ...args, '-o', output])) };
  };

  test.each([
    ['a.png', ['--frame', '0'], 757, 'png'],
    ['a.jpg', ['--frame', '99'], 64_717, 'mjpeg'],
    ['a.BMP', ['--at', '12:00:01.796'], 1757, 'bmp'],
    ['a.png', ['--at', '2026-03-01T21:01:03.037+09:00'], 63_037, 'png'],
    ['a.png', ['--at', '1.04'], 1797, 'png'],
  ])('%s %j is exactly that frame, in true colours', async (name, args, ms, codec) => {
    const { output, code } = await take(gapped, name, ...args);
    const picture = judgePicture(output);
    expect([code, picture]).toMatchObject([0, { ms, codec, width: 320, height: 180 }]);
    picture.firstCell.forEach((level, i) => expect(Math.abs(level - [255, 0, 255][i])).toBeLessThan(25));
  });

  test.each([90, 180, 270])(
    'is upright for a file flagged to turn by %d degrees, as FFmpeg turns it',
    async (degrees) => {
      const file = turnedClip(degrees);
      const byFfmpeg = join(newFolder(), 'a.png');
      execFileSync('ffmpeg', ['-v', 'error', '-i', file, '-frames:v', '1', byFfmpeg]);
      for (const picture of [byFfmpeg, (await take(file, 'a.jpg', '--frame', '0')).output]) {
        expect(judgePicture(picture)).toMatchObject({ camera: 1, ms: 0, width: 320, height: 180 });
      }
    },
  );

  test('in a gap gives the frame before it, and says so', async () => {
    const { output, stderr } = await take(gapped, 'a.png', '--at', '12:00:30');
    expect([judgePicture(output).ms, stderr]).toEqual([2717, expect.stringContaining('no footage at that time')]);
  });

  test('has the size that the frame was recorded at', async () => {
    const file = save(
      'a.mp4',
      hikvision([...codedFrames(steadyStamps(25)), ...codedFrames(steadyStamps(25, 25, 1000), { size: '640x360' })]),
    );
    expect(judgePicture((await take(file, 'a.png', '--frame', '24')).output)).toMatchObject({ ms: 960, width: 320 });
    expect(judgePicture((await take(file, 'a.png', '--frame', '30')).output)).toMatchObject({ ms: 1200, width: 640 });
  });

  test.each([
    [['--frame', '100'], 1, 'no frame 100'],
    [['--at', '11:59:59'], 1, 'outside the footage'],
    [['--at', 'soon'], 2, '"soon" is not a time'],
    [['--at', '1', '--frame', '1'], 2, 'cannot be used with'],
    [[], 2, '--frame or --at'],
  ])('%j is refused and writes nothing', async (args, exit, message) => {
    const { output, code, stderr } = await take(gapped, 'a.png', ...args);
    expect([code, stderr, readdirSync(join(output, '..'))]).toEqual([exit, expect.stringContaining(message), []]);
  });

  test('replaces a file only when told to', async () => {
    const output = save('a.png', 'precious');
    expect((await yagura(['snapshot', gapped, '--frame', '0', '-o', output])).stderr).toContain('exists already');
    expect([readFileSync(output, 'utf8'), readdirSync(join(output, '..'))]).toEqual(['precious', ['a.png']]);
    await yagura(['snapshot', gapped, '--frame', '0', '-o', output, '--force']);
    expect(judgePicture(output).ms).toBe(757);
  });
});

describe('bad input gets one line that names the file', () => {
  const mp4 = readFileSync(clip('a.mp4', { stamps: steadyStamps(50) }));
  const pipe = () => {
    const path = join(newFolder(), 'bad.mp4');
    execFileSync('mkfifo', [path]);
    return path;
  };
  test.each([
    ['was not found', () => join(newFolder(), 'bad.mp4')],
    ['is empty', () => save('bad.mp4', '')],
    ['holds no video', () => save('bad.mp4', 'Dear officer,\nthe footage is on the other stick.\n')],
    ['holds no video', () => save('bad.mp4', Buffer.alloc(3e6))],
    ['is an MP4 whose index is missing', () => save('bad.mp4', mp4.subarray(0, 3000))],
    ['has no picture that can be decoded', () => save('bad.mp4', hikvision(codedFrames(steadyStamps(25)).slice(1)))],
    ...(process.platform === 'win32' ? [] : [['is not a file', pipe]]),
  ])('%s', async (cause, make) => {
    const { code, stdout, stderr } = await yagura(['info', make(), '--json']);
    expect([code, stdout]).toEqual([1, '']);
    expect(stderr).toMatch(new RegExp(`^yagura: bad\\.mp4 ${cause}[^\\n]*\\n$`));
  });
});

test.each([
  [['info'], 2],
  [['info', 'a', '--channel', '0'], 2],
  [['--layout', '5'], 2],
  [['ctl', 'dance'], 2],
  [['ctl', 'rate', '121'], 2],
  [['ctl', 'state'], 1],
  [['no-such-file.mp4'], 1],
  [['ctl', 'list'], 0],
  [['--version'], 0],
])('%j exits with %d', async (args, exit) => expect((await yagura(args)).code).toBe(exit));
