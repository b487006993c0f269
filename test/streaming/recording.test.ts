import { readFileSync, statfsSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { describe, test } from 'vitest';
import { fromFile, gstreamerCamera, H264 } from '../../bench/instruments/camera.ts';
import { clip, steadyStamps } from '../../bench/instruments/footage.ts';
import { commandOf, familyOf } from '../../bench/instruments/processes.ts';
import { parseAddress } from '../../common/address.ts';
import { NO_RULE } from '../../common/api/recorder.ts';
import { clockRange } from '../../devices/playback.ts';
import { fetchArchive } from '../../streaming/record/archive.ts';
import { newFolder, save } from '../support/files.ts';
import { pictures, probed, timesIn } from '../support/making.ts';
import { openWhole } from '../support/media.ts';
import { codedFrames, NOON } from '../support/recorders.ts';
import { cameraFrames, scriptedCamera } from '../support/scripted-camera.ts';
import { recordingsIn, siteEngine, smallDisk, stampsOf, unbroken } from '../support/site.ts';
import { toneClip, until } from '../support/streams.ts';
import { yagura } from '../support/yagura.ts';

const ALWAYS = { ...NO_RULE, mode: 'always' };
const frames = cameraFrames();
const eventsOf = async ({ engine }, kind) => (await engine.events({ kinds: [kind] })).reverse();

describe.concurrent('recording', () => {
  test('for a set time gives that many frames in files that join exactly, with their sound and times', async ({
    expect,
  }) => {
    const footage = toneClip('a.mkv', { seconds: 8, bFrames: 2, extra: ['-c:a', 'pcm_alaw'] });
    await using camera = await gstreamerCamera({ mounts: { '/gate': fromFile(footage, H264, 'rtppcmapay') } });
    const [folder, began] = [newFolder(), Date.now()];
    const { stdout } = await yagura([
      'record',
      `rtsp://${camera.host}/gate`,
      '-o',
      folder,
      '--seconds',
      '3',
      '--segment',
      '1',
      '--name',
      'a/b',
      '--json',
    ]);
    const { recordings } = JSON.parse(stdout);
    const paths = recordings.map(({ path }) => path);
    expect(paths.map((path) => basename(path).replace(/\d/g, '0'))).toEqual(Array(3).fill('a-b_00000000_000000.mkv'));
    const stamps = (await stampsOf(paths)).flat();
    expect(stamps).toEqual(steadyStamps(75, 25, stamps[0]));
    expect((await probed(paths[1])).map((stream) => stream.codec_name)).toEqual(['h264', 'pcm_alaw']);
    const times = (await Promise.all(paths.map(timesIn))).flat();
    expect(times.slice(1).filter((ms, i) => Math.abs(ms - times[i] - 40) > 2)).toEqual([]);
    expect(times[0] + NOON).toBe(Date.parse(recordings[0].start));
    expect(times[0] + NOON).toBeGreaterThan(began - 1000);
  });

  test('of a camera that never answers, or of a file, is refused with the cause', async ({ expect }) => {
    using camera = await scriptedCamera({ frames });
    camera.switchOff();
    expect(await yagura(['record', camera.url, '-o', newFolder()])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('refused the connection'),
    });
    expect((await yagura(['record', 'a.mp4', '-o', newFolder()])).stderr).toContain('a.mp4 is a file');
  });

  test('that is killed has all but its last two seconds, and goes on at the next start', async ({ expect }) => {
    using camera = await scriptedCamera({ frames });
    const site = await siteEngine({});
    await site.engine.saveRule(camera.url, ALWAYS);
    await until(() => camera.sent > 4300);
    const sent = camera.sent;
    for (const pid of familyOf([site.child.pid])) process.kill(pid, 'SIGKILL');
    const [cut] = recordingsIn(site.folder);
    await using recording = await openWhole(cut);
    const { bytes } = await pictures(cut, 'scale=1:1');
    expect([bytes.length, recording.info.start.source]).toEqual([recording.table.count, 'container']);
    expect(bytes.length * 40).toBeGreaterThan(sent - 2000);
    await using again = await siteEngine(null, site.home);
    await until(() => recordingsIn(site.folder).length > 1);
    process.kill(
      familyOf([again.child.pid]).find((pid) => commandOf(pid).includes('live-process')),
      'SIGKILL',
    );
    await until(() => recordingsIn(site.folder).length > 2);
  });

  test('keeps every frame up to a cut-off, tells of it, and goes on when the camera is back', async ({ expect }) => {
    using camera = await scriptedCamera({ frames });
    await using site = await siteEngine({ segmentSeconds: 1 });
    const { id, channels } = await site.engine.saveDevice({ kind: 'stream', address: camera.url, name: 'Gate' });
    await site.engine.startRecording(channels[0].id, null);
    await until(() => camera.sent > 1500);
    for (const name of ['GATE', 'Gate']) await site.engine.renameChannel(id, name);
    await until(() => camera.sent > 2500);
    camera.paused = true;
    await setTimeout(100);
    const [sent] = [camera.sent, camera.switchOff()];
    await until(async () => (await eventsOf(site, 'connection')).length > 0);
    Object.assign(camera, { paused: false, sent: 0 });
    await camera.switchOn();
    await until(() => camera.sent > 1500);
    await site.engine.quit().catch(() => undefined);
    await site.exited;
    const [first] = recordingsIn(site.folder);
    expect(first.slice(site.folder.length).replace(/\d/g, '0')).toBe('/Gate/0000-00-00/Gate_00000000_000000.mkv');
    const stamps = (await stampsOf(recordingsIn(site.folder))).flat();
    const before = steadyStamps(sent / 40 + 1);
    expect(stamps).toEqual([...before, ...steadyStamps(Math.max(30, stamps.length - before.length))]);
    await using again = await siteEngine(null, site.home);
    expect((await eventsOf(again, 'connection')).slice(0, 2)).toMatchObject([
      { on: true, name: 'Gate' },
      { on: false },
    ]);
  });

  test('on an event has the seconds before it, and two events share no frame', async ({ expect }) => {
    using camera = await scriptedCamera({ frames });
    await using site = await siteEngine({});
    await site.engine.saveRule(camera.url, { ...NO_RULE, mode: 'events', beforeSeconds: 2, afterSeconds: 1 });
    await until(() => camera.sent > 3500);
    const isWriting = async () => (await site.engine.recorder()).sources[0].writing;
    const sent = [camera.sent];
    for (let event = 0; event < 2; event++) {
      await site.engine.control('trigger', [camera.url]);
      sent.push(camera.sent);
      await until(isWriting);
      await until(async () => !(await isWriting()));
    }
    const stamps = (await stampsOf(recordingsIn(site.folder))).flat();
    expect(stamps).toEqual(unbroken(stamps));
    expect([stamps[0] > 0, stamps[0] <= sent[1] - 1900, stamps.at(-1) >= sent[2] + 500]).toEqual([true, true, true]);
  });

  test('moves on from a full disk with no frame lost, then stops or deletes its own oldest', async ({
    expect,
    skip,
  }) => {
    using first = smallDisk(4000);
    using second = smallDisk(4000);
    if (!first) skip('no disk can be mounted');
    const fill = ({ path }) =>
      writeFileSync(join(path, 'theirs.mkv.bin'), Buffer.alloc(statfsSync(path).bavail * 4096 - 200_000));
    using camera = await scriptedCamera({ frames: codedFrames(steadyStamps(1500), { size: '160x90' }) });
    const storage = { folders: [first.path, second.path], segmentSeconds: 1 };
    await using site = await siteEngine(storage);
    await site.engine.saveRule(camera.url, ALWAYS);
    for (const [disk, files] of [
      [first, 4],
      [second, 2],
    ]) {
      await until(() => recordingsIn(disk.path).length >= files);
      fill(disk);
    }
    await until(async () => (await eventsOf(site, 'disk')).some(({ problem }) => problem?.code === 'disk-full'));
    const all = () => [first, second].flatMap(({ path }) => recordingsIn(path));
    const [paths, stamps] = [all(), (await stampsOf(all())).flat()];
    expect(stamps).toEqual(steadyStamps(stamps.length));

    await using oldest = await openWhole(paths[0]);
    await site.engine.protect({ from: oldest.info.start.at, to: oldest.info.start.at + 100 });
    await site.engine.saveStorage({ ...(await site.engine.recorder()).storage, whenFull: 'delete' });
    await until(() => all().some((path) => !paths.includes(path)));
    expect(paths.slice(0, 2).map((path) => all().includes(path))).toEqual([true, false]);
    expect(readFileSync(join(first.path, 'theirs.mkv.bin')).length).toBeGreaterThan(0);
  });
});

