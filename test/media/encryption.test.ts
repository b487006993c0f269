import { createDecipheriv } from 'node:crypto';
import fc from 'fast-check';
import { AV_CODEC_ID_H264 } from 'node-av/constants';
import { describe, expect, test } from 'vitest';
import { steadyStamps } from '../../bench/instruments/footage.ts';
import { hikvisionCipher } from '../../media/formats/program-stream/cipher.ts';
import { IndexCache } from '../../media/index/cache.ts';
import { newFolder, save } from '../support/files.ts';
import { decodedStamps, openWhole, wallTimes } from '../support/media.ts';
import { codedFrames, encrypted, hikvision } from '../support/recorders.ts';

const stamps = steadyStamps(50, 25, 757);

describe.each([
  ['h264', 1],
  ['h264', 0],
  ['h265', 2],
  ['h265', 0],
])('%s encrypted after %d clear bytes', (codec, clearBytes) => {
  const frames = codedFrames(stamps, { codec, size: '640x360', noisy: true, extra: ['-slices', '3'] });
  const path = save('gate.mp4', hikvision(encrypted(frames, 'QWERTY', clearBytes)));

  test('is named as encrypted, and a wrong key as wrong', async () => {
    await expect(openWhole(path)).rejects.toMatchObject({ code: 'encrypted', values: { file: 'gate.mp4' } });
    const keys = Array.from({ length: 64 }, (_, i) => `qwerty${i || ''}`);
    await expect(openWhole(path, 1, { keys })).rejects.toMatchObject({ code: 'wrong-key' });
  });

  test('gives back every byte with the right key among others, and needs it again once cached', async () => {
    const cache = new IndexCache(newFolder());
    await using recording = await openWhole(path, 1, { keys: ['OTHERS', 'ＱＷＥＲＴＹ'], cache });
    expect(recording.info).toMatchObject({ encrypted: true, warnings: [] });
    expect([wallTimes(recording), await decodedStamps(recording)]).toEqual([stamps, stamps]);
    expect(
      Buffer.concat(await recording.packets().read(0, 50)).equals(Buffer.concat(frames.map(({ data }) => data))),
    ).toBe(true);
    await expect(openWhole(path, 1, { cache })).rejects.toMatchObject({ code: 'encrypted' });
  });
});

test('a key changes nothing for a stream in the clear, nor does a wrecked first keyframe make one encrypted', async () => {
  const frames = codedFrames(stamps).map((frame, i) => (i === 0 ? encrypted([frame], 'NOISE', 1)[0] : frame));
  await using recording = await openWhole(save('a.mp4', hikvision(frames)), 1, { keys: ['QWERTY'] });
  expect([recording.info.encrypted, await decodedStamps(recording, [24])]).toEqual([false, [2717]]);
});

test('a start code that is only in the ciphertext does not end a unit', () => {
  const key = Buffer.concat([Buffer.from('a long password, cut')], 16);
  const block = Buffer.from('1111111100000106ffffffffffffffff', 'hex');
  const plain = createDecipheriv('aes-128-ecb', key, null).setAutoPadding(false).update(block);
  const data = Buffer.concat([
    Buffer.from('0000000165', 'hex'),
    plain,
    Buffer.alloc(40, 7),
    Buffer.from('0000016540ff', 'hex'),
  ]);
  const [stored] = encrypted([{ data }], 'a long password, cut', 1);
  expect(stored.data.includes(block)).toBe(true);
  expect(hikvisionCipher('a long password, cut', 1)(AV_CODEC_ID_H264, stored.data)).toEqual(data);
});

test('any bytes decrypt to as many', () => {
  const bytes = fc.array(fc.oneof(fc.constant([0, 0, 1]), fc.array(fc.nat(255), { maxLength: 40 })));
  fc.assert(
    fc.property(bytes, fc.nat(2), (pieces, clearBytes) => {
      const stored = Buffer.from(pieces.flat());
      expect(hikvisionCipher('KEY', clearBytes)(AV_CODEC_ID_H264, stored)).toHaveLength(stored.length);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test('footage that turns encrypted halfway is left out from there, with a warning', async () => {
  const frames = codedFrames(stamps);
  await using recording = await openWhole(
    save('a.mp4', hikvision([...frames.slice(0, 25), ...encrypted(frames.slice(25), 'KEY', 1)])),
  );
  expect([recording.table.count, recording.info.warnings[0].code]).toEqual([25, 'ends-damaged']);
});
