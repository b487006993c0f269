import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { fromFile, gstreamerCamera, H264 } from '../../bench/instruments/camera.ts';
import { Replay } from '../../streaming/replay.ts';
import { hasSamples, newFolder, SAMPLES } from '../support/files.ts';
import { decodedStamps, judgePicture } from '../support/media.ts';
import { cameraFrames, scriptedCamera } from '../support/scripted-camera.ts';
import { decodeStamps, pitchOf, stepsOf, TONE_HERTZ, toneClip, watch } from '../support/streams.ts';
import { yagura } from '../support/yagura.ts';

const PASSWORD = 'a@b#c%0X/?';
const HASTY = { markMs: 1000, giveUpMs: 2000, keyMs: 30_000, retryMs: [50] };
const stateOf = (hub) => expect.poll(() => `${hub.status.state} ${hub.status.problem?.code ?? ''}`.trim());

describe.concurrent("GStreamer's server", () => {
  let camera;
  beforeAll(async () => {
    const file = (sound, options) =>
      toneClip('a.mkv', {
        seconds: 8,
        size: '640x360',
        noisy: true,
        ...options,
        extra: ['-c:a', sound, ...(options?.extra ?? [])],
      });
    const jpeg = {
      codec: 'mjpeg',
      size: '320x176',
      extra: ['-huffman', '0', '-pix_fmt', 'yuvj420p', '-force_duplicated_matrix', '1'],
    };
    const mounts = {
      '/h264': fromFile(file('pcm_alaw'), H264, 'rtppcmapay'),
      '/reordered': fromFile(file('aac', { bFrames: 2, rate: 16_000 }), H264, 'aacparse ! rtpmp4gpay'),
      '/h265': fromFile(
        file('aac', { codec: 'h265', rate: 16_000 }),
        'h265parse ! rtph265pay aggregate-mode=zero-latency config-interval=-1',
        'aacparse ! rtpmp4apay',
      ),
      '/mjpeg': fromFile(file('pcm_mulaw', jpeg), 'rtpjpegpay', 'rtppcmupay'),
      '/opus': fromFile(file('libopus', { rate: 48_000 }), H264, 'rtpopuspay'),
      '/g726': fromFile(file('pcm_s16le'), H264, 'avenc_g726 ! rtpg726pay'),
      '/g722': fromFile(file('pcm_s16le', { rate: 16_000 }), H264, 'avenc_g722 ! rtpg722pay'),
      '/mp3': fromFile(file('libmp3lame', { rate: 44_100 }), H264, 'mpegaudioparse ! rtpmpapay'),
      '/vp8': 'videotestsrc is-live=true ! vp8enc ! rtpvp8pay name=pay0',
    };
    camera = await gstreamerCamera({ mounts, login: ['digest', 'admin', PASSWORD] });
  });
  afterAll(() => camera[Symbol.asyncDispose]());

  test.for([
    ['h264', 'tcp', 'h264 pcm_alaw'],
    ['h264', 'udp', 'h264 pcm_alaw'],
    ['reordered', 'tcp', 'h264 aac'],
    ['h265', 'udp', 'h265 aac'],
    ['mjpeg', 'tcp', 'mjpeg pcm_mulaw'],
    ['opus', 'tcp', 'h264 opus'],
    ['g726', 'tcp', 'h264 adpcm_g726le'],
    ['g722', 'tcp', 'h264 adpcm_g722'],
    ['mp3', 'tcp', 'h264 mp3'],
  ])('gives every picture and the sound of %s over %s', async ([path, transport, codecs], { expect }) => {
    using hub = watch(`rtsp://admin:${PASSWORD}@${camera.host}/${path}`, { transport });
    const pictures = await hub.gather(52);
    const { protocol, video, audio } = hub.status;
    expect([protocol, `${video.codec} ${audio.codec}`]).toEqual([`rtsp/${transport}`, codecs]);
    expect(stepsOf((await decodeStamps(pictures)).slice(0, 48))).toEqual([40]);
    expect(pictures.slice(8).filter(({ pts, dts }, i) => pts < dts || dts <= pictures[i + 7].dts)).toEqual([]);

    const replay = new Replay(hub);
    await using sound = replay.sound();
    const [first] = await decodedStamps(replay, [0]);
    expect(await decodedStamps(replay, [40, 10])).toEqual([first + 1600, first + 400]);
    expect(
      pitchOf(
        (await sound.read(500, 800)).filter((_, i) => i % 2),
        48_000,
      ),
    ).toBeCloseTo(TONE_HERTZ, -1.5);
  });

  test('is read by info and snapshot, with a password that is raw, encoded or wrong', async ({ expect }) => {
    const output = join(newFolder(), 'a.png');
    const [info, still, wrong, missing, vp8] = await Promise.all([
      yagura(['info', `rtsp://admin:${PASSWORD}@${camera.host}/h265`, '--json']),
      yagura([
        'snapshot',
        `rtsp://admin:${encodeURIComponent(PASSWORD)}@${camera.host}/h264`,
        '--frame',
        '3',
        '-o',
        output,
      ]),
      ...[
        `admin:s3cret@${camera.host}/h264`,
        `admin:${PASSWORD}@${camera.host}/none`,
        `admin:${PASSWORD}@${camera.host}/vp8`,
      ].map((rest) => yagura(['info', `rtsp://${rest}`])),
    ]);
    expect(JSON.parse(info.stdout)).toMatchObject({
      live: true,
      video: { codec: 'h265', width: 640 },
      audio: { codec: 'aac' },
    });
    expect([still.code, judgePicture(output).ms]).toEqual([0, 120]);
    expect([wrong, missing, vp8].map(({ code, stderr }) => [code, stderr])).toEqual(
      [/turned down the user name/, /no such stream/, /VP8/].map((words) => [1, expect.stringMatching(words)]),
    );
    expect(wrong.stderr + missing.stderr).not.toMatch(/s3cret|a@b/);
  });

  test('is trusted over TLS for as long as its certificate stays the same', async ({ expect }) => {
    const certificate = join(newFolder(), 'a.pem');
    execFileSync(
      'openssl',
      [
        'req',
        '-x509',
        '-newkey',
        'ec',
        '-pkeyopt',
        'ec_paramgen_curve:P-256',
        '-nodes',
        '-subj',
        '/CN=cam',
        '-keyout',
        certificate,
        '-out',
        certificate,
      ],
      { stdio: 'ignore' },
    );
    await using secure = await gstreamerCamera({
      mounts: { '/a': fromFile(toneClip('a.mp4', { seconds: 8 }), H264) },
      login: ['basic', 'me', PASSWORD],
      certificate,
    });
    const [address, login, pins] = [`rtsps://${secure.host}/a`, { user: 'me', password: PASSWORD }, []];
    using first = watch(address, { login, onPin: (_, pin) => pins.push(pin) });
    expect(stepsOf(await decodeStamps(await first.gather(10)))).toEqual([40]);
    using again = watch(address, { login, pin: pins[0] });
    using other = watch(address, { login, pin: 'AA:BB' });
    expect(
      await Promise.all(
        [again, other].map((hub) =>
          hub.ready().then(
            ({ state }) => state,
            ({ code }) => code,
          ),
        ),
      ),
    ).toEqual(['live', 'certificate-changed']);
  });
});

