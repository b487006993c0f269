import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, test } from 'vitest';
import { CELLS } from '../../bench/instruments/barcode.ts';
import { clip, steadyStamps } from '../../bench/instruments/footage.ts';
import { commandOf, familyOf } from '../../bench/instruments/processes.ts';
import { VirtualScreen } from '../../bench/instruments/virtual-screen.ts';
import { Broadcast } from '../../streaming/broadcast.ts';
import { VideoConversion } from '../../streaming/convert/video.ts';
import { Hub } from '../../streaming/hub.ts';
import { Hubs } from '../../streaming/hubs.ts';
import { filesInput } from '../../streaming/inputs/files.ts';
import { Sharing } from '../../streaming/share/sharing.ts';
import { newFolder, save } from '../support/files.ts';
import { cameraFrames, scriptedCamera } from '../support/scripted-camera.ts';
import {
  decodeStamps,
  firstBytes,
  freePort,
  judge,
  nginx,
  pitchOf,
  run,
  shared,
  stampsIn,
  started,
  stepsOf,
  TONE_HERTZ,
  toneClip,
  until,
  watch,
} from '../support/streams.ts';
import { yagura } from '../support/yagura.ts';

const LOOP_MS = 3000;
const PLAIN = toneClip('a.mp4', { seconds: 3, rate: 48_000, bFrames: 2 });
const RECORDER = toneClip('a.mkv', { seconds: 3, codec: 'h265', extra: ['-c:a', 'pcm_alaw'] });

function expectWhole(expect, { stamps, hertz, codecs, log }, wanted) {
  expect(stamps.length, log).toBeGreaterThan(24);
  expect([stepsOf(stamps.slice(0, -3), LOOP_MS), codecs.join()]).toEqual([[40], wanted]);
  if (wanted.includes(',')) expect(hertz).toBeCloseTo(TONE_HERTZ, -1.7);
}

/** What GStreamer decodes. */
async function throughGstreamer(uri) {
  const video = `videoconvert ! videocrop top=85 bottom=85 ! videoscale add-borders=false ! video/x-raw,format=GRAY8,width=${CELLS * 3},height=1`;
  const audio = 'audioconvert ! audioresample ! audio/x-raw,format=S16LE,rate=8000,channels=1';
  // gst-launch's own linking is not safe from two tracks that appear at once.
  const sinks = [`video-sink=${video} ! fdsink sync=false`, `audio-sink=${audio} ! fdsink fd=3 sync=false`];
  const [bands, sound] = await firstBytes(
    'gst-launch-1.0',
    ['-q', 'playbin', `uri=${uri}`, 'flags=video+audio', ...sinks],
    50 * CELLS * 3,
    24_000,
  );
  return [stepsOf(stampsIn(bands), LOOP_MS), pitchOf(new Int16Array(Uint8Array.from(sound).buffer), 8000)];
}

async function exchange(address, request) {
  const socket = connect(new URL(address).port, '127.0.0.1').on('error', () => undefined);
  socket.write(request);
  const [reply = ''] = await Promise.race([once(socket, 'data'), once(socket, 'close').then(() => [])]).catch(() => []);
  socket.destroy();
  return String(reply).split('\r\n')[0].slice(9, 12);
}

describe.each([
  ['H.264 with B-frames and AAC', PLAIN, 'aac,h264'],
  ['H.265 and G.711', RECORDER, 'hevc,pcm_alaw'],
])('a looped file of %s', (_, file, own) => {
  let share;
  beforeAll(async () => void (share = await shared([file, '--loop'])));
  afterAll(() => share[Symbol.asyncDispose]());

  test.concurrent.for([
    ['rtsp', ['-rtsp_transport', 'tcp']],
    ['rtsp', ['-rtsp_transport', 'udp']],
    ['hls', []],
    ['rtmp', []],
  ])('is read by FFmpeg over %s %j, across its seam', async ([protocol, options], { expect }) =>
    expectWhole(expect, await judge(share[protocol], 4, ...options), protocol === 'rtsp' ? own : 'aac,h264'),
  );

  test.concurrent('is read by rtmpdump', async ({ expect }) => {
    const [bytes] = await firstBytes('rtmpdump', ['-q', '--live', '-r', share.rtmp, '-o', '-'], 150_000);
    expectWhole(expect, await judge(save('a.flv', bytes), 1.2), 'aac,h264');
  });

  test.concurrent.for(['rtsp', 'hls'])('is read by GStreamer over %s', async (protocol, { expect }) => {
    expect(await throughGstreamer(share[protocol])).toEqual([[40], expect.closeTo(TONE_HERTZ, -1.7)]);
  });

  test.concurrent.for(['rtsp', 'hls', 'rtmp'])('is read by Yagura over %s', async (protocol, { expect }) => {
    using hub = watch(share[protocol]);
    expect(stepsOf((await decodeStamps(await hub.gather(30))).slice(0, 25), LOOP_MS)).toEqual([40]);
    expect(hub.packets.some(({ track }) => track === 'audio')).toBe(true);
  });
});

