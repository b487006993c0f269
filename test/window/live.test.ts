import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test } from 'vitest';
import { CELLS, readBand } from '../../bench/instruments/barcode.ts';
import { fromFile, gstreamerCamera } from '../../bench/instruments/camera.ts';
import { commandOf, familyOf } from '../../bench/instruments/processes.ts';
import { VirtualScreen } from '../../bench/instruments/virtual-screen.ts';
import { namedClip } from '../support/cameras.ts';
import { newFolder } from '../support/files.ts';
import { judgePicture } from '../support/media.ts';
import { look } from '../support/pixels.ts';
import { cameraFrames, scriptedCamera } from '../support/scripted-camera.ts';
import { sharedWindowWith } from '../support/shared-window.ts';
import { listen, tapSpeaker } from '../support/speaker.ts';
import { judge, shared, TONE_HERTZ, toneClip } from '../support/streams.ts';
import { chooseFromMenu, drivenWindow, newPage } from '../support/window.ts';
import { yagura } from '../support/yagura.ts';

const app = sharedWindowWith({ before: (page) => page.addInitScript(tapSpeaker) });
// A tile whose camera has gone would go on calling it.
afterEach(() => app.ctl('close-all').catch(() => undefined));

const PASSWORD = 'a@b#c%0X/?';
const msOn = async (app, tile = 1) => Number((await app.stamps())[tile]?.split('@')[1]);
const moves = async (app, tile) => {
  await expect.poll(() => msOn(app, tile)).toBeGreaterThanOrEqual(0);
  await expect.poll(() => msOn(app, tile)).toBeGreaterThan((await msOn(app, tile)) + 100);
};

test('a camera is tested and opened from the dialog, beside a file, and its password stays in the engine', async () => {
  const login = { user: 'admin', password: PASSWORD, algorithm: 'md5' };
  using camera = await scriptedCamera({ login, challenges: ['MD5'] });
  const received = [];
  const before = (page) =>
    page.on('websocket', (socket) => socket.on('framereceived', ({ payload }) => received.push(payload)));
  await using app = await drivenWindow(['--paused', `rtsp://admin:wr0ng@${camera.host}/cam`, namedClip(2).path], {
    before,
  });
  const { page } = app;
  await app.tile(1).getByText('turned down the user name or password').waitFor();
  await app.tile(1).getByRole('button', { name: 'Change address or login…' }).click();
  await page.getByLabel('Password', { exact: true }).fill(PASSWORD);
  await page.getByRole('button', { name: 'Test' }).click();
  await page.getByText(/It works: H.264, 320×180/).waitFor();
  await page.keyboard.press('Escape');

  await page.keyboard.press('Control+u');
  await page.getByLabel('Address', { exact: true }).fill(`rtsp://admin:${PASSWORD}@${camera.host}/x`);
  await page.getByLabel("Maker's template").selectOption('Dahua');
  expect(await page.getByLabel('Address', { exact: true }).inputValue()).toBe(
    `rtsp://${camera.host}/cam/realmonitor?channel=1&subtype=0`,
  );
  await page.getByRole('button', { name: 'Open', exact: true }).click();
  await moves(app, 3);
  expect([(await app.stamps())[2], camera.refused]).toEqual(['2@0', 1]);

  await page.keyboard.press('Control+u');
  await page.getByRole('button', { name: `rtsp://admin@${camera.host}/cam/realmonitor` }).waitFor();
  await app.ctl('add', `rtsp://admin:${PASSWORD}@${camera.host}/cam`);
  await moves(app, 1);
  const { home } = app.engine;
  await app.ctl('save-workspace', join(home, 'a.yagura'));
  const written = ['a.yagura', 'addresses.json', 'logins.json', 'playlist.json', 'logs/yagura.log'].map((name) =>
    readFileSync(join(home, name), 'utf8'),
  );
  expect([...received, ...written].filter((text) => /wr0ng|a@b|a%40b/.test(text))).toEqual([]);
});

