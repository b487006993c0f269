import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { CELLS, readBand } from '../../bench/instruments/barcode.ts';
import { Remapper } from '../../common/dewarp/remapper.ts';
import { Job } from '../../main/job-process/job.ts';
import { Painter } from '../../media/make/painter.ts';
import { newFolder, ROOT } from './files.ts';
import { openWhole, wallTimes } from './media.ts';

export const run = (program, args, options) =>
  promisify(execFile)(program, args, { maxBuffer: 1 << 28, encoding: 'buffer', ...options });

const remap = () => new WebAssembly.Module(readFileSync(join(ROOT, 'dist/remap.wasm')));

/** Carries out a job in this process. `output` is a name in a new folder, and `each` goes to every input. */
export async function make(kind, paths, output, { ranges = [], each, more, home = newFolder(), ...recipe } = {}) {
  const inputs = [paths].flat().map((path) => ({ source: { path, channel: 1 }, ...each }));
  const making = {
    kind,
    inputs,
    ranges,
    output: join(newFolder(), output),
    replace: false,
    recipe,
    language: 'en',
    ...more,
  };
  const job = new Job(making, {
    home,
    work: newFolder(),
    threads: 1,
    opening: {},
    newRemapper: () => new Remapper(new WebAssembly.Instance(remap()).exports),
    newPainter: async () => new Painter(join(ROOT, 'dist/fonts'), String),
    changed: () => undefined,
  });
  await job.run(() => undefined);
  const { outputs, notes } = job.result;
  return { ...job.result, ...outputs[0], output: making.output, said: notes.map(({ code }) => code) };
}

/** Every picture in a file as the system's FFmpeg decodes it, edit list or not, and what it complained of. */
export async function pictures(path, filter, format = 'gray') {
  const whole = /\.(mp4|mov)$/.test(path) ? ['-ignore_editlist', '1'] : [];
  const args = ['-v', 'error', '-threads', '1', ...whole, '-i', path, '-an', '-vf', filter, '-fps_mode', 'passthrough'];
  const { stdout, stderr } = await run('ffmpeg', [
    ...args,
    '-enc_time_base',
    '1:1000',
    '-pix_fmt',
    format,
    '-f',
    'rawvideo',
    '-',
  ]);
  return { bytes: stdout, complaints: String(stderr) };
}

/** The barcodes of a file, or of the part of its picture that `crop` leaves. */
export async function stampsIn(path, crop = 'null') {
  const { bytes, complaints } = await pictures(path, `${crop},crop=iw:ih/10,scale=${CELLS * 3}:1:flags=area`);
  if (complaints) throw new Error(complaints);
  return Array.from(
    { length: bytes.length / (CELLS * 3) },
    (_, i) => readBand((cell) => bytes[(i * CELLS + cell) * 3 + 1])?.ms,
  );
}

export const probed = async (path) =>
  JSON.parse((await run('ffprobe', ['-v', 'error', '-show_streams', '-of', 'json', path])).stdout).streams;

/** The wall times that Yagura reads back, from noon. */
export async function timesIn(path) {
  await using recording = await openWhole(path);
  return wallTimes(recording);
}

/** The tenths of a second in which there is sound. */
export async function loudTenths(path) {
  const { stdout } = await run('ffmpeg', [
    '-v',
    'error',
    '-i',
    path,
    '-vn',
    '-ac',
    '1',
    '-ar',
    '8000',
    '-f',
    's8',
    '-',
  ]);
  const middleOf = (tenth) => new Int8Array(stdout.subarray(tenth * 800 + 350, tenth * 800 + 450));
  return [...Array(Math.round(stdout.length / 800)).keys()].filter((tenth) =>
    middleOf(tenth).some((level) => level > 15),
  );
}
