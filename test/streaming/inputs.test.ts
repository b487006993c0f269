import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { basename, dirname, join } from 'node:path';
import { describe, test } from 'vitest';
import { cached } from '../../bench/instruments/footage.ts';
import { networkError } from '../../streaming/connect.ts';
import { Hub } from '../../streaming/hub.ts';
import { capture } from '../../streaming/inputs/capture.ts';
import { Replay } from '../../streaming/replay.ts';
import { cameraFrames } from '../support/scripted-camera.ts';
import { hikvision } from '../support/recorders.ts';
import {
  decodeStamps,
  freePort,
  judge,
  shared,
  until,
  nginx,
  pitchOf,
  started,
  stepsOf,
  TONE_HERTZ,
  toneClip,
  watch,
} from '../support/streams.ts';
import { yagura } from '../support/yagura.ts';

// Each stream that FFmpeg reads holds a thread, of which this process has four.
const FILE = toneClip('a.mp4', { rate: 16_000, bFrames: 2 });
const realTime = (...output) => ['-v', 'quiet', '-re', '-stream_loop', '-1', '-i', FILE, ...output];

async function web(respond) {
  const server = createServer(respond);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    host: `127.0.0.1:${server.address().port}`,
    [Symbol.dispose]: () => (server.close(), server.closeAllConnections()),
  };
}

function piped(response, type, ...output) {
  const { stdout } = spawn('ffmpeg', realTime(...output, '-'), { stdio: ['ignore', 'pipe', 'ignore'] });
  stdout.pipe(response.writeHead(200, { 'Content-Type': type }).on('close', () => stdout.destroy()));
}

async function expectWhole(expect, hub, protocol, sound = true) {
  await expect.poll(() => hub.status.state).toBe('live');
  const stamps = await decodeStamps(await hub.gather(40));
  expect([hub.status.protocol, stepsOf(stamps.slice(0, 35))]).toEqual([protocol, [40]]);
  if (!sound) return;
  await using heard = new Replay(hub).sound();
  expect(
    pitchOf(
      (await heard.read(300, 600)).filter((_, i) => i % 2),
      48_000,
    ),
  ).toBeCloseTo(TONE_HERTZ, -1.5);
}

describe('a stream is read whole', () => {
  test.concurrent('over RTMP', async ({ expect }) => {
    const port = await freePort();
    await using _server = await nginx(port);
    await using _publisher = started('ffmpeg', realTime('-c', 'copy', '-f', 'flv', `rtmp://127.0.0.1:${port}/live/a`));
    using hub = watch(`rtmp://127.0.0.1:${port}/live/a`);
    await expectWhole(expect, hub, 'rtmp');
  });

  test.concurrent('over SRT, with its passphrase', async ({ expect }) => {
    const address = `srt://127.0.0.1:${await freePort()}?passphrase=0123456789`;
    await using _sender = started('ffmpeg', realTime('-c', 'copy', '-f', 'mpegts', `${address}&mode=listener`));
    // It is read in another process, since SRT's threads would make this one's next `fork` hang.
    await using relay = await until(() => shared([address]).catch(() => null));
    const { stamps, hertz } = await judge(relay.rtmp, 1.5);
    expect([stepsOf(stamps.slice(0, -3)), hertz]).toEqual([[40], expect.closeTo(TONE_HERTZ, -1.7)]);
  });

  test.concurrent('as Motion JPEG behind a login and a redirect', async ({ expect }) => {
    using server = await web(({ url, headers }, response) => {
      if (url === '/') response.writeHead(302, { Location: '/video' }).end();
      else if (headers.authorization !== `Basic ${btoa('me:a@b')}`)
        response.writeHead(401, { 'WWW-Authenticate': 'Basic realm="x"' }).end();
      else piped(response, 'multipart/x-mixed-replace;boundary=ffmpeg', '-an', '-f', 'mpjpeg');
    });
    using hub = watch(`http://me:a@b@${server.host}/`);
    await expectWhole(expect, hub, 'http', false);
  });

  test.sequential('as HTTP-FLV', async ({ expect }) => {
    using server = await web((_, response) => piped(response, 'video/x-flv', '-c', 'copy', '-f', 'flv'));
    using hub = watch(`http://${server.host}/a.flv`);
    await expectWhole(expect, hub, 'http-flv');
  });

  test.concurrent.for(['mpegts', 'fmp4'])('as HLS in %s, in real time and to its end', async (type, { expect }) => {
    const list = cached(`${type}.m3u8`, [FILE, 1], (path) => {
      const parts = join(dirname(FILE), `${type}%d.${type === 'fmp4' ? 'm4s' : 'ts'}`);
      execFileSync('ffmpeg', [
        '-v',
        'error',
        '-i',
        FILE,
        '-t',
        '2',
        '-c',
        'copy',
        '-hls_time',
        '1',
        '-hls_segment_type',
        type,
        '-hls_fmp4_init_filename',
        join('..', basename(dirname(FILE)), 'init.mp4'),
        '-hls_segment_filename',
        parts,
        path,
      ]);
    });
    using server = await web(({ url }, response) =>
      response.end(readFileSync(url === '/a' ? list : join(dirname(FILE), basename(url)))),
    );
    using hub = watch(`http://${server.host}/a`);
    await hub.ready();
    expect(hub.pictures().length).toBeLessThan(45);
    await expect.poll(() => hub.status.state).toBe('ended');
    expect(stepsOf((await decodeStamps(hub.pictures())).slice(0, 48))).toEqual([40]);
  });
});

