import { execFileSync } from 'node:child_process';
import { cached } from '../../bench/instruments/footage.ts';

// Cameras and views worked out apart from the product's geometry, from the angles as the manual gives them.

const rad = (degrees) => (degrees * Math.PI) / 180;
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** East, north and up. Pan 0 is north. */
export const towards = (pan, tilt) => [
  Math.sin(rad(pan)) * Math.cos(rad(tilt)),
  Math.cos(rad(pan)) * Math.cos(rad(tilt)),
  Math.sin(rad(tilt)),
];

/** The angle off the axis at that share of the radius. */
const ANGLES = {
  equidistant: (share, half) => share * half,
  equisolid: (share, half) => 2 * Math.asin(share * Math.sin(half / 2)),
  stereographic: (share, half) => 2 * Math.atan(share * Math.tan(half / 2)),
  orthographic: (share, half) => Math.asin(share * Math.sin(half)),
};

/** Where the picture's right, its top and the lens point. */
// prettier-ignore
const MOUNTED = {
  ceiling: [[1, 0, 0], [0, 1, 0], [0, 0, -1]],
  wall: [[1, 0, 0], [0, 0, 1], [0, 1, 0]],
  table: [[-1, 0, 0], [0, 1, 0], [0, 0, 1]],
};

const mixed = (axes, right, up, ahead) => {
  const part = (i) => axes[0][i] * right + axes[1][i] * up + axes[2][i] * ahead;
  return [part(0), part(1), part(2)];
};

/** Each gives the direction that a pixel's place sees, or null. */
export const fisheyeLens =
  ({ mount = 'ceiling', lens = 'equidistant', lensFov = 180, circle: [cx, cy, rx, ry = rx] }) =>
  (x, y) => {
    const [right, up] = [(x - cx) / rx, (cy - y) / ry];
    const share = Math.sqrt(right * right + up * up) || 1e-9;
    const angle = ANGLES[lens](share, rad(lensFov / 2));
    return share > 1
      ? null
      : mixed(MOUNTED[mount], (right / share) * Math.sin(angle), (up / share) * Math.sin(angle), Math.cos(angle));
  };

export const stitchedLens =
  (lens, { width, height }, lensFov = 360) =>
  (x, y) => {
    const rise = (height / 2 - y) * (lensFov / width);
    return towards((x / width - 0.5) * lensFov, lens === 'cylindrical' ? (Math.atan(rad(rise)) * 180) / Math.PI : rise);
  };

function pinholeAxes({ pan, tilt, roll = 0 }) {
  const [right, up] = [towards(pan + 90, 0), towards(pan, tilt + 90)];
  const [cos, sin] = [Math.cos(rad(roll)), Math.sin(rad(roll))];
  return [
    right.map((part, i) => part * cos - up[i] * sin),
    up.map((part, i) => part * cos + right[i] * sin),
    towards(pan, tilt),
  ];
}

export function pinholeLens(aim, { width, height }) {
  const [axes, focal] = [pinholeAxes(aim), width / 2 / Math.tan(rad(aim.fov / 2))];
  return (x, y) => {
    const right = x - width / 2;
    const up = height / 2 - y;
    const length = Math.sqrt(right * right + up * up + focal * focal);
    return mixed(axes, right / length, up / length, focal / length);
  };
}

/** Where a pinhole camera puts a direction. */
export function pinhole(aim, { width, height }, direction) {
  const [right, up, ahead] = pinholeAxes(aim).map((axis) => dot(axis, direction));
  const focal = width / 2 / Math.tan(rad(aim.fov / 2));
  return [width / 2 + (focal * right) / ahead, height / 2 - (focal * up) / ahead];
}

/** Several pictures in one frame, in reading order. */
export function mosaicOf(pictures, columns) {
  const [{ width, height }] = pictures;
  const rows = Array.from({ length: pictures.length * height }, (_, i) => {
    const y = Math.floor(i / columns);
    const { bytes } = pictures[Math.floor(y / height) * columns + (i % columns)];
    return bytes.subarray((y % height) * width).subarray(0, width);
  });
  return { width: width * columns, height: rows.length / columns, bytes: Buffer.concat(rows) };
}

export const GROUND = 60;

/** A scene of soft bright dots on grey. */
export const dotsAt =
  (directions, degrees = 1.2) =>
  (seen) => {
    const nearest = directions.reduce((most, direction) => Math.max(most, dot(direction, seen)), -1);
    return nearest < 0.99 ? GROUND : GROUND + 170 * Math.exp((nearest - 1) / rad(degrees) ** 2);
  };