describe.concurrent('a share', () => {
  test('has an address that nobody can guess, list, publish into or leave', async ({ expect }) => {
    await using share = await shared([PLAIN, '--loop', '--name', '../Gate <1>']);
    const { rtsp, rtmp, page } = share;
    const key = new URL(rtsp).pathname.slice(1);
    expect(key).toMatch(/^Gate-1-[\da-f]{30}$/);
    const get = (path, method = 'GET') => exchange(page, `${method} ${path} HTTP/1.1\r\nHost: a\r\n\r\n`);
    const ask = (method, url, more = '') => exchange(rtsp, `${method} ${url} RTSP/1.0\r\nCSeq: 1\r\n${more}\r\n`);
    const paths = ['/', '/Gate-1/', '/api/rpc', `/${key}/../viewer.js`, `/${key}/..%2fmain%2fcli.js`, `/${key}/1.ts`];
    expect(await Promise.all(paths.map((path) => get(path)))).toEqual(paths.map(() => '404'));
    expect(
      await Promise.all([get(`/${key}/`), get(`/${key}/live.flv`, 'POST'), get(`/${key}/${'a'.repeat(9000)}`)]),
    ).toEqual(['200', '405', '431']);
    expect(
      await Promise.all([
        ask('DESCRIBE', rtsp),
        ask('DESCRIBE', rtsp.slice(0, -1)),
        ask('ANNOUNCE', rtsp),
        ask('RECORD', rtsp),
        ask('PLAY', rtsp),
        ask('SETUP', rtsp, 'Transport: RTP/AVP;multicast\r\n'),
        ask('DESCRIBE', rtsp, 'Content-Length: 99999\r\n'),
      ]),
    ).toEqual(['200', '404', '405', '405', '455', '461', '']);
    const intruder = clip('b.mp4', { camera: 9, stamps: steadyStamps(50, 25, 50_000) });
    for (const [format, url] of [
      ['flv', rtmp],
      ['rtsp', rtsp],
    ])
      expect((await run('ffmpeg', ['-i', intruder, '-c', 'copy', '-f', format, url])).failed).toBe(true);
    expectWhole(expect, await judge(rtmp, 1.5), 'aac,h264');
  });

  test('with a password asks for it on every protocol', async ({ expect }) => {
    await using share = await shared([
      PLAIN,
      '--loop',
      '--plain',
      '--name',
      'gate',
      '--password-file',
      save('p.txt', '\ufeffs3cret\r\n'),
    ]);
    const withPassword = (password) => [
      share.rtsp.replace('//', `//any:${password}@`),
      share.hls.replace('//', `//any:${password}@`),
      `${share.rtmp}?password=${password}`,
    ];
    const opens = (urls) =>
      Promise.all(urls.map(async (url) => !(await run('ffprobe', ['-analyzeduration', '100000', url])).failed));
    expect(share.rtsp).toMatch(/\/gate$/);
    expect(await opens([share.rtsp, share.hls, share.rtmp, ...withPassword('wrong')])).toEqual(Array(6).fill(false));
    expect(await opens(withPassword('s3cret'))).toEqual([true, true, true]);
  });

  test('of unlike files plays them once each, in order, from its first viewer', async ({ expect }) => {
    const files = [
      toneClip('a.mp4', { seconds: 1, rate: 48_000 }),
      clip('b.avi', { codec: 'mjpeg', size: '480x272', stamps: steadyStamps(25, 25, 1000) }),
      clip('c.mkv', { codec: 'h265', stamps: steadyStamps(25, 25, 2000) }),
    ];
    await using share = await shared(files);
    const { stamps } = await judge(share.rtsp, 9, '-rtsp_transport', 'tcp');
    expect([stamps[0], stamps.filter((ms, i) => !(ms > (stamps[i - 1] ?? -1))), stamps.length > 70]).toEqual([
      0,
      [],
      true,
    ]);
    expect([(await (await fetch(`${share.page}state.json`)).json()).state, share.child.exitCode]).toEqual([
      'ended',
      null,
    ]);
  });

  test('gives a new viewer the last keyframe at once, and keeps its viewers while its camera is away', async ({
    expect,
  }) => {
    using camera = await scriptedCamera({ frames: cameraFrames({ gop: 1000 }) });
    await using share = await shared([camera.url]);
    await expect.poll(() => camera.sent).toBeGreaterThan(1500);
    // The camera sends nothing more, so these pictures can only be ones that were kept.
    camera.paused = true;
    const patience = { markMs: 60_000, giveUpMs: 60_000, keyMs: 60_000, retryMs: [60_000] };
    using rtsp = watch(share.rtsp, { patience });
    using rtmp = watch(share.rtmp, { patience });
    const list = await (await fetch(share.hls)).text();
    for (const viewer of [rtsp, rtmp]) expect(await decodeStamps(await viewer.gather(3))).toEqual([0, 40, 80]);
    expect((await judge(new URL(/\d+\.ts/.exec(list)[0], share.hls).href, 1, '-an')).stamps[0]).toBe(0);

    camera.switchOff();
    await expect.poll(async () => (await (await fetch(`${share.page}state.json`)).json()).state).toBe('lost');
    Object.assign(camera, { paused: false, frames: cameraFrames({ size: '480x272' }) });
    await camera.switchOn();
    for (const viewer of [rtsp, rtmp])
      await expect.poll(() => viewer.pictures().at(-1)).toMatchObject({ leg: 1, tracks: { video: { width: 480 } } });
    await expect.poll(async () => (await fetch(share.hls)).text()).toContain('#EXT-X-DISCONTINUITY\n');
    expect(camera.connections).toBe(2);
  });

  test('comes back at its addresses when its process is killed', async ({ expect }) => {
    await using share = await shared([PLAIN, '--loop'], { usualPorts: true });
    using viewer = watch(share.rtsp);
    await viewer.ready();
    process.kill(
      familyOf([share.child.pid]).find((pid) => commandOf(pid).includes('live-process')),
      'SIGKILL',
    );
    await expect.poll(() => viewer.pictures().at(-1).leg).toBeGreaterThan(1);
  });

  test('that cannot start says why', async ({ expect }) => {
    const busy = createServer();
    await once(busy.listen(0, '127.0.0.1'), 'listening');
    const refusals = [
      [[PLAIN, '--rtmp-port', String(busy.address().port)], /Port \d+ is in use/],
      [[PLAIN, join(newFolder(), 'gone.mp4')], /gone\.mp4/],
      [
        [PLAIN, '--push', `rtmp://127.0.0.1:${await freePort()}/live/s3cret`],
        /^yagura: rtmp:\/\/127.0.0.1:\d+ refused/,
      ],
      [['desktop'], /no screen/],
    ];
    for (const [args, words] of refusals)
      expect(await yagura(['share', '--bind', '127.0.0.1', ...args], { DISPLAY: '' })).toEqual({
        code: 1,
        stdout: '',
        stderr: expect.stringMatching(words),
      });
    busy.close();
  });

  test('is pushed to nginx, and again after nginx restarts', async ({ expect }) => {
    const port = await freePort();
    await using first = await nginx(port);
    await using _share = await shared([RECORDER, '--loop', '--push', `rtmp://127.0.0.1:${port}/live/a`]);
    expectWhole(expect, await judge(`rtmp://127.0.0.1:${port}/live/a`), 'aac,h264');
    await first[Symbol.asyncDispose]();
    await using _second = await nginx(port);
    expectWhole(expect, await judge(`rtmp://127.0.0.1:${port}/live/a`), 'aac,h264');
  });

  test.for([
    ['rtsp', '/a', ['-rtsp_flags', 'listen'], ''],
    ['srt', '', [], '?mode=listener'],
  ])('is pushed over %s', async ([scheme, path, options, query], { expect }) => {
    const url = `${scheme}://127.0.0.1:${await freePort()}${path}`;
    const heard = judge(url + query, 2, ...options);
    let share;
    await expect
      .poll(async () => (share = await shared([PLAIN, '--loop', '--push', url]).catch(() => null)))
      .not.toBeNull();
    await using _share = share;
    expectWhole(expect, await heard, 'aac,h264');
  });

  test.skipIf(process.platform !== 'linux')('of the desktop shows the chosen area as it moves', async ({ expect }) => {
    await using screen = await VirtualScreen.open({ width: 800, height: 600 });
    const sink = 'videoconvert ! ximagesink force-aspect-ratio=false';
    await using _player = started('env', [
      `DISPLAY=${screen.display}`,
      'gst-launch-1.0',
      ...`filesrc location=${toneClip('a.mp4', { seconds: 60 })} ! decodebin ! ${sink}`.split(' '),
    ]);
    await screen.locate(1);
    await using share = await shared(['desktop', '--area', '0,0,320,180', '--no-pointer'], {
      env: { DISPLAY: screen.display },
    });
    const { stamps, size } = await judge(share.rtsp, 1.5, '-an', '-rtsp_transport', 'tcp');
    const seen = stamps.filter((ms) => ms !== undefined);
    expect([size, seen.at(-1) > seen[0], seen]).toEqual(['320x180', true, seen.toSorted((a, b) => a - b)]);
  });
});