test('a live tile is zoomed, captured, stepped back through, marked when lost, and returns to the present', async () => {
  using camera = await scriptedCamera({ frames: cameraFrames({ gop: 250 }) });
  using silent = await scriptedCamera({ mute: true });
  await app.launch([camera.url, silent.url], { paused: false });
  const { page } = app;
  const tile = async () => (await app.ctl('state')).tiles[0];
  await chooseFromMenu(page, 'Live', 'Show frame rate, bit rate and delay');
  await app
    .tile(1)
    .getByText(/25\.0 frames\/s · \d+ kbit\/s · \d+ ms/)
    .waitFor();
  await app.ctl('capture-folder', newFolder());
  await app.ctl('magnify', 2);
  await page.locator('.tile-navigator').waitFor();

  // With the camera held, the picture on screen is known.
  camera.paused = true;
  await expect.poll(() => msOn(app)).toBe(camera.sent);
  await app
    .tile(1)
    .getByText(/Lost at \d\d:/)
    .waitFor();
  expect(judgePicture((await app.ctl('capture')).output)).toMatchObject({ ms: camera.sent, width: 320 });
  const burstFrom = camera.sent;
  camera.paused = false;
  await expect.poll(() => msOn(app)).toBeGreaterThan(burstFrom + 3500);
  await expect.poll(async () => (await tile()).live.delayMs).toBeLessThan(500);

  await page.keyboard.press('Space');
  await app.tile(1).getByText('REPLAY').waitFor();
  await app.ctl('step', -1);
  const [stamp, { time }] = [await msOn(app), await tile()];
  await app.ctl('step', -60);
  expect([await msOn(app), Date.parse((await tile()).time)]).toEqual([
    stamp - 2400,
    expect.closeTo(Date.parse(time) - 2400, -2.3),
  ]);
  await app.ctl('first-frame');
  expect(await msOn(app)).toBe(0);
  await page.getByRole('group', { name: 'Playback controls' }).getByRole('button', { name: 'Back to live' }).click();
  await expect.poll(() => msOn(app)).toBeGreaterThan(stamp + 100);

  camera.switchOff();
  await app.tile(1).getByText('refused the connection').waitFor();
  camera.frames = cameraFrames({ camera: 7, size: '480x360' });
  await camera.switchOn();
  await expect.poll(async () => (await app.stamps())[1]).toMatch(/^7@/);
  await page.getByText('H.264, 480×360').waitFor();
  await app.tile(2).getByText('is silent').waitFor();
});

test('a frame of one replay is never given the time of that frame in the next', async () => {
  using camera = await scriptedCamera();
  await app.launch([camera.url], { paused: false });
  await moves(app, 1);
  const tile = async () => (await app.ctl('state')).tiles[0];
  await app.ctl('pause');
  await app.ctl('last-frame');
  expect((await tile()).frame).toBeGreaterThan(0);
  // With no camera, no new picture takes its place.
  camera.switchOff();
  await expect.poll(async () => (await tile()).live.state).not.toBe('live');
  await app.ctl('go-live');
  await expect.poll(tile).toMatchObject({ live: { held: false }, frame: null });
});

test("a camera's own boxes sit on their pictures, though they come split and 300 ms late", async () => {
  // The box crosses the picture in four seconds, so its place says which picture it is about.
  const leftAt = (ms) => (ms % 4000) / 5000;
  const metadata = (ms, utc) =>
    `<tt:MetadataStream><tt:VideoAnalytics><tt:Frame UtcTime="${utc}"><tt:Object><tt:Appearance><tt:Shape><tt:BoundingBox left="${leftAt(ms + 20) * 2 - 1.008}" right="${leftAt(ms + 20) * 2 - 0.8}" top="-0.4" bottom="-0.8"/></tt:Shape></tt:Appearance></tt:Object></tt:Frame></tt:VideoAnalytics></tt:MetadataStream>`;
  using camera = await scriptedCamera({
    metadata: (ms, utc) => metadata(ms + 20, new Date(Date.parse(utc) + 20).toISOString()),
  });
  await app.launch([camera.url], { paused: false });
  await app.ctl('overlay', 'objects', 'on');
  const apartMs = async () => {
    const pixels = await look(app.tile(1));
    const { ms } = readBand((cell) => pixels.at((cell + 0.5) / CELLS, 0.5)[1]) ?? {};
    return Math.abs((pixels.boundsOf([0xff, 0x7a, 0xd9], 6)?.[0] - leftAt(ms)) * 5000);
  };
  await expect.poll(apartMs).toBeLessThan(50);
  // The reports about the last pictures came after the stream was held.
  for (const command of [['step', -3], ['last-frame']]) {
    await app.ctl(...command);
    await expect.poll(apartMs).toBeLessThan(25);
  }
});

test('an H.265 camera is decoded by the engine, and heard', async () => {
  const file = toneClip('a.mkv', { seconds: 40, codec: 'h265', extra: ['-c:a', 'pcm_alaw'] });
  await using camera = await gstreamerCamera({
    mounts: { '/a': fromFile(file, 'h265parse ! rtph265pay', 'rtppcmapay') },
  });
  expect((await yagura([`rtsp://${camera.host}/a`, '--transport', 'udp'], { YAGURA_HOME: app.engine.home })).code).toBe(
    0,
  );
  await moves(app, 1);
  expect((await app.ctl('state')).tiles[0].live.protocol).toBe('rtsp/udp');
  await expect.poll(() => app.page.evaluate(listen)).toMatchObject({ hertz: expect.closeTo(TONE_HERTZ, -2) });
});

