import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { cached, clip, steadyStamps } from '../../bench/instruments/footage.ts';
import { save } from './files.ts';
import { codedFrames, dahua, hikvision } from './recorders.ts';

/** An MP4 whose name gives its start, so many seconds after noon. */
export function namedClip(camera, { second = 0, seconds = 8, fps = 25, extension = 'mp4', ...options } = {}) {
  const stamps = steadyStamps(seconds * fps, fps, second * 1000);
  const time = new Date(Date.UTC(2026, 2, 1, 12, 0, second)).toISOString().slice(11, 19).replaceAll(':', '');
  return {
    camera,
    stamps,
    fps,
    path: clip(`cam${camera}_20260301_${time}.${extension}`, { camera, stamps, fps, ...options }),
  };
}

/** Four cameras that agree on nothing but the time: 7, 12.5, 25 and 30 frames a second, from different starts. */
export function mixedCameras() {
  const hik = steadyStamps(600, 25, 757);
  const dav = steadyStamps(300, 12.5, 1000);
  return [
    {
      camera: 1,
      fps: 25,
      stamps: hik,
      path: save('hik.mp4', hikvision(codedFrames(hik, { camera: 1, codec: 'h265' }))),
    },
    { camera: 2, fps: 12.5, stamps: dav, path: save('dahua.dav', dahua([codedFrames(dav, { camera: 2 })])) },
    namedClip(3, { second: 0, seconds: 25, fps: 7, gop: 21, bFrames: 2 }),
    namedClip(4, { second: 2, seconds: 23, fps: 30, gop: 60, bFrames: 3, extension: 'mkv' }),
  ];
}

/** The stamp that each camera must show at that millisecond after noon. */
export const dueAt = (cameras, ms) =>
  Object.fromEntries(
    cameras
      .filter(({ stamps, fps }) => ms >= stamps[0] && ms < stamps.at(-1) + 1000 / fps)
      .map(({ camera, stamps }) => [camera, stamps.findLast((stamp) => stamp <= ms)]),
  );

/** A TIME argument. */
export const noonPlus = (ms) => new Date(Date.UTC(2026, 2, 1, 12) + ms).toISOString().slice(11, 23);

/** Frames between 30 and 90 ms apart. */
export const VARIABLE = {
  timing: '60*N+5*mod(N*N,11)',
  stampsOf: (count) => Array.from({ length: count }, (_, n) => 60 * n + 5 * ((n * n) % 11)),
};

/** A clip that is stored turned, with the flag that sets it upright again. */
export function turnedClip(degrees) {
  const filter = { 90: 'transpose=cclock', 180: 'hflip,vflip', 270: 'transpose=clock' }[degrees];
  return cached('turned_20260301_120000.mp4', degrees, (path) => {
    execFileSync('ffmpeg', [
      '-v',
      'error',
      '-i',
      namedClip(1, { seconds: 2 }).path,
      '-vf',
      filter,
      '-movflags',
      'faststart',
      path,
    ]);
    const bytes = readFileSync(path);
    const [cos, sin] = [Math.cos, Math.sin].map((of) => Math.round(of((degrees * Math.PI) / 180)) * 65_536);
    // The track header's matrix starts 44 bytes after its name, with the rows (cos, sin, 0) and (-sin, cos, 0).
    [cos, sin, 0, -sin, cos].forEach((value, i) => bytes.writeInt32BE(value, bytes.indexOf('tkhd') + 44 + i * 4));
    writeFileSync(path, bytes);
  });
}

/** Interlaced footage whose first field is white and whose second is black. */
export const combedClip = () =>
  cached('combed_20260301_120000.mp4', 1, (path) => {
    const source = "color=s=320x180:d=2,geq='if(mod(Y,2),16,235)':128:128,setfield=tff";
    execFileSync('ffmpeg', [
      '-v',
      'error',
      '-f',
      'lavfi',
      '-i',
      source,
      '-flags',
      '+ildct',
      '-top',
      '1',
      '-crf',
      '5',
      path,
    ]);
  });

/** What FFmpeg's filter graph draws, as H.264 with a keyframe every second. */
export const drawnClip = (name, graph, ...extra) =>
  cached(name, [graph, extra], (path) => {
    execFileSync('ffmpeg', [
      '-v',
      'error',
      '-filter_complex',
      graph,
      '-pix_fmt',
      'yuv420p',
      '-preset',
      'ultrafast',
      '-g',
      '25',
      ...extra,
      path,
    ]);
  });

/** Red and green above, blue and grey below. */
export const quarters = () =>
  drawnClip(
    'gate_20260301_120000.mp4',
    'color=gray:s=640x360:d=6,drawbox=0:0:320:180:red:t=fill,drawbox=320:0:320:180:lime:t=fill,drawbox=0:180:320:180:blue:t=fill',
  );

/** A still, noisy scene in which a small square crosses the left half during seconds 2.2 to 2.7, and the right during 6 to 7. */
export const passersBy = (noise = 10, crf = 30) =>
  drawnClip(
    'yard_20260301_120000.mp4',
    'testsrc2=s=640x360:d=1,trim=end_frame=1,hue=s=0.3,loop=249:1,setpts=N/25/TB[scene];color=0x303030:s=24x40:d=10,split[a][b];' +
      "[scene][a]overlay='40+(t-2.2)*300':150:enable='between(t,2.2,2.7)'[left];" +
      `[left][b]overlay='400+(t-6)*150':150:enable='between(t,6,7)',noise=alls=${noise}:allf=t,eq=brightness='0.03*eq(mod(n,25),0)':eval=frame`,
    '-crf',
    String(crf),
  );