test.concurrent(
  'a conversion that falls behind keeps every picture of a file, and skips to the present of a stream',
  async ({ expect }) => {
    const input = filesInput('a', [{ path: RECORDER, channel: 1 }], false, { mixedVideo: false, sound: 'none' }, {});
    using hub = new Hub(input);
    const pictures = [];
    hub.broadcast.subscribe((packet) => pictures.length < 60 && pictures.push(packet));
    await until(() => pictures.length === 60);
    const converted = async (fromFiles) => {
      const [broadcast, made] = [new Broadcast({ ms: 0, bytes: Infinity }), []];
      using conversion = new VideoConversion({ value: { broadcast }, [Symbol.dispose]() {} }, 'a', fromFiles);
      conversion.broadcast.subscribe((packet) => made.push(packet));
      for (const picture of pictures) broadcast.publish(picture);
      await until(() => made.at(-1)?.pts === pictures.at(-1).pts);
      return await decodeStamps(made);
    };
    expect([await converted(true), await converted(false)]).toEqual([steadyStamps(60), steadyStamps(10, 25, 2000)]);
  },
);

test.concurrent('converts once for all viewers, and only while someone watches', async ({ expect }) => {
  const sharing = new Sharing({ hubs: new Hubs({}), opening: {}, assets: '' });
  const source = { kind: 'files', sources: [{ path: RECORDER, channel: 1 }], loop: true };
  const { addresses } = (
    await sharing.start({
      id: 'a',
      key: 'a',
      name: 'a',
      source,
      bind: '127.0.0.1',
      ports: { rtsp: 0, http: 0, rtmp: 0 },
    })
  ).state;
  const state = () =>
    expect.poll(() => sharing.states().map(({ viewers, converting }) => [viewers, ...converting].join()));
  using copied = watch(addresses.rtsp);
  await copied.ready();
  await state().toEqual(['1']);
  {
    using first = watch(`${addresses.page}live.flv`);
    await first.gather(30);
    using second = watch(addresses.rtmp);
    const [picture] = await second.gather(1);
    await state().toEqual(['3,video,audio']);
    await expect.poll(() => first.pictures().some(({ data }) => data.equals(picture.data))).toBe(true);
  }
  await state().toEqual(['1']);
  sharing.stop('a');
  await expect.poll(() => copied.status.problem?.code).toBe('refused');
});