const offLine = (radians) => Math.abs(radians - Math.round(radians / rad(15)) * rad(15));

/** Lines of pan and tilt, every 15 degrees. */
export function gridScene(seen) {
  const off = Math.min(offLine(Math.atan2(seen[0], seen[1])), offLine(Math.asin(seen[2]))) / rad(0.4);
  return off > 3 ? GROUND : GROUND + 170 * Math.exp(-off * off);
}

/** Limited-range luma of what a lens sees of a scene. */
export function photograph({ width, height }, lens, scene) {
  const bytes = new Uint8Array(width * height);
  for (let at = 0; at < bytes.length; at++) {
    const seen = lens((at % width) + 0.5, Math.floor(at / width) + 0.5);
    bytes[at] = seen ? Math.round(scene(seen)) : 16;
  }
  return { width, height, bytes };
}

export const asI420 = ({ width, height, bytes }) =>
  Buffer.concat([bytes, Buffer.alloc(2 * Math.ceil(width / 2) * Math.ceil(height / 2), 128)]);

/** A clip of the pictures that `make` gives, each held for a second. `recipe` is what they depend on. */
export const clipOf = (name, recipe, make) =>
  cached(name, recipe, (path) => {
    const pictures = make();
    const size = `${pictures[0].width}x${pictures[0].height}`;
    execFileSync(
      'ffmpeg',
      [
        '-v',
        'error',
        '-f',
        'rawvideo',
        '-pix_fmt',
        'yuv420p',
        '-s',
        size,
        '-r',
        '1',
        '-i',
        '-',
        '-vf',
        'fps=5',
        '-g',
        '5',
        '-crf',
        '10',
        '-preset',
        'veryfast',
        '-bf',
        '0',
        path,
      ],
      {
        input: Buffer.concat(pictures.map(asI420)),
      },
    );
  });

/** The middle of the light within `reach` pixels of a place. NaN where there is none. */
export function brightSpot({ width, height, bytes }, [x, y], reach = 24) {
  const sums = [0, 0, 0];
  for (let row = Math.max(0, Math.round(y - reach)); row < Math.min(height, y + reach); row++) {
    for (let column = Math.max(0, Math.round(x - reach)); column < Math.min(width, x + reach); column++) {
      const weight = Math.max(0, bytes[row * width + column] - 130);
      [column + 0.5, row + 0.5, 1].forEach((part, i) => (sums[i] += part * weight));
    }
  }
  return [sums[0] / sums[2], sums[1] / sums[2]];
}

/** How many pixels from where a pinhole camera would put it the worst of the dots is. */
export const worstMiss = (picture, aim, directions) =>
  Math.max(
    ...directions.map((direction) => {
      const due = pinhole(aim, picture, direction);
      return Math.hypot(...brightSpot(picture, due).map((pixels, i) => pixels - due[i]));
    }),
  );

/** The same between two pictures of one view. */
export const worstApart = (one, other, aim, directions) =>
  Math.max(
    ...directions.map((direction) => {
      const [a, b] = [one, other].map((picture) => brightSpot(picture, pinhole(aim, picture, direction)));
      return Math.hypot(a[0] - b[0], a[1] - b[1]);
    }),
  );

/** An aim for each mount, and three dots in its view that would give a mirror image away. */
export const TRIALS = Object.fromEntries(
  Object.entries({ ceiling: [70, -42], wall: [-32, 14], table: [-125, 44] }).map(([mount, [pan, tilt]]) => [
    mount,
    {
      aim: { pan, tilt, fov: 80 },
      dots: [towards(pan + 3, tilt - 2), towards(pan + 27, tilt + 9), towards(pan - 14, tilt - 15)],
    },
  ]),
);
export const LENS_FOVS = { equidistant: 230, equisolid: 195, stereographic: 160, orthographic: 180 };

/** A picture file or its bytes, in shades of grey, through any of FFmpeg's filters. */
export function greyOf(input, filter = 'null') {
  const pgm = execFileSync(
    'ffmpeg',
    [
      '-v',
      'error',
      '-i',
      typeof input === 'string' ? input : '-',
      '-vf',
      filter,
      '-frames:v',
      '1',
      '-pix_fmt',
      'gray',
      '-c:v',
      'pgm',
      '-f',
      'image2pipe',
      '-',
    ],
    {
      input: typeof input === 'string' ? undefined : input,
      maxBuffer: 1 << 26,
    },
  );
  const [header, width, height] = /^P5\n(\d+) (\d+)\n255\n/.exec(pgm.toString('latin1', 0, 30));
  return { width: Number(width), height: Number(height), bytes: pgm.subarray(header.length) };
}
