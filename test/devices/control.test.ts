import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { STILL } from '../../common/api/devices.ts';
import { HOUR } from '../../common/time/units.ts';
import { envelope, Fault, onvifCamera, textIn } from '../support/onvif-camera.ts';
import { addedSite, LOGIN, speakerCamera } from './site.ts';

const rtsp = (path) => `rtsp://127.0.0.1/${path}`;
const TWO = [
  { name: 'Hall', main: rtsp('1'), sub: rtsp('1s'), replay: rtsp('r1') },
  { name: '門 & 庭', main: rtsp('2'), replay: rtsp('r2') },
];
const valuesOf = (settings) => Object.fromEntries(settings.map(({ name, value }) => [name, value]));

test.each([[[]], [['media2']], [['media']]])(
  "a recorder's cameras and replays are found without %j",
  async (without) => {
    using site = await addedSite({ channels: TWO, without });
    const [device] = site.devices;
    expect(device.channels).toEqual([
      {
        id: '1',
        number: 1,
        name: 'Hall',
        main: rtsp('1'),
        sub: rtsp('1s'),
        onvif: { profile: 'main0', subProfile: 'sub0', source: '000', ptz: true },
      },
      { id: '2', number: 2, name: '門 & 庭', main: rtsp('2'), onvif: { profile: 'main1', source: '001', ptz: true } },
    ]);
    expect(await Promise.all(device.channels.map((channel) => site.control.replayAddress(device, channel)))).toEqual([
      rtsp('r1'),
      rtsp('r2'),
    ]);
  },
);

test('a fixed camera offers only what it has', async () => {
  using site = await addedSite({ ptz: false, without: ['ptz', 'imaging', 'replay'], relays: {} });
  expect(await site.api.cameraControls('1')).toMatchObject({
    turns: false,
    zooms: false,
    focuses: false,
    presets: null,
    tours: null,
    relays: [],
  });
  await expect(site.api.goToCameraPreset('1', null)).rejects.toMatchObject({ code: 'device-lacks' });
  await expect(site.api.cameraControls('9')).rejects.toMatchObject({ code: 'no-onvif-camera' });
  await expect(site.control.replayAddress(site.devices[0], site.devices[0].channels[0])).rejects.toMatchObject({
    code: 'device-without-replay',
  });
});

test('a move carries a timeout, changes axis, and stops by itself when nobody renews it', async () => {
  using site = await addedSite();
  await site.api.steerCamera('1', { ...STILL, pan: -0.5, tilt: 0.25 });
  expect(site.camera.velocity).toEqual({ ...STILL, pan: -0.5, tilt: 0.25 });
  expect(site.camera.asked('ContinuousMove')[0]).toMatch(/y="0.25"[^>]*><\/Velocity><Timeout>PT3S</);
  await site.api.steerCamera('1', { ...STILL, zoom: 1, focus: -1 });
  expect(site.camera.velocity).toEqual({ ...STILL, zoom: 1, focus: -1 });
  await expect.poll(() => site.camera.velocity).toEqual(STILL);
});

test('a stop waits for a slow move, replaces those behind it, and is sent again if it fails', async () => {
  using site = await addedSite();
  const slow = Promise.withResolvers();
  site.camera.answers.ContinuousMove = () => slow.promise.then(() => ((site.camera.velocity.pan = 1), {}));
  site.camera.answers.Stop = ({ response }) => void (delete site.camera.answers.Stop, response.destroy());
  const first = site.api.steerCamera('1', { ...STILL, pan: 1 });
  await expect.poll(() => site.camera.asked('ContinuousMove')).toHaveLength(1);
  const rest = [site.api.steerCamera('1', { ...STILL, pan: -1 }), site.api.stopCamera('1')];
  slow.resolve();
  await Promise.all([first, ...rest]);
  expect([site.camera.velocity, site.camera.asked('ContinuousMove').length]).toEqual([STILL, 1]);
});

