import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { clip, steadyStamps } from '../../bench/instruments/footage.ts';
import { readKeyFile } from '../../main/engine/keys.ts';
import { combedClip } from '../support/cameras.ts';
import { card, second } from '../support/cards.ts';
import { newFolder, save } from '../support/files.ts';
import { judgePicture } from '../support/media.ts';
import { codedFrames, encrypted, hikvision } from '../support/recorders.ts';
import { yagura } from '../support/yagura.ts';

const info = async (...args) => JSON.parse((await yagura(['info', ...args, '--json'])).stdout);

test('an encrypted file asks for its key, names a wrong one, and opens with --key-file', async () => {
  const path = save('gate.mp4', hikvision(encrypted(codedFrames(steadyStamps(50)), 'QWERTY', 1)));
  const output = join(newFolder(), 'a.png');
  const [none, wrong] = await Promise.all([
    yagura(['info', path]),
    yagura(['info', path, '--key-file', save('k', 'ASDFGH')]),
  ]);
  expect([none.code, none.stderr]).toEqual([1, expect.stringMatching(/gate\.mp4 is encrypted.*--key-file/)]);
  expect([wrong.code, wrong.stderr]).toEqual([1, expect.stringMatching(/^yagura: The key is wrong for gate\.mp4/)]);
  await yagura(['snapshot', path, '--frame', '30', '-o', output, '--key-file', save('k', 'ASDFGH\nQWERTY\n')]);
  expect(judgePicture(output).ms).toBe(1200);
});

test('a key file reads the same however it was saved, and an empty one is refused', async () => {
  for (const bytes of ['QWERTY', '\ufeff\r\n QWERTY \r\n\r\n', Buffer.from('\ufeffQWERTY\r\n', 'utf16le')])
    expect(await readKeyFile(save('key.txt', bytes))).toEqual(['QWERTY']);
  await expect(readKeyFile(save('key.txt', '\n'))).rejects.toMatchObject({ code: 'bad-key-file' });
});

test("info takes a card, a folder of one camera's files, or several files", async () => {
  const folder = newFolder();
  const files = [0, 1].map((n) => save(`a_2026030112000${n}.mp4`, second(n * 1000), folder));
  const [onCard, inFolder, named] = await Promise.all([
    info(
      card([{ live: [0] }, { channel: 2, live: [0, 86_400_000, 86_405_000] }]),
      '--channel',
      '2',
      '--day',
      '2026/3/2',
    ),
    info(folder),
    info(...files, '--sha256'),
  ]);
  expect(onCard).toMatchObject({
    channels: 2,
    recordings: [{ end: '2026-03-02T12:00:01.000+00:00' }, { start: '2026-03-02T12:00:05.000+00:00' }],
  });
  expect(inFolder).toMatchObject({ video: { frames: 50 }, gaps: [], signature: null });
  expect(named.checksums).toEqual(
    files.map((path) => ({ path, sha256: createHash('sha256').update(readFileSync(path)).digest('hex') })),
  );
  save('b.mp4', second(0), folder);
  expect((await yagura(['info', folder])).stderr).toContain('holds 2 separate recordings');
});

test("--fps replaces an assumed rate, and a maker's signature is reported as not verified", async () => {
  const signing = Buffer.concat([Buffer.of(0, 0, 0, 1, 6, 5, 17), Buffer.from('Signed Video...0'), Buffer.of(1, 0x80)]);
  const stream = readFileSync(clip('a.h264', { stamps: steadyStamps(50) }));
  expect(await info(save('a.h264', Buffer.concat([signing, stream])), '--fps', '25/2')).toMatchObject({
    video: { frames: 50, rate: 12.5, rateFrom: 'user' },
    duration: 4,
    signature: { scheme: 'axis', verified: false },
  });
});

test('a snapshot is as recorded, or with --deinterlace of the first field', async () => {
  const rows = async (...args) => {
    const output = join(newFolder(), 'a.png');
    await yagura(['snapshot', combedClip(), '--frame', '3', '-o', output, ...args]);
    const pixels = execFileSync('ffmpeg', ['-v', 'error', '-i', output, '-f', 'rawvideo', '-pix_fmt', 'gray', '-']);
    return [pixels.length, pixels[100 * 320] > 128, pixels[101 * 320] > 128];
  };
  expect(await Promise.all([rows(), rows('--deinterlace')])).toEqual([
    [57_600, true, false],
    [57_600, true, true],
  ]);
});
