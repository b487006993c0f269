import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { CELLS, readBand } from '../../bench/instruments/barcode.ts';
import { cached } from '../../bench/instruments/footage.ts';
import { formatInstant } from '../../common/time/format.ts';
import { FrameDecoder } from '../../media/decode/frame-decoder.ts';
import { Recording } from '../../media/recording.ts';
import { NOON } from './recorders.ts';

export async function openWhole(source, channel = 1, options = {}) {
  const recording = await Recording.open(
    { channel, ...(typeof source === 'string' ? { path: source } : source) },
    options,
  );
  await recording.growWhole();
  return recording;
}

/** Each frame's wall time, in milliseconds from noon. */
export const wallTimes = ({ info, table }) =>
  Array.from(table.data.times, (_, frame) => info.start.at + table.recordedTimeOf(frame) - NOON);

export const startOf = ({ info: { start } }) => formatInstant(start.at, start.offsetMinutes);
export const warningsOf = (recording) => recording.info.warnings.map(({ code }) => code);

/** The barcodes of those frames, decoded in that order by one decoder. */
export async function decodedStamps(recording, frames = [...recording.table.data.times.keys()], options) {
  await using decoder = new FrameDecoder(recording);
  const stamps = [];
  for (const frame of frames) {
    const picture = await decoder.decode(frame, options);
    const row = picture?.toBuffer().subarray((picture.height >> 1) * picture.width);
    stamps.push(picture && readBand((cell) => row[Math.floor(((cell + 0.5) * picture.width) / CELLS)])?.ms);
  }
  return stamps;
}

/** A picture file as the system's FFmpeg sees it. */
export function judgePicture(path) {
  const band = `format=rgb24,crop=iw:ih/10,scale=${CELLS * 3}:1:flags=area`;
  const args = ['-hide_banner', '-i', path, '-vf', band, '-pix_fmt', 'rgb24', '-f', 'rawvideo', '-'];
  const { status, stdout: cells, stderr } = spawnSync('ffmpeg', args);
  if (status !== 0) throw new Error(String(stderr));
  const [, codec, width, height] = /Video: (\w+).*?, (\d+)x(\d+)/.exec(stderr);
  return {
    ...readBand((cell) => cells[cell * 9 + 4]),
    width: Number(width),
    height: Number(height),
    codec,
    firstCell: [...cells.subarray(3, 6)],
  };
}

/** A tone from second 1 to second 1.5, and from 3 to 3.5, with silence around. */
export const beeps = (rate) => `aevalsrc='0.5*sin(2*PI*600*t)*(between(t,1,1.5)+between(t,3,3.5))':s=${rate}`;

/** Those beeps for four seconds in a bare codec, cut into 40 ms for each frame. */
export function beepSlices(...encoding) {
  const args = ['-v', 'error', '-f', 'lavfi', '-i', beeps(48_000), '-t', '4', ...encoding];
  const bytes = readFileSync(cached('beeps', args, (path) => execFileSync('ffmpeg', [...args, path])));
  const size = Math.round(bytes.length / 100);
  return (_frame, i) => bytes.subarray(i * size, (i + 1) * size);
}