describe.concurrent("a recorder's archive", () => {
  const fetched = async ({ engine }, request) => {
    const id = await engine.fetchArchive({ folder: newFolder(), ...request });
    return until(async () => (await engine.fetches()).find((fetch) => fetch.id === id && fetch.over));
  };

  test("is replayed by GStreamer's ONVIF server from the time asked for, each frame at its own", async ({ expect }) => {
    const pipeline = `filesrc location="${clip('a.mp4', { stamps: steadyStamps(250) })}" ! qtdemux ! ${H264}`;
    await using camera = await gstreamerCamera({ mounts: { '/replay': pipeline }, recordedAt: NOON / 1000 });
    const [span, folder] = [{ from: NOON + 4500, to: NOON + 7000 }, newFolder()];
    const rewind = { onvif: true, range: clockRange(span), aheadMs: 0 };
    const plan = { ...span, rewind, access: parseAddress(`rtsp://${camera.host}/replay`), name: 'Gate', folder };
    await fetchArchive(plan, null, () => undefined, new AbortController().signal);
    expect(recordingsIn(folder)).toEqual([join(folder, 'Gate_20260301_120004.mkv')]);
    expect(await stampsOf(recordingsIn(folder))).toEqual([steadyStamps(75, 25, 4000)]);
    expect(await timesIn(recordingsIn(folder)[0])).toEqual(steadyStamps(75, 25, 4000));
  });

  test('comes with or without its sound', async ({ expect }) => {
    const mounts = {
      '/cam': fromFile(toneClip('a.mkv', { seconds: 4, extra: ['-c:a', 'pcm_alaw'] }), H264, 'rtppcmapay'),
    };
    await using camera = await gstreamerCamera({ mounts });
    const tracksOf = async (sound) => {
      const plan = {
        from: NOON,
        to: NOON + 2000,
        rewind: { aheadMs: 0 },
        access: parseAddress(`rtsp://${camera.host}/cam`),
        name: 'Gate',
        folder: newFolder(),
        sound,
      };
      await fetchArchive(plan, null, () => undefined, new AbortController().signal);
      await using recording = await openWhole(recordingsIn(plan.folder)[0]);
      return [recording.table.count, recording.info.audio?.codec];
    };
    expect(await Promise.all([true, false].map(tracksOf))).toEqual([
      [50, 'pcm_alaw'],
      [50, undefined],
    ]);
  });

  test('starts at the time asked for where that takes a clock range, and says that its times are assumed', async ({
    expect,
  }) => {
    const framesFor = (request) =>
      frames.slice(25 * Number(/Range: clock=20260301T1200(\d\d)Z/.exec(request)?.[1] ?? 0));
    using camera = await scriptedCamera({ framesFor, aheadMs: 14_000 });
    await using site = await siteEngine();
    const span = { from: NOON + 10_000, to: NOON + 12_000 };
    const hikvision = await site.engine.saveDevice({ kind: 'hikvision', address: camera.host, channels: 2 });
    const { files, assumed } = await fetched(site, { channel: hikvision.channels[1].id, ...span });
    expect([await stampsOf(files), assumed]).toEqual([[steadyStamps(50, 25, 10_000)], true]);
    await using recording = await openWhole(files[0]);
    expect(recording.info.start).toMatchObject({ at: span.from, source: 'name' });
    expect(camera.requests[0]).toContain('/Streaming/tracks/201?starttime=20260301T120010Z&endtime=20260301T120012Z ');

    camera.framesFor = () => frames.slice(0, 25);
    const short = fetched(site, { channel: hikvision.channels[0].id, from: span.from, to: span.to + 9000 });
    await until(
      async () => (await site.engine.fetches()).at(-1).to > span.to && (await site.engine.fetches()).at(-1).span,
    );
    camera.switchOff();
    expect(await short).toMatchObject({ problem: { code: 'archive-short' }, files: { length: 1 } });
    await camera.switchOn();

    const dahua = await site.engine.saveDevice({ ...hikvision, kind: 'dahua', channels: 1 });
    camera.replies = { PLAY: ['RTSP/1.0 457 Invalid Range\r\n\r\n'] };
    expect((await fetched(site, { channel: dahua.channels[0].id, ...span })).problem.code).toBe('archive-empty');
    expect(camera.requests.join()).toContain(
      '/cam/playback?channel=1&subtype=0&starttime=2026_03_01_12_00_10&endtime=2026_03_01_12_00_12 ',
    );
  });
});

