import { execFileSync } from 'node:child_process';
import { createHash, randomUUID } from 'node:crypto';
import { copyFileSync, existsSync, mkdirSync, renameSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { CELLS, drawBand } from './barcode.ts';

const CACHE = join(import.meta.dirname, '../../node_modules/.cache/yagura-footage');

/** In a longer clip that is not noisy only the barcode moves, which is quicker to make. */
const MOST_MOVING = 250;

export interface ClipOptions {
  /** What the frames' barcodes say, in milliseconds. */
  stamps: number[];
  camera?: number;
  fps?: number;
  size?: string;
  codec?: 'h264' | 'h265' | 'mpeg4' | 'mjpeg';
  gop?: number;
  bFrames?: number;
  openGop?: boolean;
  /** Grain that gives a decoder as much work as a real camera's picture does. */
  noisy?: boolean;
  /** Frame N's time in milliseconds, as an FFmpeg expression, for a variable rate. */
  timing?: string;
  /** An FFmpeg source of sound. */
  sound?: string;
  /** More of FFmpeg's output options. */
  extra?: string[];
}

export const steadyStamps = (count: number, fps = 25, firstMs = 0): number[] =>
  Array.from({ length: count }, (_, frame) => firstMs + Math.round((frame * 1000) / fps));

/** The path of a file that `write` makes from `recipe`, the first time it is asked for. */
export function cached(name: string, recipe: unknown, write: (path: string) => void): string {
  const folder = join(
    CACHE,
    createHash('sha256')
      .update(JSON.stringify([name, recipe]))
      .digest('hex')
      .slice(0, 16),
  );
  const path = join(folder, name);
  if (existsSync(path)) return path;
  const partial = join(CACHE, 'partial', `${randomUUID()}-${name}`);
  for (const each of [folder, dirname(partial)]) mkdirSync(each, { recursive: true });
  write(partial);
  renameSync(partial, path);
  return path;
}

function encoderOf({ codec = 'h264', gop = 25, bFrames = 0, openGop = false, noisy }: ClipOptions): string[] {
  const shared = `keyint=${gop}:scenecut=0:bframes=${bFrames}:b-adapt=0:open-gop=${Number(openGop)}:aud=1`;
  // Threads cost small pictures more than they save.
  const [x264, x265] = noisy ? [['veryfast'], ''] : [['superfast', '-threads', '1'], ':pools=none:frame-threads=1'];
  return {
    h264: ['libx264', '-preset', ...x264, '-x264-params', shared],
    h265: ['libx265', '-preset', 'ultrafast', '-x265-params', `${shared}:repeat-headers=1:log-level=none${x265}`],
    mpeg4: ['mpeg4', '-q:v', '4', '-g', String(gop), '-bf', String(bFrames), '-sc_threshold', '1000000000'],
    mjpeg: ['mjpeg', '-q:v', '5', '-pix_fmt', 'yuvj422p'],
  }[codec];
}

/** A clip with a barcode on every frame, made by the system's FFmpeg. Its name's ending picks the container. */
export function clip(name: string, options: ClipOptions): string {
  const { stamps, camera = 1, fps = 25, size = '320x180', noisy, timing, sound, extra = [] } = options;
  const [width, height] = size.split('x').map(Number) as [number, number];
  const scene = `testsrc2=s=${size}:r=${fps},hue=s=0.25${noisy ? ',noise=alls=6:allf=t' : stamps.length > MOST_MOVING ? ',trim=end_frame=1,loop=-1:1' : ''}`;
  const band = `[0]scale=${width}:${Math.floor(height / 10) * 2}:flags=neighbor,setsar=1[band]`;
  const graph = `${band};[1][band]overlay=0:(H-h)/2:shortest=1${timing ? `,settb=1/1000,setpts='${timing}'` : ''}[out]`;
  const args = [
    ...['-v', 'error', '-f', 'rawvideo', '-pix_fmt', 'rgb24', '-s', `${CELLS}x1`, '-r', String(fps), '-i', '-'],
    ...['-f', 'lavfi', '-i', scene],
    ...(sound ? ['-f', 'lavfi', '-t', String(stamps.length / fps), '-i', sound] : []),
    ...['-filter_complex', graph, '-map', '[out]', ...(sound ? ['-map', '2'] : [])],
    ...(timing ? ['-fps_mode', 'passthrough', '-enc_time_base:v', '1:1000'] : []),
    ...['-pix_fmt', 'yuv420p', '-c:v', ...encoderOf(options), ...extra],
  ];
  const made = cached(`clip${extname(name)}`, [args, camera, stamps], (path) => {
    execFileSync('ffmpeg', [...args, path], { input: Buffer.concat(stamps.map((ms) => drawBand({ camera, ms }))) });
  });
  return cached(name, basename(dirname(made)), (path) => copyFileSync(made, path));
}
