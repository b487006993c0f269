import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { FrameDecoder } from '../../media/decode/frame-decoder.ts';
import { parseCardIndex } from '../../media/sources/card-index.ts';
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
    expect([startOf(recording), recording.table.count, recording.info.audio?.codec]).toEqual([start, frames, sound]);
    expect(warningsOf(recording).filter((code) => !['leading-frames', 'cut-off'].includes(code))).toEqual([]);
    await using decoder = new FrameDecoder(recording);
    for (let frame = 0; frame < frames; frame++) expect((await decoder.decode(frame))?.decodeErrorFlags).toBe(0);
  });

  test.each([
    ['gb28181-ps/dhes_h264.ps', { format: 'gb28181-ps', video: { width: 1920 }, signature: null }],
    ['raw-es/ipcam_720p_one_idr.h264', { format: 'h264', video: { width: 1280 }, pace: { rate: 25, from: 'stream' } }],
    ['signing/onvif_test_signed_h265.mp4', { format: 'mp4', video: { codec: 'h265' }, signature: 'onvif-media' }],
  ])('%s opens, and has no clock in its stream', async (name, info) => {
    await using recording = await openWhole(join(SAMPLES, name));
    expect(recording.info).toMatchObject(info);
    expect(recording.info.start.source).not.toBe('stream');
    await using decoder = new FrameDecoder(recording);
    for (const frame of recording.table.data.times.keys())
      expect((await decoder.decode(frame))?.decodeErrorFlags).toBe(0);
  });

  test("a card's index gives its 2131 finished recordings and the one being written, and none of the stale", () => {
    const records = parseCardIndex(gunzipSync(readFileSync(join(SAMPLES, 'hikvision-sd/index00.bin.gz'))));
    const days = records.map(({ start }) => new Date(start).toISOString().slice(0, 10)).sort();
    expect([records.length, days[0], days.at(-1)]).toEqual([2132, '2025-04-26', '2025-05-25']);
    expect(records.filter(({ range }) => !range.to)).toMatchObject([{ file: 42, range: { from: 188_350_464 } }]);
  });
});