describe('a camera', () => {
  test.each([[['MD5', 'SHA-256']], [['SHA-256', 'MD5']]])(
    'that challenges with %j is answered with SHA-256',
    async (challenges) => {
      using camera = await scriptedCamera({
        challenges,
        login: { user: 'admin', password: PASSWORD, algorithm: 'sha256' },
      });
      using hub = watch(camera.url, { login: camera.login });
      expect([(await hub.ready()).state, camera.refused]).toEqual(['live', 0]);
    },
  );

  test('is given a wrong password only once', async () => {
    using camera = await scriptedCamera({
      challenges: ['MD5'],
      login: { user: 'admin', password: 'right', algorithm: 'md5' },
    });
    using hub = watch(camera.url, { login: { user: 'admin', password: 'wrong' }, patience: HASTY });
    await stateOf(hub).toBe('failed wrong-login');
    // By the time that another camera has played for a while, a retry would have come.
    using witness = watch(camera.url, { login: camera.login });
    await witness.gather(15);
    expect([camera.refused, camera.connections]).toEqual([1, 2]);
  });

  test('that steps its clock back plays on, and the step is noted', async () => {
    using camera = await scriptedCamera();
    using hub = watch(camera.url);
    await hub.gather(15);
    camera.clockMs = -1000;
    await expect.poll(() => hub.status.steps).toMatchObject([{ byMs: expect.closeTo(-1000, -1) }]);
    expect([stepsOf(hub.pictures().map(({ pts }) => Math.round(pts))), camera.connections]).toEqual([[40], 1]);
  });

  test('that is silent, closes, or comes back at another size is marked as lost, and returns by itself', async () => {
    using camera = await scriptedCamera({ mute: true });
    using hub = watch(camera.url, { patience: HASTY });
    await stateOf(hub).toBe('lost silent');
    camera.mute = false;
    await stateOf(hub).toBe('live');
    camera.paused = true;
    await stateOf(hub).toBe('lost silent');
    camera.paused = false;
    await stateOf(hub).toBe('live');
    camera.switchOff();
    await stateOf(hub).toBe('lost refused');
    camera.frames = cameraFrames({ size: '480x272' });
    await camera.switchOn();
    await expect.poll(() => hub.status).toMatchObject({ state: 'live', video: { width: 480 } });
    expect(hub.pictures().filter(({ dts }, i, all) => dts <= all[i - 1]?.dts)).toEqual([]);
  });

  test('that pauses and then sends a burst keeps each picture at its true time', async () => {
    using camera = await scriptedCamera();
    using hub = watch(camera.url);
    await hub.gather(10);
    camera.paused = true;
    await new Promise((resolve) => setTimeout(resolve, 1500));
    camera.paused = false;
    await hub.gather(60);
    const { table } = new Replay(hub);
    expect([table.data.holes, table.timeOf(55)]).toEqual([[], expect.closeTo(2200, -2.5)]);
  });

  test.skipIf(!hasSamples).each([
    ['dahua_describe_h264_aac_onvif', ['dahua_setup'], 'dahua_play', '634214675641'],
    ['gw_main_describe', ['gw_main_setup_video', 'gw_main_setup_audio'], 'gw_main_play', '9a90de54'],
    ['gw_sub_describe', ['gw_sub_setup'], 'gw_sub_play', '9b0d0e54'],
    ['h264dvr_describe', ['h264dvr_setup_video', 'h264dvr_setup_audio'], 'h264dvr_play', '231970'],
    ['hikvision_describe', ['hikvision_setup'], 'hikvision_play', '708345999'],
    ['ipcam_describe', ['hikvision_setup_ssrc_space'], 'laureii_play', '708886412'],
    ['missing_content_type_describe', ['luckfox_rkipc_setup_tcp'], 'bad_rtptime', '12345678'],
    ['reolink_describe', ['reolink_setup'], 'reolink_play', 'F8F8E425'],
  ])('that answers as in %s is played', async (description, setUps, play, session) => {
    // Other people's addresses become loopback. The length stays, so the replies' own still hold.
    const reply = (name) =>
      readFileSync(join(SAMPLES, 'rtsp-sdp', `${name}.txt`), 'latin1').replace(
        /\b192\.168(?=\.\d+\.\d+)|wowza[\w.]+/g,
        (host) => (host.length === 7 ? '127.100' : '127.0.0.1'),
      );
    using camera = await scriptedCamera({
      replies: { DESCRIBE: [reply(description)], SETUP: setUps.map(reply), PLAY: [reply(play)] },
    });
    using hub = watch(camera.url);
    expect(await decodeStamps(await hub.gather(4))).toEqual([0, 40, 80, 120]);
    expect(camera.requests.at(-1)).toMatch(new RegExp(`^PLAY rtsp://127[^]*Session: ${session}\r`));
  });
});
