import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { FrameDecoder } from '../../media/decode/frame-decoder.ts';
import { hasSamples, SAMPLES } from '../support/files.ts';
import { openWhole, startOf, warningsOf } from '../support/media.ts';

describe.skipIf(!hasSamples)("a real recorder's file", () => {
  test.each([
    ['hikvision-ps/imkh_h265_g711a_a.dat', '1970-01-01T00:21:20.757+00:00', 82, 'pcm_alaw'],
    ['hikvision-ps/imkh_h265_g711a_b.dat', '1970-01-07T23:38:33.079+00:00', 11, 'pcm_alaw'],
    ['dahua-dav/camera_02-URQUIZA_main_20230703192432.dav', '2023-07-03T19:24:31.520-03:00', 82, undefined],
    ['dahua-dav/camera_02-URQUIZA_main_20230703193345.dav', '2023-07-03T19:33:44.120+00:00', 64, undefined],
    ['axis/systime.mkv', '2015-12-01T15:47:24.320+00:00', 36, undefined],
    ['hxvs/A231130_171422_171436.265', '2023-11-30T17:14:22.000+00:00', 175, 'pcm_alaw'],
    ['axis/20220914_093512_A4D4.mkv', '2022-09-14T09:35:12.221+02:00', 59, undefined],
  ])('%s starts at %s and decodes whole', async (name, start, frames, sound) => {
    await using recording = await openWhole(join(SAMPLES, name));
    expect([startOf(recording), recording.index.table.count, recording.info.audio?.codec]).toEqual([
      start,
      frames,
      sound,
    ]);
    expect(warningsOf(recording).filter((code) => !['leading-frames', 'cut-off'].includes(code))).toEqual([]);
    await using decoder = new FrameDecoder(recording.file, recording.format);
    for (let frame = 0; frame < frames; frame++)
      expect((await decoder.decode(recording.index, frame))?.decodeErrorFlags).toBe(0);
  });
});
