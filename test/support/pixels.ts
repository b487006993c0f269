import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createCanvas, loadImage } from '@napi-rs/canvas';

/** A picture file or its bytes, as the system's FFmpeg reads it. */
export function pixelsOf(picture) {
  const input = typeof picture === 'string' ? readFileSync(picture) : picture;
  const ppm = execFileSync(
    'ffmpeg',
    ['-v', 'error', '-i', '-', '-pix_fmt', 'rgb24', '-c:v', 'ppm', '-f', 'image2pipe', '-'],
    { input, maxBuffer: 1 << 26 },
  );
  const [header, width, height] = /^P6\n(\d+) (\d+)\n255\n/.exec(ppm.toString('latin1', 0, 30));
  return pixels(Number(width), Number(height), ppm.subarray(header.length), 3);
}

/** A pixel takes `step` bytes, of which the first are red, green and blue. `at` takes fractions. */
function pixels(width, height, rgb, step) {
  const at = (x, y) => [
    ...rgb.subarray((Math.floor(y * height) * width + Math.floor(x * width)) * step).subarray(0, 3),
  ];
  return {
    width,
    height,
    at,
    /** The colours in the middle of the four quarters, by their initials. */
    quarters: (reach = 0.1) =>
      [-1, 1].flatMap((y) => [-1, 1].map((x) => nameOf(at(0.5 + x * reach, 0.5 + y * reach)))).join(''),
    /** The box, in fractions, around every pixel near that colour. Null if there is none. */
    boundsOf(colour, tolerance = 12) {
      const [xs, ys] = [new Set(), new Set()];
      const isNear = (i, part) => Math.abs(rgb[i * step + part] - colour[part]) <= tolerance;
      for (let i = 0; i < width * height; i++) {
        if (!(isNear(i, 0) && isNear(i, 1) && isNear(i, 2))) continue;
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
export async function look(locator) {
  const image = await loadImage(await locator.page().screenshot({ clip: await locator.boundingBox() }));
  const { width, height } = image;
  const context = createCanvas(width, height).getContext('2d');
  context.drawImage(image, 0, 0);
  return pixels(width, height, context.getImageData(0, 0, width, height).data, 4);
}