test('a list of devices comes back whole, and holds passwords only when asked', async ({ expect }) => {
  await using site = await siteEngine();
  await using other = await siteEngine();
  const { channels } = await site.engine.saveDevice({
    kind: 'dahua',
    address: '127.0.0.1:1',
    name: '=倉庫',
    user: 'a@b',
    password: '-p,"w ',
    channels: 2,
  });
  await site.engine.renameChannel(channels[1].id, 'Till; 2');
  await site.engine.saveDevice({
    kind: 'stream',
    address: 'rtsp://127.0.0.1:2/live?password=hush',
    sub: 'rtsp://127.0.0.1:2/small',
  });
  const written = async ({ engine }, name, passwords) => {
    const path = save(name, '');
    await engine.exportDevices(path, passwords, true);
    return { path, text: readFileSync(path, 'utf8') };
  };
  expect((await written(site, 'a.csv', false)).text + JSON.stringify(await site.engine.site())).not.toMatch(/-p,|hush/);
  const { text } = await written(site, 'a.json', true);
  expect(JSON.parse(text).devices[0]).toMatchObject({ password: '-p,"w ', cameras: ['1', 'Till; 2'] });
  for (const name of ['a.csv', 'a.json']) {
    expect(await other.engine.importDevices((await written(site, name, true)).path)).toEqual({
      devices: 2,
      problems: [],
    });
    expect((await written(other, 'a.json', true)).text).toBe(text);
  }
  const [{ id }] = (await site.engine.site()).devices;
  await site.engine.saveDevice({ id, kind: 'dahua', address: '127.0.0.1:3', user: 'a@b', password: '' });
  expect(JSON.parse((await written(site, 'a.json', true)).text).devices[0].password).toBe('-p,"w ');
  await site.engine.removeDevice((await site.engine.site()).devices[0].id);
  expect(readFileSync(join(site.home, 'logins.json'), 'utf8')).not.toContain('-p,');
});
