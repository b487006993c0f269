import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

/** A picture file or its bytes, as the system's FFmpeg reads it. `at` takes fractions. */
export function pixelsOf(picture) {
  const input = typeof picture === 'string' ? readFileSync(picture) : picture;
  const ppm = execFileSync(
    'ffmpeg',
    ['-v', 'error', '-i', '-', '-pix_fmt', 'rgb24', '-c:v', 'ppm', '-f', 'image2pipe', '-'],
    { input, maxBuffer: 1 << 26 },
  );
  const [header, width, height] = /^P6\n(\d+) (\d+)\n255\n/.exec(ppm.toString('latin1', 0, 30));
  const rgb = ppm.subarray(header.length);
  const at = (x, y) => [...rgb.subarray((Math.floor(y * height) * width + Math.floor(x * width)) * 3).subarray(0, 3)];
  return {
    width: Number(width),
    height: Number(height),
    at,
    /** The colours in the middle of the four quarters, by their initials. */
    quarters: (reach = 0.1) =>
      [-1, 1].flatMap((y) => [-1, 1].map((x) => nameOf(at(0.5 + x * reach, 0.5 + y * reach)))).join(''),
    /** The box, in fractions, around every pixel near that colour. Null if there is none. */
    boundsOf(colour, tolerance = 12) {
      const [xs, ys] = [new Set(), new Set()];
      for (let i = 0; i < rgb.length / 3; i++) {
        if (!colour.every((level, part) => Math.abs(rgb[i * 3 + part] - level) <= tolerance)) continue;
        xs.add((i % width) / width);
        ys.add(Math.floor(i / width) / height);
      }
      return xs.size > 0 ? [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)] : null;
    },
  };
}

/** Red, green, blue, black, or `-` for grey. */
export function nameOf(rgb) {
  const [most, least] = [Math.max(...rgb), Math.min(...rgb)];
  return most < 30 ? 'K' : most - least < 40 ? '-' : 'RGB'[rgb.indexOf(most)];
}

/** What is on the screen where that element is. */
export const look = async (locator) => pixelsOf(await locator.page().screenshot({ clip: await locator.boundingBox() }));
