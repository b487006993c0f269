import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { AV_CODEC_ID_H264, AV_CODEC_ID_HEVC } from 'node-av/constants';
import { describe, expect, test } from 'vitest';
import { makerAddress, parseAddress, streamName, withoutPasswords } from '../../common/address.ts';
import { YaguraError } from '../../common/errors.ts';
import { Addresses } from '../../main/engine/addresses.ts';
import { toAnnexB } from '../../media/formats/bitstream.ts';
import { chooseChallenge, digestResponse, parseChallenges } from '../../streaming/auth.ts';
import { Broadcast } from '../../streaming/broadcast.ts';
import { JpegFinder } from '../../streaming/inputs/motion-jpeg.ts';
import { assembleJpeg } from '../../streaming/rtp/jpeg.ts';
import { parseRtp, parseSenderReport } from '../../streaming/rtp/packet.ts';
import { assembleAac, assembleLatm, assembleUnits, splitUnits } from '../../streaming/rtp/payloads.ts';
import { RtpReceiver } from '../../streaming/rtp/receiver.ts';
import { readDescription } from '../../streaming/rtsp/description.ts';
import { MessageReader } from '../../streaming/rtsp/message.ts';
import { feed, VIEWER_LIMITS } from '../../streaming/share/feed.ts';
import { Timeline } from '../../streaming/timeline.ts';
import { hasSamples, newFolder, SAMPLES } from '../support/files.ts';

const check = (...args) => fc.assert(fc.property(...args), { seed: 5, numRuns: 300 });
const bytes = (options) => fc.uint8Array(options).map((array) => Buffer.from(array));
const cutUp = (data, cuts) =>
  [0, ...cuts.map((cut) => cut % (data.length + 1)).sort((a, b) => a - b)].map((from, i, all) =>
    data.subarray(from, all[i + 1]),
  );

describe('an address', () => {
  test.each([
    ['rtsp://admin:a@b#c%0X/?@10.0.0.5:554/a?b=1', 'a@b#c%0X/?', 'rtsp://admin@10.0.0.5:554/a?b=1'],
    ['RTSP://admin:a%40b%23c%250X%2F%3F@10.0.0.5/a', 'a@b#c%0X/?', 'rtsp://admin@10.0.0.5/a'],
    [' "rtsp://admin:123/x@cam.local/a" ', '123/x', 'rtsp://admin@cam.local/a'],
    ['rtsp://admin:p@ss/word@[::1]:8554/a', 'p@ss/word', 'rtsp://admin@[::1]:8554/a'],
    ['rtsp://a.b:1234/5@nvr.lan/a', '1234/5', 'rtsp://a.b@nvr.lan/a'],
    ['rtsp://admin:12/x@cam/s', '12/x', 'rtsp://admin@cam/s'],
    ['rtsp://admin:1234?a=b@cam.local/s', '1234?a=b', 'rtsp://admin@cam.local/s'],
    ['rtsp://admin:a@b.c?d@cam.local/s', 'a@b.c?d', 'rtsp://admin@cam.local/s'],
    ['srt://h:1?streamid=read:cam:me:pw&x=1', '', 'srt://h:1?streamid=read:cam:me:***&x=1'],
    ['https://h/v?token=AB', '', 'https://h/v?token=***2081'],
    ['rtsp://admin:100%@nvr/玄関 1', '100%', 'rtsp://admin@nvr/%E7%8E%84%E9%96%A2%201'],
    ['http://cam.local:81/video?mail=a@b.example', '', 'http://cam.local:81/video?mail=a@b.example'],
    ['http://10.0.0.5/flv?user=admin&password=s3cret&x=1', '', 'http://10.0.0.5/flv?user=admin&password=***&x=1'],
    ['rtsp://10.0.0.5/user=admin_password=s3cret_channel=1', '', 'rtsp://10.0.0.5/user=admin_password=***_channel=1'],
  ])('typed as %s has the password %j and is shown as %s', (typed, password, shown) => {
    expect(parseAddress(typed)).toMatchObject({ password, shown });
    expect(parseAddress(shown).shown).toBe(shown);
  });

  test('gives back any password, raw or encoded, and never shows it', () =>
    check(fc.string({ minLength: 1, unit: fc.constantFrom(...'ab1.:@#%/?& é') }), (text) => {
      const password = `Z${text}Z`;
      for (const written of [password, encodeURIComponent(password)].filter(
        (each) => each !== password || !/%[\da-f]{2}/.test(each),
      )) {
        expect(parseAddress(`rtsp://me:${written}@192.168.0.9/x`)).toEqual({
          user: 'me',
          password,
          url: 'rtsp://192.168.0.9/x',
          shown: 'rtsp://me@192.168.0.9/x',
        });
        if (!written.includes(' '))
          expect(withoutPasswords(`at rtsp://me:${written}@192.168.0.9/x`)).not.toContain('Z');
      }
    }));

  test.each(['file:///etc/passwd', 'concat://a|b', 'rtsp://', 'rtsp://a:99999/x', 'rtsp://a b/x', 'camera'])(
    '%s is refused',
    (typed) => expect(() => parseAddress(typed)).toThrow('bad-address'),
  );

  test("comes from a maker's template", () =>
    expect([makerAddress('Hikvision', 'h', 12, true), makerAddress('Reolink', 'h', 2, false)]).toEqual([
      'rtsp://h/Streaming/Channels/1202',
      'rtsp://h/h264Preview_02_main',
    ]));

  test('keeps its password past a restart only if asked to, and never in the history', () => {
    const home = newFolder();
    const first = new Addresses(home);
    for (const entry of [
      { address: 'rtsp://a:one@h/1', transport: 'udp' },
      { address: 'http://h/v?pwd=two', remember: true },
    ])
      first.noteOpened(first.enter(entry));
    expect(first.access({ address: 'rtsp://a@h/2' }).password).toBe('one');
    expect(first.access({ address: 'rtsp://a@other/1' }).password).toBe('');
    const second = new Addresses(home);
    expect(second.history.map((entry) => second.access(entry))).toMatchObject([
      { url: 'http://h/v?pwd=two' },
      { password: '', transport: 'udp' },
    ]);
    expect(readFileSync(join(home, 'addresses.json'), 'utf8')).not.toMatch(/one|two/);
    second.forget('http://h/v?pwd=***');
    expect(readFileSync(join(home, 'logins.json'), 'utf8')).not.toContain('two');
  });
});

