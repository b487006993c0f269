import * as av from 'node-av/constants';
import { Device, InputFormat } from 'node-av/lib';
import { addressName } from '../../common/address.ts';
import type { DesktopOptions, Equipment } from '../../common/api/live.ts';
import { YaguraError } from '../../common/errors.ts';
import { newFrame } from '../../media/av.ts';
import { openVideoDecoder } from '../../media/decode/frame-decoder.ts';
import { videoTrack } from '../../media/formats/ffmpeg/tracks.ts';
import { LiveEncoder } from '../convert/live-encoder.ts';
import type { Input, Sink } from '../input.ts';
import { soundOf } from './demuxed.ts';
import { type Options, Tap } from './tap.ts';

export interface Capture {
  format: string;
  url: string;
  options: Options;
}

const DESKTOP_FPS = 25;
const CAMERA_MOST_PIXELS = 1920 * 1080;

const devices = () => Device.list().catch(() => []);

export async function listDevices(): Promise<Omit<Equipment, 'interfaces'>> {
  const all = await devices();
  const named = (type: string) =>
    all.filter((each) => each.type === type).map(({ name, description }) => ({ name, label: description || name }));
  return {
    cameras: named('video'),
    screens: all.flatMap((each) =>
      each.type === 'screen' ? { label: each.name, width: each.bounds.width, height: each.bounds.height } : [],
    ),
    sounds: named('audio'),
  };
}

/** Encodes what a device gives, with the sound of another. Devices keep unlike clocks, so each packet has the time at which it came. */
export async function capture(
  name: string,
  [picture, sound]: [Capture, Capture?],
  sink: Sink,
  outer: AbortSignal,
): Promise<never> {
  const ended = new AbortController();
  const signal = AbortSignal.any([outer, ended.signal]);
  const open = ({ format, url, options }: Capture) =>
    Tap.open(
      {
        name,
        url,
        format: InputFormat.findInputFormat(format),
        options: { ...options, probesize: 32, fflags: 'nobuffer' },
        otherwise: 'no-device',
      },
      signal,
    );
  await using tap = await open(picture);
  await using soundTap = sound ? await open(sound) : null;
  const stream = tap.find(av.AVMEDIA_TYPE_VIDEO) ?? tap.context.streams[0]!;
  const audio = soundOf(soundTap?.context.streams[0]);
  sink.offer({ protocol: picture.format, video: { codecId: av.AV_CODEC_ID_H264, extradata: '' }, audio });

  async function watch(): Promise<void> {
    using decoder = openVideoDecoder(name, videoTrack(stream), 1);
    using encoder = new LiveEncoder();
    using frame = newFrame();
    for await (const packet of tap.packets()) {
      const atMs = performance.now();
      if (packet.streamIndex === stream.index) await decoder.sendPacket(packet);
      while (decoder.receiveFrameSync(frame) >= 0) {
        for (const { data } of await encoder.encode(frame, atMs)) sink.video(data, atMs);
        frame.unref();
      }
    }
  }
  async function listen(): Promise<void> {
    let dueMs = -Infinity;
    for await (const { data, size } of soundTap!.packets()) {
      const lengthMs = (size * 8000) / ((audio!.bitsPerSample ?? 16) * audio!.channels * audio!.sampleRate);
      if (Math.abs(performance.now() - lengthMs - dueMs) > 200) dueMs = performance.now() - lengthMs;
      if (data) sink.audio(data, dueMs);
      dueMs += lengthMs;
    }
  }
  // Both have stopped reading before either device is closed.
  const results = await Promise.allSettled(
    [watch, ...(audio ? [listen] : [])].map((work) =>
      work().finally(() => ended.abort(new YaguraError('stream-ended', { address: name }))),
    ),
  );
  throw results.find((result) => result.status === 'rejected')?.reason ?? ended.signal.reason;
}

const deviceUrl = (type: 'video' | 'audio', name: string): string =>
  process.platform === 'win32'
    ? `${type}=${name}`
    : process.platform === 'darwin' && type === 'audio'
      ? `:${name}`
      : name;

/** Only a device that the system lists is opened, so an address cannot name a file. */
export function cameraInput(address: string): Input {
  const name = addressName(address);
  return {
    name,
    async connect(sink, signal) {
      if (!(await listDevices()).cameras.some((camera) => camera.name === name))
        throw new YaguraError('no-device', { address: name });
      const modes = (await Device.modes(name).catch(() => [])).filter(
        ({ width, height }) => width * height <= CAMERA_MOST_PIXELS,
      );
      const worth = ({ width, height, maxFrameRate }: (typeof modes)[number]) =>
        width * height * Math.min(25, maxFrameRate) ** 2;
      const [mode] = modes.sort((a, b) => worth(b) - worth(a));
      const options: Options = mode
        ? { video_size: `${mode.width}x${mode.height}`, framerate: Math.min(30, mode.maxFrameRate) }
        : {};
      return capture(name, [{ format: Device.getVideoFormat(), url: deviceUrl('video', name), options }], sink, signal);
    },
  };
}

async function screenCapture({ screen: number, area, pointer }: DesktopOptions): Promise<Capture> {
  const screens = (await devices()).flatMap((each) => (each.type === 'screen' ? each : []));
  const screen = screens[number - 1];
  if (!screen)
    throw new YaguraError(screens.length > 0 ? 'no-screen' : 'no-desktop', { number, screens: screens.length });
  const { bounds } = screen;
  const [left, top, width, height] = area ?? [0, 0, bounds.width, bounds.height];
  if (left + width > bounds.width || top + height > bounds.height)
    throw new YaguraError('area-outside', { width: bounds.width, height: bounds.height });
  const [x, y] = [bounds.x + left, bounds.y + top];
  const options = { framerate: DESKTOP_FPS, video_size: `${width & ~1}x${height & ~1}`, draw_mouse: Number(pointer) };
  if (process.platform === 'win32')
    return { format: 'gdigrab', url: 'desktop', options: { ...options, offset_x: x, offset_y: y } };
  if (process.platform !== 'darwin') return { format: 'x11grab', url: `${process.env.DISPLAY}+${x},${y}`, options };
  if (area) throw new YaguraError('area-unsupported');
  return {
    format: 'avfoundation',
    url: `Capture screen ${number - 1}`,
    options: { framerate: DESKTOP_FPS, capture_cursor: Number(pointer), pixel_format: 'nv12' },
  };
}

export function desktopInput(name: string, options: DesktopOptions): Input {
  return {
    name,
    async connect(sink, signal) {
      const { sound } = options;
      if (sound && !(await listDevices()).sounds.some((device) => device.name === sound))
        throw new YaguraError('no-device', { address: sound });
      const listening = sound
        ? { format: Device.getAudioFormat(), url: deviceUrl('audio', sound), options: {} }
        : undefined;
      return capture(name, [await screenCapture(options), listening], sink, signal);
    },
  };
}
