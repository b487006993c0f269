import { basename, join, relative } from 'node:path';
import { DatabaseSync } from 'node:sqlite';
import { describe, expect, onTestFinished, test } from 'vitest';
import { gstreamerCamera, H264 } from '../../bench/instruments/camera.ts';
import { clip, steadyStamps } from '../../bench/instruments/footage.ts';
import { codedFrames } from '../../bench/instruments/hikvision.ts';
import { recorderTaskSchema } from '../../common/api/download-tasks.ts';
import { USUAL_STORAGE } from '../../common/api/recorder.ts';
import { DAY, HOUR, MINUTE } from '../../common/time/units.ts';
import { windowsOf } from '../../downloads/recorders/windows.ts';
import { nextRun } from '../../downloads/tasks.ts';
import { namesIn, noise, ownCertificate, pythonServer, scriptedSite } from '../support/downloads.ts';
import { newFolder, save } from '../support/files.ts';
import { judgePicture } from '../support/media.ts';
import { onvifCamera } from '../support/onvif-camera.ts';
import { scriptedCamera } from '../support/scripted-camera.ts';
import { recordingsIn, siteEngine, smallDisk, stampsOf } from '../support/site.ts';
import { until } from '../support/streams.ts';

// Seven minutes from noon, at a picture a second with a keyframe in every five.
const frames = codedFrames(steadyStamps(420, 1), { gop: 5 });
const dayOf = (at) => new Date(at).toISOString().slice(0, 10);

/** A Hikvision recorder that has those of every day, up to `recorder.untilSecond`. */
async function recorderOf({ engine }, name, options) {
  const framesFor = (request) => {
    const [, minute, second] = /starttime=\d{8}T12(\d\d)(\d\d)/.exec(request);
    return frames.slice(Math.floor((minute * 60 + Number(second)) / 5) * 5, recorder.untilSecond);
  };
  const recorder = await scriptedCamera({ framesFor, aheadMs: 1e6, ...options });
  const { channels } = await engine.saveDevice({ kind: 'hikvision', address: recorder.host, name, channels: 2 });
  const asked = () =>
    recorder.requests
      .filter((each) => each.startsWith('PLAY'))
      .map((each) => /tracks\/(\d)01\?starttime=\d+T(\d+)/.exec(each).slice(1).join('@'));
  return Object.assign(recorder, {
    asked,
    windows: (to) => channels.map(({ id }) => ({ channel: id, from: '12:00', to })),
  });
}

async function ran({ engine }, task, id) {
  const saved =
    id ??
    (await engine.saveDownloadTask(
      recorderTaskSchema.parse({ kind: 'recorder', name: 'Nightly', daysBack: 1, ...task }),
      null,
    ));
  await engine.runDownloadTask(saved, false);
  return { id: saved, outcome: engine.downloadOutcome(saved) };
}