test.each([
  ['MD5', '8ca523f5e9506fed4657c9700eebdbec'],
  ['SHA-256', '753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1'],
])("Digest with %s gives RFC 7616's example", (algorithm, response) => {
  const [answer] = parseChallenges(
    `Digest username="Mufasa", realm="http-auth@example.org", uri="/dir/index.html", algorithm=${algorithm}, nonce="7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v", nc=00000001, cnonce="f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ", qop=auth`,
  );
  expect(digestResponse(answer, 'Circle of Life', 'GET')).toBe(response);
});

function readAll(chunks) {
  const read = [];
  const reader = new MessageReader(
    { message: (message) => read.push(message), frame: (...frame) => read.push(frame) },
    8192,
  );
  for (const chunk of chunks) reader.push(chunk);
  return read;
}

test('RTSP messages and packets read the same however the bytes are cut', () => {
  const data = Buffer.from(
    'RTSP/1.0 200 OK\r\nA: 1\r\na:2\r\nContent-Length: 3\r\n\r\n$bc\r\n$\x02\0\x02hiOPTIONS * RTSP/1.0\nCSeq: 1\n\n',
  );
  expect(readAll([data])).toMatchObject([
    {
      body: '$bc',
      headers: new Map([
        ['a', '1, 2'],
        ['content-length', '3'],
      ]),
    },
    [2, Buffer.from('hi')],
    { line: 'OPTIONS * RTSP/1.0' },
  ]);
  check(fc.array(fc.nat()), (cuts) => void expect(readAll(cutUp(data, cuts))).toEqual(readAll([data])));
});