test("a recorder's file at a web address is fetched, and keeps its true time", async ({ expect }) => {
  using server = await web((_, response) => response.end(hikvision(cameraFrames().slice(0, 50))));
  const { stdout } = await yagura(['info', `http://${server.host}/..%2F..%2Fgate.mp4`, '--json']);
  expect(JSON.parse(stdout)).toMatchObject({
    start: '2026-03-01T12:00:00.000+00:00',
    video: { frames: 50 },
    recordings: [{ path: expect.stringMatching(/downloads\/\w+\/[^/]*gate\.mp4$/) }],
  });
});

test('failures are told apart, and a playlist cannot open a file', async ({ expect }) => {
  using server = await web(({ url }, response) => {
    if (url === '/page') response.end('<html>');
    else if (url === '/list')
      response.end(`#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\nfile://${FILE}\n#EXT-X-ENDLIST\n`);
    else response.writeHead(Number(url.slice(-3)), { 'WWW-Authenticate': 'Basic realm="x"' }).end();
  });
  const [closed, { host }] = [`127.0.0.1:${await freePort()}`, server];
  const cases = {
    [`http://${host}/404`]: 'no-stream',
    [`http://${host}/401`]: 'login-needed',
    [`http://a:b@${host}/401`]: 'wrong-login',
    [`http://${host}/page`]: 'not-stream',
    [`http://${host}/list`]: 'not-stream',
    [`rtsp://${host}/404`]: 'not-stream',
    [`http://${closed}/a`]: 'refused',
    [`rtmp://${closed}/live/a`]: 'refused',
    [`device://${encodeURIComponent(FILE)}`]: 'no-device',
  };
  for (const [address, code] of Object.entries(cases)) {
    using hub = watch(address);
    await expect(hub.ready(), address).rejects.toMatchObject({ code });
  }
  // Looking up a name would reach beyond this computer.
  expect(networkError({ code: 'ENOTFOUND' }, 'cam').code).toBe('no-host');
});

test("a device's pictures are encoded, and go with another device's sound", async ({ expect }) => {
  const device = (url) => ({ format: 'lavfi', url, options: {} });
  const devices = [device(`movie=${FILE},realtime`), device(`sine=${TONE_HERTZ},arealtime`)];
  using hub = new Hub({ name: 'camera', connect: (sink, signal) => capture('camera', devices, sink, signal) });
  const pictures = () => hub.broadcast.history.filter(({ track }) => track === 'video');
  await expectWhole(
    expect,
    Object.assign(hub, {
      gather: (count) =>
        expect
          .poll(() => pictures().length)
          .toBeGreaterThan(count)
          .then(pictures),
    }),
    'lavfi',
  );
});
