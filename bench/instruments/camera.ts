import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { CELLS, drawBand } from './barcode.ts';

export interface CameraOptions {
  /** GStreamer pipelines, by path. */
  mounts: Record<string, string>;
  /** All viewers get the same packets, as a camera's do. Otherwise each gets its own from the start. */
  shared?: boolean;
  login?: [method: 'basic' | 'digest', user: string, password: string];
  /** A PEM file with a key and its certificate. */
  certificate?: string;
  /** It replays its mounts as an ONVIF recorder does, as footage from then on, in seconds since 1970. */
  recordedAt?: number;
}

const FRAME_MS = 40;
/** A barcode holds the time of day to within this. */
export const STAMP_PERIOD_MS = 2 ** 24;

/** How long ago a picture with that stamp was made. */
export const ageOf = (stampMs: number): number => (Date.now() - stampMs) % STAMP_PERIOD_MS;

/** Pictures that say when they were made, with a keyframe each second. */
export const STAMPED =
  `appsrc name=stamps is-live=true do-timestamp=true format=time caps=video/x-raw,format=RGB,width=${CELLS},height=1,framerate=25/1 ! ` +
  'videoscale method=nearest-neighbour add-borders=false ! videoconvert ! video/x-raw,format=I420,width=640,height=360,pixel-aspect-ratio=1/1 ! ' +
  'x264enc tune=zerolatency speed-preset=ultrafast threads=1 key-int-max=25 ! rtph264pay name=pay0 config-interval=-1';

/** A Matroska or MP4 file's tracks, each through its elements. */
export function fromFile(path: string, video: string, sound?: string): string {
  const demuxer = path.endsWith('.mkv') ? 'matroskademux' : 'qtdemux';
  const audio = sound ? ` d.audio_0 ! queue ! ${sound} name=pay1` : '';
  return `filesrc location="${path}" ! ${demuxer} name=d d.video_0 ! queue ! ${video} name=pay0${audio}`;
}

export const H264 = 'h264parse ! rtph264pay config-interval=-1';

/** GStreamer's RTSP server, on a free port of loopback. Debian's own Python is the one that has its bindings. */
export async function gstreamerCamera(options: CameraOptions) {
  const child = spawn('/usr/bin/python3', [join(import.meta.dirname, 'rtsp-server.py'), JSON.stringify(options)], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const exited = once(child, 'exit');
  const [port] = (await Promise.race([
    once(child.stdout, 'data'),
    exited.then(() => Promise.reject(new Error("GStreamer's RTSP server did not start"))),
  ])) as [Buffer];
  const began = performance.now();
  let timer: NodeJS.Timeout;
  const stamp = (frame: number) => {
    child.stdin.write(drawBand({ camera: 1, ms: Date.now() % STAMP_PERIOD_MS }));
    timer = setTimeout(stamp, Math.max(1, began + (frame + 1) * FRAME_MS - performance.now()), frame + 1);
  };
  if (Object.values(options.mounts).includes(STAMPED)) stamp(0);
  return {
    host: `127.0.0.1:${Number(port.toString())}`,
    pid: child.pid!,
    async [Symbol.asyncDispose]() {
      clearTimeout(timer);
      child.stdin.end();
      await exited;
    },
  };
}