test('any bytes give a result or a named refusal', () => {
  const lines = fc.array(
    fc.constantFrom(
      'm=video 0 RTP/AVP 96',
      'm=audio 0 RTP/AVP 97 8',
      'm=video',
      'a=rtpmap:96 H265/0',
      'a=rtpmap:97 MP4A-LATM',
      'a=fmtp:97 config=4',
      'a=fmtp:96 sprop-sps=;;=',
      'a=control:7',
      'a=control',
      'a=rtpmap:96 JPEG',
    ),
  );
  check(fc.array(bytes({ maxLength: 40 })), lines, (payloads, sdp) => {
    for (const assemble of [
      assembleUnits(AV_CODEC_ID_H264),
      assembleUnits(AV_CODEC_ID_HEVC),
      assembleAac(13, 3),
      assembleLatm,
      assembleJpeg([0, 0]),
    ])
      expect(Buffer.concat(assemble(payloads) ?? []).length).toBeLessThan(4000);
    for (const data of payloads) {
      expect(parseRtp(Buffer.concat([Buffer.of(0xb1), data]))?.payload.length ?? 0).toBeLessThanOrEqual(data.length);
      expect(parseSenderReport(Buffer.concat([Buffer.of(0x80, 200), data]))?.reading ?? 0).toBeGreaterThanOrEqual(0);
    }
    for (const [read, refusal] of [
      [() => readAll(payloads), RangeError],
      [() => readDescription({ headers: new Map(), body: sdp.join('\n') }, 'rtsp://h/a', 'h'), YaguraError],
    ]) {
      try {
        read();
      } catch (error) {
        expect(error).toBeInstanceOf(refusal);
      }
    }
  });
});

test('over UDP, pictures come whole and in order through reordering, and a lost packet is told of', () =>
  check(
    fc.array(fc.integer({ min: 3, max: 90 }), { minLength: 45, maxLength: 60 }),
    fc.array(fc.nat(), { maxLength: 8 }),
    fc.boolean(),
    fc.boolean(),
    (sizes, swaps, lose, h265) => {
      const codec = h265 ? AV_CODEC_ID_HEVC : AV_CODEC_ID_H264;
      const pictures = sizes.map((size, i) =>
        toAnnexB([Buffer.from([h265 ? 2 : 0x41, 1, ...Array(size).fill(i + 2)])]),
      );
      const packets = pictures
        .flatMap((picture, i) =>
          splitUnits(codec, picture, 20).map((parts, j, all) => ({
            type: 96,
            timestamp: i,
            marker: j === all.length - 1,
            payload: Buffer.concat(parts),
          })),
        )
        .map((packet, i) => ({ ...packet, sequence: (65_530 + i) & 0xffff }));
      const [lost] = lose ? packets.splice(3, 1) : [];
      for (const at of swaps.map((swap) => 1 + (swap % (packets.length - 2))))
        packets.splice(at, 2, packets[at + 1], packets[at]);
      const [got, losses] = [[], []];
      const receiver = new RtpReceiver({ type: 96, assemble: assembleUnits(codec) }, false, {
        unit: ([data]) => got.push(data),
        loss: () => losses.push(got.length),
      });
      for (const packet of packets) receiver.push(packet);
      expect([got, losses.length > 0]).toEqual([pictures.filter((_, i) => i !== lost?.timestamp), lose]);
    },
  ));

test('JPEG pictures are found between any boundaries, and a thumbnail does not end one', () => {
  const picture = Buffer.from('ffd8ffe10008ffd8ffffffd9ffda00030011ff0022ffd133ffd9', 'hex');
  const stream = Buffer.concat([
    Buffer.from('--x\r\nContent-Length: 1\r\n\r\n'),
    picture,
    picture,
    Buffer.from('\r\n--x\r\n\r\n'),
    picture,
  ]);
  check(fc.array(fc.nat()), (cuts) => {
    const finder = new JpegFinder();
    expect(cutUp(stream, cuts).flatMap((chunk) => finder.push(chunk))).toEqual([picture, picture, picture]);
  });
});

test("a stream's time never goes back or leaps, whatever its source's does", () =>
  check(
    fc.array(fc.oneof({ weight: 9, arbitrary: fc.constant(40) }, fc.constantFrom(-1000, -3e6, 3e6)), { minLength: 2 }),
    (steps) => {
      let [now, source] = [0, 0];
      const timeline = new Timeline(() => now);
      const times = steps.map((step) => ((now += 40), timeline.video((source += step), undefined, false)));
      expect(times).toEqual(steps.map((_, i) => ({ pts: 2000 + 40 * i, dts: 2000 + 40 * i })));
    },
  ));

