import { mkdirSync } from 'node:fs';
import { steadyStamps } from '../../bench/instruments/footage.ts';
import { newFolder, save } from './files.ts';
import { codedFrames, hikvision, NOON } from './recorders.ts';

/** A second of footage from so many milliseconds after noon. The barcodes count from the day's own noon. */
export function second(ms, camera = 1, options) {
  const stamps = steadyStamps(25, 25, ms % 86_400_000);
  return hikvision(codedFrames(stamps, { camera }), {
    header: false,
    clock: (frame) => NOON + ms + frame.ms - stamps[0],
    ...options,
  });
}

/**
 * Writes a Hikvision card. Each file is `{ channel, live, stale, writing }`, where `live` and `stale` list when its
 * one-second recordings begin. In a file that is `writing`, the last live one has no end yet.
 */
export function card(files, folder = newFolder(), options = {}) {
  const index = Buffer.alloc(1280 + files.length * (32 + 256 * 80));
  index.writeUInt32LE(2, 8);
  index.writeUInt32LE(files.length, 12);
  mkdirSync(folder, { recursive: true });
  files.forEach(({ channel = 1, live, stale = [], writing }, file) => {
    index.writeUInt32LE(file, 1280 + file * 32);
    index.writeUInt16LE(channel, 1280 + file * 32 + 4);
    index.writeUInt16LE(live.length - 1 + (writing ? stale.length : 0), 1280 + file * 32 + 6);
    if (writing)
      [file + ((live.length - 1) << 16), NOON / 1000].forEach((value, i) => index.writeUInt32LE(value, 48 + i * 4));
    let offset = 0;
    const recordings = [...live, ...stale].map((ms, segment) => {
      const bytes = second(ms, channel, options);
      const open = writing && segment === live.length - 1;
      const seconds = Math.floor((NOON + ms) / 1000);
      const fields = {
        8: seconds,
        12: ((NOON + ms) % 1000) * 1000,
        16: open ? 0 : seconds + 1,
        40: offset,
        44: open ? 0 : offset + bytes.length,
      };
      for (const [at, value] of Object.entries(fields))
        index.writeUInt32LE(value, 1280 + files.length * 32 + (file * 256 + segment) * 80 + Number(at));
      const padded = Buffer.concat([bytes], Math.ceil(bytes.length / 512) * 512);
      offset += padded.length;
      return padded;
    });
    save(`hiv${String(file).padStart(5, '0')}.mp4`, Buffer.concat(recordings), folder);
  });
  for (const name of ['index00.bin', 'index01.bin']) save(name, index, folder);
  return folder;
}