test('presets and tours keep any name, and tokens that look like numbers', async () => {
  using site = await addedSite();
  const [{ api, camera }, name] = [site, '</PresetName>&"門"'];
  for (const _ of [1, 2]) await api.saveCameraPreset('1', name);
  await api.goToCameraPreset('1', '1.10');
  await api.removeCameraPreset('1', '001');
  await api.saveCameraTour('1', name, 7, ['10', '1.10']);
  const { presets, tours } = await api.cameraControls('1');
  expect([camera.at, presets.map((each) => each.name), tours]).toEqual([
    'Yard',
    ['Yard', name],
    [{ token: '11', name }],
  ]);
  expect(camera.asked('ModifyPresetTour')[0]).toMatch(/PresetToken>10<.*PT7S.*PresetToken>1\.10</);
  await api.runCameraTour('1', '11');
  expect(camera.touring).toBe(name);
  await api.runCameraTour('1', null);
  await api.removeCameraTour('1', '11');
  camera.answers.ModifyPresetTour = () => Promise.reject(new Fault('TooManyPresets'));
  await expect(api.saveCameraTour('1', 'Long', 1, ['10'])).rejects.toMatchObject({
    values: { cause: 'TooManyPresets' },
  });
  expect([camera.touring, camera.tours.size]).toEqual([null, 0]);
});

test('picture settings are checked against what the camera offers, and only changes are sent', async () => {
  using site = await addedSite();
  const change = (changes) => site.api.changeCameraSettings('1', 'picture', changes);
  expect(valuesOf(await site.api.cameraSettings('1', 'picture', null))).toMatchObject({
    brightness: '50',
    focus: 'AUTO',
  });
  await expect(change({ brightness: '101' })).rejects.toMatchObject({ values: { allowed: '0..100' } });
  await expect(change({ focus: '<x>' })).rejects.toMatchObject({ values: { allowed: 'AUTO, MANUAL' } });
  await expect(change({ hue: '1' })).rejects.toMatchObject({ code: 'no-camera-setting' });
  await change({ saturation: '0', focus: 'manual', 'ir-filter': 'off', 'wide-range': 'on' });
  const [sent] = site.camera.asked('SetImagingSettings');
  const names = ['ColorSaturation', 'AutoFocusMode', 'IrCutFilter', 'Mode', 'Brightness'];
  expect(names.map((name) => textIn(sent, name))).toEqual(['0', 'MANUAL', 'OFF', 'ON', undefined]);
});

test('an encoder goes from H.265 to H.264 with the rest of its configuration kept', async () => {
  using site = await addedSite();
  const change = (changes) => site.api.changeCameraSettings('1', 'main', changes);
  expect(valuesOf(await site.api.cameraSettings('1', 'main', null))).toEqual({
    codec: 'H265',
    size: '1920x1080',
    'frame-rate': '25',
    'bit-rate': '4096',
    keyframes: '50',
    quality: '3',
  });
  await expect(change({ codec: 'h264' })).rejects.toMatchObject({ values: { allowed: '1280x720, 640x360' } });
  await change({ codec: 'h264', size: '1280x720', 'frame-rate': '12.5', keyframes: '25' });
  const [sent] = site.camera.asked('SetVideoEncoderConfiguration');
  expect(sent).toContain(
    'ver20/media/wsdl" token="encoder-main0" GovLength="25" Profile="High"><Name xmlns="http://www.onvif.org/ver10/schema">',
  );
  const names = ['Name', 'Encoding', 'Width', 'Height', 'FrameRateLimit', 'BitrateLimit', 'Port'];
  expect(names.map((name) => textIn(sent, name))).toEqual(['A & B', 'H264', '1280', '720', '12.5', '4096', '8600']);
});