describe.concurrent('downloads from recorders', () => {
  test('cut a window into files at keyframes, work recorders side by side, and fetch only what is missing', async ({
    expect,
  }) => {
    await using site = await siteEngine({});
    using shop = await recorderOf(site, 'Shop', { paused: true });
    using yard = await recorderOf(site, 'Yard', { paused: true });
    const { id, outcome } = await ran(site, {
      fileMinutes: 5,
      cameras: [...shop.windows('12:06'), yard.windows('12:01')[0]],
    });
    await until(() => shop.asked().length > 0 && yard.asked().length > 0);
    expect([shop.asked(), yard.asked()]).toEqual([['1@120000'], ['1@120000']]);
    shop.paused = yard.paused = false;
    expect((await outcome).problems).toEqual([]);
    const files = recordingsIn(join(site.folder, 'Shop/2'));
    const day = /\d{4}-\d\d-\d\d/.exec(relative(site.folder, files[0]))[0];
    expect([dayOf(Date.now() - DAY), dayOf(Date.now() - DAY - 10 * MINUTE)]).toContain(day);
    expect(files.map((path) => basename(path))).toEqual(
      ['120000', '120500'].map((time) => `Shop 2_${day.replaceAll('-', '')}_${time}.mkv`),
    );
    expect(await stampsOf(files)).toEqual([steadyStamps(300, 1), steadyStamps(60, 1, 300_000)]);
    await expect
      .poll(async () => (await site.engine.searchLibrary({ device: 'Shop' })).hits.map(({ clock }) => clock))
      .toEqual(Array(4).fill('name'));

    const { task } = (await site.engine.downloads()).tasks[0];
    const daysBack = Math.round((Date.parse(dayOf(Date.now())) - Date.parse(day)) / DAY);
    await site.engine.saveDownloadTask(
      { ...task, daysBack, cameras: [...shop.windows('12:06'), yard.windows('12:02')[0]] },
      id,
    );
    expect(await (await ran(site, null, id)).outcome).toMatchObject({ known: 2, queued: 1 });
    expect([shop.asked(), yard.asked()]).toEqual([
      ['1@120000', '2@120000'],
      ['1@120000', '1@120100'],
    ]);

    await site.engine.saveStorage({ ...USUAL_STORAGE, folders: [site.folder], keepGb: 1e-9 });
    expect([recordingsIn(site.folder), (await site.engine.fetched('')).files]).toEqual([[], []]);
    expect(await (await ran(site, null, id)).outcome).toMatchObject({ known: 3, files: [] });
  });

  test('take one picture every so many seconds', async ({ expect }) => {
    await using site = await siteEngine({});
    using shop = await recorderOf(site, 'Shop');
    const { files } = await (
      await ran(site, { pictureSeconds: 43, cameras: [shop.windows('12:02')[0]], template: '{channel}/{time}' })
    ).outcome;
    expect(namesIn(site.folder)).toEqual(['.yagura-recordings', '1/120000.jpg', '1/120043.jpg', '1/120126.jpg']);
    expect(files.map(({ path }) => judgePicture(path).ms)).toEqual([0, 43_000, 86_000]);
  });

  test('catch up at the start with a daily run that was missed, by ONVIF replay', async ({ expect }) => {
    // In this zone it is near noon, so the day does not change during the test.
    const aheadHours = 12 - new Date().getUTCHours();
    const env = { TZ: `Etc/GMT${aheadHours > 0 ? '-' : '+'}${Math.abs(aheadHours)}` };
    const noon = Date.parse(`${dayOf(Date.now() + aheadHours * HOUR - DAY)}T12:00Z`) - aheadHours * HOUR;
    const file = clip('a.mp4', { stamps: steadyStamps(70, 1), fps: 1, gop: 5 });
    const mounts = { '/replay': `filesrc location="${file}" ! qtdemux ! ${H264}` };
    await using replay = await gstreamerCamera({ mounts, recordedAt: noon / 1000 });
    const address = `rtsp://${replay.host}/replay`;
    using camera = await onvifCamera({ channels: [{ main: address, replay: address }] });
    await using before = await siteEngine({}, newFolder(), env);
    const { channels } = await before.engine.saveDevice({ kind: 'onvif', address: camera.url, name: 'Gate' });
    const cameras = [{ channel: channels[0].id, from: '12:00', to: '12:01' }];
    const task = recorderTaskSchema.parse({ kind: 'recorder', daysBack: 1, dailyAt: '04:00', cameras });
    await before.engine.saveDownloadTask(task, null);
    await before[Symbol.asyncDispose]();
    expect(recordingsIn(before.folder)).toEqual([]);
    using database = new DatabaseSync(join(before.home, 'downloads.db'));
    database.exec(`UPDATE tasks SET savedAt = savedAt - ${DAY}`);

    await using after = await siteEngine(null, before.home, env);
    await expect.poll(async () => (await after.engine.fetched('')).files).toHaveLength(1);
    expect(await stampsOf(recordingsIn(before.folder))).toEqual([steadyStamps(60, 1)]);
  });

  test.for(['tls', 'starttls'])('send mail by %s, to a server that is trusted', async (security, { expect }) => {
    const certificate = ownCertificate();
    using trusted = await pythonServer('smtp', { security, certificate });
    using other = await pythonServer('smtp', { security, certificate: ownCertificate() });
    await using site = await siteEngine(null, newFolder(), { NODE_EXTRA_CA_CERTS: certificate });
    const { settings } = await site.engine.downloads();
    const mail = { host: '127.0.0.1', security, user: 'guard', password: 'secret', from: '', to: 'a@shop.test' };
    const send = ({ port }) => site.engine.testNotice('mail', { ...settings, mail: { ...mail, port } });
    await expect(send(other)).rejects.toMatchObject({ code: 'notice-failed' });
    await send(trusted);
    await expect.poll(() => [trusted.heard, other.heard]).toMatchObject([[{ to: ['a@shop.test'] }], []]);
  });

  test('go on after being cut off, and tell of trouble by e-mail and webhook', async ({ expect }) => {
    await using site = await siteEngine({});
    using shop = await recorderOf(site, 'Shop', { untilSecond: 20 });
    using smtp = await pythonServer('smtp');
    const posted = [];
    using hook = await scriptedSite((request, response) =>
      request.on('data', (body) => (posted.push(JSON.parse(body)), response.end())),
    );
    const { engine } = site;
    const mail = {
      host: '127.0.0.1',
      port: smtp.port,
      security: 'none',
      user: 'guard',
      password: 'secret',
      from: 'yagura@shop.test',
      to: 'a@shop.test; b@shop.test',
    };
    const settings = { ...(await engine.downloads()).settings, webhook: hook.url, mail };
    await expect(
      engine.testNotice('mail', { ...settings, mail: { ...mail, password: 'wrong' } }),
    ).rejects.toMatchObject({ code: 'notice-failed' });
    await expect(
      engine.testNotice('mail', { ...settings, mail: { ...mail, security: 'starttls' } }),
    ).rejects.toMatchObject({ code: 'notice-failed' });
    await engine.saveDownloadSettings(settings);
    await engine.testNotice('mail', (await engine.downloads()).settings);

    const { outcome } = await ran(site, { name: '店\r\nBcc: c@shop.test', cameras: [shop.windows('12:01')[0]] });
    await until(() => shop.sent === 19_000);
    shop.untilSecond = undefined;
    shop.switchOff();
    await shop.switchOn();
    expect((await outcome).problems).toEqual([]);
    expect([(await stampsOf(recordingsIn(site.folder))).flat(), shop.asked()]).toEqual([
      steadyStamps(60, 1),
      ['1@120000', '1@120020'],
    ]);

    shop.replies = { PLAY: ['RTSP/1.0 457 Invalid Range\r\n\r\n'] };
    await (
      await ran(site, { cameras: [shop.windows('12:01')[1]] })
    ).outcome;
    shop.switchOff();
    await engine.steerDownloads('retry', {});
    await expect
      .poll(() => [posted.map(({ kind }) => kind).sort(), smtp.heard.length])
      .toEqual([['connect', 'cut', 'nothing'], 4]);
    expect(smtp.heard.map(({ subject }) => subject).sort()).toEqual([
      'Yagura: Nightly: Cannot connect',
      'Yagura: Nightly: Nothing recorded',
      'Yagura: Test',
      'Yagura: 店 Bcc: c@shop.test: Cut off',
    ]);
    expect(new Set(smtp.heard.flatMap(({ to }) => to))).toEqual(new Set(['a@shop.test', 'b@shop.test']));
  });

  test('move to the next folder when a disk is full, and say so when all are', async ({ expect, skip }) => {
    using disk = smallDisk(8);
    skip(!disk, 'No small disk can be mounted');
    await using site = await siteEngine({ folders: [disk.path] });
    using shop = await recorderOf(site, 'Shop');
    using hook = await scriptedSite((request, response) =>
      request.on('data', (body) => (hook.kinds.push(JSON.parse(body).kind), response.end())),
    );
    hook.kinds = [];
    await site.engine.saveDownloadSettings({ ...(await site.engine.downloads()).settings, webhook: hook.url });
    const { id, outcome } = await ran(site, { cameras: [shop.windows('12:01')[0]] });
    expect([(await outcome).problems, namesIn(disk.path)]).toMatchObject([
      [{ values: { cause: 'ENOSPC' } }],
      ['.yagura-recordings'],
    ]);
    await expect.poll(() => hook.kinds).toContain('disk');
    save('filler', noise(8192), disk.path);
    expect((await (await ran(site, null, id)).outcome).problems).toMatchObject([{ code: 'disk-full' }]);
    await site.engine.saveStorage({ ...USUAL_STORAGE, folders: [disk.path, site.folder] });
    await (
      await ran(site, null, id)
    ).outcome;
    expect(await stampsOf(recordingsIn(site.folder))).toEqual([steadyStamps(60, 1)]);
  });
});

test('a daily run keeps its hour across summer time, and one that was missed is caught up with its days', () => {
  process.env.TZ = 'Europe/Berlin';
  onTestFinished(() => void (process.env.TZ = 'UTC'));
  const task = { kind: 'recorder', dailyAt: '04:00', daysBack: 1, untilToday: false };
  const [savedAt, ranAt, now] = ['2026-03-01T00:00Z', '2026-03-28T03:00:01Z', '2026-03-31T10:00Z'].map(Date.parse);
  expect(new Date(nextRun({ task, savedAt, triedAt: ranAt })).toISOString()).toBe('2026-03-29T02:00:00.000Z');
  const days = (own, since) =>
    windowsOf({ ...task, ...own }, { from: '22:00', to: '06:00' }, since, now).map(({ from }) =>
      new Date(from).getDate(),
    );
  expect(days({ daysBack: 0 }, Date.parse('2026-03-30T02:00Z'))).toEqual([29, 30, 31]);
  expect([
    days({}, ranAt),
    days({}, null),
    days({ dailyAt: undefined, daysBack: 2, untilToday: true }, savedAt),
  ]).toEqual([[27, 28, 29, 30], [30], [29, 30, 31]]);
});