test('a slow viewer skips to a keyframe within its bound, and one that is stuck is dropped', () => {
  const broadcast = new Broadcast({ ms: 0, bytes: 1 << 30 });
  const viewer = { backlog: 0, most: 0, got: [], dropped: false };
  let frame = 0;
  const outlet = {
    backlog: () => viewer.backlog,
    send: ({ data, dts }) => (
      (viewer.most = Math.max(viewer.most, (viewer.backlog += data.length))),
      viewer.got.push(dts / 40)
    ),
    drop: () => (viewer.dropped = true),
  };
  feed(broadcast, outlet, () => frame * 40);
  const publish = (until) => {
    for (; frame < until; frame++)
      broadcast.publish({ key: frame % 25 === 0, dts: frame * 40, data: { length: 100_000 } });
  };
  publish(60);
  viewer.backlog = 0;
  publish(77);
  expect([viewer.got.slice(19), viewer.dropped]).toEqual([[19, 20, 75, 76], false]);
  publish(1000);
  expect([viewer.most <= VIEWER_LIMITS.backlogBytes + 100_000, viewer.dropped, broadcast.history.length <= 50]).toEqual(
    [true, true, true],
  );
});

describe.skipIf(!hasSamples)("real cameras' replies", () => {
  const folder = join(SAMPLES, 'rtsp-sdp');
  const read = (name) => readAll([readFileSync(join(folder, `${name}.txt`))]);

  test('are each one whole message', () => {
    const names = readdirSync(folder)
      .map((name) => name.slice(0, -4))
      .filter((name) => name !== 'ubiquiti_sdp');
    expect(names.filter((name) => read(name).length !== 1)).toEqual([]);
    expect(chooseChallenge(read('longse_unauthorized')[0].headers.get('www-authenticate')).values.get('nonce')).toBe(
      '98481030',
    );
  });

  test.each([
    ['anjvision_describe', AV_CODEC_ID_HEVC, '/stream0/trackID=1', undefined, false],
    ['dahua_describe_h264_aac_onvif', AV_CODEC_ID_H264, 'proto=Onvif/trackID=0', 'aac 48000', true],
    ['dahua_describe_h265_pcma', AV_CODEC_ID_HEVC, 'subtype=2/trackID=0', 'pcm_alaw 8000', false],
    ['gw_main_describe', AV_CODEC_ID_H264, 'proto=Onvif/video', 'pcm_mulaw 8000', false],
    ['gw_sub_describe', AV_CODEC_ID_H264, 'proto=Onvif/video', undefined, false],
    ['h264dvr_describe', AV_CODEC_ID_H264, '/camera/trackID=3', 'pcm_alaw 8000', false],
    ['hikvision_describe', AV_CODEC_ID_H264, '/101/trackID=1?transportmode=unicast&profile=Profile_1', undefined, true],
    ['ipcam_describe', AV_CODEC_ID_H264, '/asked/trackID=1', undefined, false],
    ['missing_content_type_describe', AV_CODEC_ID_H264, '/asked/streamid=0', 'aac 48000', false],
    ['reolink_describe', AV_CODEC_ID_H264, '_main/trackID=1', 'aac 16000', false],
    ['reolink_describe_control_first', AV_CODEC_ID_H264, '_main/trackID=1', 'aac 16000', false],
    ['ubiquiti_sdp', AV_CODEC_ID_H264, '/asked/trackID=2', 'aac 48000', false],
  ])('%s describes its tracks', (name, codec, ending, sound, hasMetadata) => {
    const message = name.endsWith('sdp')
      ? { headers: new Map(), body: readFileSync(join(folder, `${name}.txt`), 'utf8') }
      : read(name)[0];
    const { video, audio, metadata } = readDescription(message, 'rtsp://127.0.0.1/asked', name);
    expect([
      video.format.codecId,
      video.url.startsWith('rtsp://') && video.url.slice(-ending.length),
      audio && `${audio.format.codec} ${audio.format.sampleRate}`,
      Boolean(metadata),
    ]).toEqual([codec, ending, sound, hasMetadata]);
    expect(video.format.extradata).toMatch(/^AAAAA/);
  });
});

test("a share of a share is not named after the first one's secret", () => {
  const key = '2a7d8f0660bf0fff07d5cdb78c92cc';
  expect([`Gate-${key}`, key, 'stream1'].map((path) => streamName(`rtsp://127.0.0.1:8554/${path}`))).toEqual([
    'Gate',
    'camera',
    'stream1',
  ]);
});