test("an older camera's sub-stream is set through the first media service", async () => {
  using site = await addedSite({ channels: TWO, without: ['media2'] });
  await expect(site.api.changeCameraSettings('1', 'sub', { 'bit-rate': '9000' })).rejects.toMatchObject({
    values: { allowed: '32..8192' },
  });
  await site.api.changeCameraSettings('1', 'sub', { keyframes: '10' });
  expect(site.camera.asked('SetVideoEncoderConfiguration')[0]).toMatch(
    /"encoder-sub0".*>10<\/GovLength>.*ForcePersistence>true/,
  );
  expect(await site.api.cameraSettings('2', 'sub', null)).toEqual([]);
});

test('a log may come as an attachment', async () => {
  const parts = [envelope('<GetSystemLogResponse><SystemLog><Binary/></SystemLog></GetSystemLogResponse>'), 'a\nb'];
  const GetSystemLog = ({ response }) => {
    response.setHeader('Content-Type', 'multipart/related; boundary="=="; type="application/xop+xml"');
    return `${parts.map((part) => `--==\r\nContent-ID: <x>\r\n\r\n${part}\r\n`).join('')}--==--`;
  };
  using site = await addedSite({ answers: { GetSystemLog } });
  expect(await site.api.deviceLog('1', 'system')).toBe('a\nb');
});

test('clocks are read and set together, past a device that is off', async () => {
  using site = await addedSite({ login: LOGIN, aheadMs: 5 * HOUR, ntp: true });
  const off = await onvifCamera();
  off.switchOff();
  site.devices.unshift({ id: 'off', kind: 'onvif', address: off.url, channels: [] });
  const brief = (reports) =>
    reports.map(({ clock, problem }) => problem?.code ?? [Math.round(clock.aheadMs / HOUR) + 0, clock.ntp, clock.zone]);
  expect(brief(await site.api.deviceClocks(['off', 'device']))).toEqual(['refused', [5, true, 'JST-9']]);
  expect(brief(await site.api.setDeviceClocks(['off', 'device']))).toEqual(['refused', [0, false, 'JST-9']]);
  expect(textIn(site.camera.asked('SetSystemDateAndTime')[0], 'DaylightSavings')).toBe('true');
  await site.api.setRelay('1', '00', true);
  expect([site.camera.relays, site.camera.refused]).toEqual([{ '00': 'active' }, 0]);
});

test.each([
  ['alaw', 8, undefined],
  ['mulaw', 0, 'm=audio 0 RTP/AVP 0\r\n'],
])('speech reaches the speaker as %s that FFmpeg decodes', async (codec, type, track) => {
  using speaker = await speakerCamera(track);
  using site = await addedSite({ stream: speaker.url });
  const samples = Array.from({ length: 1600 }, (_, i) => Math.round((i / 799.5 - 1) ** 3 * 32_767));
  await site.api.startTalk('1');
  await site.api.sendTalk('1', samples);
  await site.api.stopTalk('1');
  await expect.poll(() => speaker.requests).toEqual(['DESCRIBE ', 'SETUP /speaker', 'PLAY ', 'TEARDOWN ']);
  expect(speaker.packets.at(-1)).toMatchObject({ channel: 6, type, at: 1440 });
  const input = Buffer.concat(speaker.packets.map(({ sound }) => sound));
  const heard = execFileSync('ffmpeg', `-v error -f ${codec} -ar 8000 -i - -f s16le -`.split(' '), { input });
  expect(
    samples.filter((sample, i) => Math.abs(heard.readInt16LE(i * 2) - sample) > 10 + Math.abs(sample) / 30),
  ).toEqual([]);
  await expect(site.api.sendTalk('1', samples)).rejects.toMatchObject({ code: 'talk-ended' });
});

test.each([
  ['no-talk', ''],
  ['talk-codec', 'm=audio 0 RTP/AVP 97\r\na=rtpmap:97 MPEG4-GENERIC/16000\r\n'],
])('a speaker that cannot be used gives %s', async (code, track) => {
  using speaker = await speakerCamera(track);
  using site = await addedSite({ stream: speaker.url });
  await expect(site.api.startTalk('1')).rejects.toMatchObject({ code });
});