test.skipIf(process.platform !== 'linux')(
  'a dewarped live tile shows pictures again after the live process is killed',
  async () => {
    using camera = await scriptedCamera();
    await app.launch([camera.url], { paused: false });
    await moves(app, 1);
    for (const command of ['circle 160,90,90', 'dewarp circle-3-ptz']) await app.ctl(...command.split(' '));
    const tile = async () => (await app.ctl('state')).tiles[0];
    const picture = () =>
      app
        .tile(1)
        .locator('video')
        .first()
        .evaluate((video) => video.getVideoPlaybackQuality().totalVideoFrames);

    // While the camera is silent, the new process cannot know the picture's size.
    camera.mute = true;
    process.kill(
      familyOf([app.engine.child.pid]).find((pid) => commandOf(pid).includes('live-process')),
      'SIGKILL',
    );
    await expect.poll(async () => [camera.connections, (await tile()).live.state]).toEqual([2, 'connecting']);
    await app.ctl('look', 40);
    const before = await picture();
    camera.mute = false;
    camera.switchOff();
    await camera.switchOn();
    await expect.poll(tile).toMatchObject({ state: 'picture', playing: true, dewarp: { mode: 'circle-3-ptz' } });
    await expect.poll(picture).toBeGreaterThan(before + 10);
    expect(app.errors).toEqual([]);
  },
);

test('the Shares panel starts, shows, stops and resumes a share, and says when the desktop is one', async () => {
  await using screen = await VirtualScreen.open({ width: 640, height: 480 });
  await using app = await drivenWindow(['--paused', toneClip('gate.mp4')], { env: { DISPLAY: screen.display } });
  const { page } = app;
  const start = async (what) => {
    await chooseFromMenu(page, 'Live', 'Share…');
    await page.getByRole('radio', { name: what }).check();
    await page.getByLabel('Network').selectOption('127.0.0.1');
    await page.getByRole('button', { name: 'Start sharing' }).click();
    await page.getByRole('dialog').waitFor({ state: 'detached' });
    return (await app.ctl('shares')).at(-1).addresses;
  };
  const { page: address } = await start('The selected tile');
  const card = page.getByRole('region', { name: 'gate' });
  await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
  await card.getByRole('group', { name: 'Web page' }).getByRole('button', { name: 'Copy the address' }).click();
  await expect.poll(() => page.evaluate(() => navigator.clipboard.readText())).toBe(address);
  const watching = await fetch(`${address}live.flv`);
  await card.getByText(/1 watching · [1-9]\d* kbit/).waitFor();
  await card.getByRole('button', { name: 'Stop sharing' }).click();
  await watching.arrayBuffer().catch(() => undefined);
  await expect(fetch(address)).rejects.toThrow();
  await card.getByRole('button', { name: 'Share again' }).click();
  await card.getByText('On air').waitFor();
  expect((await fetch(address)).status).toBe(200);

  for (const [what, size] of [
    ['The desktop', '640x480'],
    ['One window', expect.any(String)],
  ]) {
    const { rtsp } = await start(what);
    await app.ctl('fullscreen', 'on');
    await expect.poll(() => page.title()).toContain('The desktop is being shared');
    expect(await judge(rtsp, 0.3, '-an', '-rtsp_transport', 'tcp')).toMatchObject({
      size,
      stamps: expect.toSatisfy(({ length }) => length > 0),
    });
    await page.getByRole('button', { name: 'Stop sharing the desktop' }).click();
    await expect.poll(() => page.title()).toBe('Yagura');
    await app.ctl('fullscreen', 'off');
  }
  await page.getByRole('button', { name: 'Stop and clear all shares' }).click();
  await page.getByText('Give others on your network').waitFor();
});

function readVideo(cells) {
  const video = document.querySelector('video');
  const context = new OffscreenCanvas(cells * 4, 9).getContext('2d');
  context.drawImage(video, 0, 0, cells * 4, 9);
  const { data } = context.getImageData(0, 4, cells * 4, 1);
  return {
    levels: Array.from({ length: cells }, (_, cell) => data[cell * 16 + 9]),
    heard: video.webkitAudioDecodedByteCount > 0,
  };
}

test("a share's web page plays by FLV and by HLS, shows its name as text, and says when the share has gone", async () => {
  await using share = await shared([
    toneClip('a.mkv', { seconds: 40, codec: 'h265', extra: ['-c:a', 'pcm_alaw'] }),
    '--loop',
    '--name',
    '<b>玄関</b>',
  ]);
  await using page = await newPage();
  const asked = [];
  page.on('request', (request) => asked.push(request.url()));
  for (const [mode, file] of [
    ['', 'live.flv'],
    ['?#hls', 'index.m3u8'],
  ]) {
    await page.goto(share.page + mode);
    await page.getByText('Live').waitFor();
    const seen = () =>
      page
        .evaluate(readVideo, CELLS)
        .then(({ levels, heard }) => (heard ? readBand((cell) => levels[cell])?.ms : undefined));
    await expect.poll(seen).toBeGreaterThanOrEqual(0);
    await expect.poll(seen).toBeGreaterThan((await seen()) + 200);
    expect([asked.splice(0).includes(share.page + file), await page.getByRole('heading').innerText()]).toEqual([
      true,
      '<b>玄関</b>',
    ]);
  }
  await page.goto(share.page);
  await page.getByText('Live').waitFor();
  await share[Symbol.asyncDispose]();
  await page.getByText('not being shared').waitFor();
});
