import { clamp } from '../../common/time/units.ts';

/** Metres: east, north, up. */
export type Vector = [x: number, y: number, z: number];

export interface Box {
  from: Vector;
  to: Vector;
  colour: number;
  /** Gives light, so its faces are not shaded. */
  glows?: boolean;
}

/** Boxes that are drawn together, from the bottom up, and placed among other things by their middle. */
export interface Thing {
  x: number;
  y: number;
  boxes: Box[];
  shadow?: [width: number, depth: number];
  /** What a camera's analytics would call it. */
  kind?: 'person' | 'vehicle';
}

/** A box on its middle `x`, `y` and its underside `z`. */
function box(x: number, y: number, z: number, [width, depth, height]: Vector, colour: number, glows = false): Box {
  return { from: [x - width / 2, y - depth / 2, z], to: [x + width / 2, y + depth / 2, z + height], colour, glows };
}

const range = (from: number, to: number, step: number): number[] =>
  Array.from({ length: Math.floor((to - from) / step) + 1 }, (_, i) => from + i * step);

const paint = (x: number, y: number, width: number, depth: number, colour: number) =>
  box(x, y, 0, [width, depth, 0], colour);

/** A street with a crossing, a row of shops to the north and a car park to the south. */
export const GROUND: Box[] = [
  paint(0, 0, 900, 900, 0x55704f),
  paint(0, 1, 400, 16, 0x9a968e),
  ...range(-60, 60, 2).map((x) => paint(x, 1, 0.05, 16, 0x89857d)),
  paint(0, 0, 400, 7.5, 0xc2beb4),
  paint(0, 0, 400, 7, 0x474b53),
  paint(0, -13, 34, 12, 0x545860),
  ...range(-15, 15, 3).map((x) => paint(x, -10.5, 0.12, 5, 0xd8d8d2)),
  ...[-1, 1].flatMap((side) => range(7, 90, 5).map((x) => paint(x * side, 0, 2.4, 0.15, 0xe0c466))),
  ...range(-3, 3, 1).map((y) => paint(0, y, 3.4, 0.52, 0xe6e6e0)),
  paint(-3.4, -1.75, 0.3, 3.2, 0xe6e6e0),
  paint(3.4, 1.75, 0.3, 3.2, 0xe6e6e0),
];

const FACADES = [0xb98a68, 0x7f93a3, 0xd2c3a2, 0xa3665a, 0x8fa08a];
const AWNINGS = [0x2f6f73, 0xc9a23f, 0xb5433a, 0x33507c];

export const BUILDINGS: Thing[] = range(-50, 50, 10).map((x, i) => {
  const height = 6.5 + ((i * 2) % 3) * 1.4;
  return {
    x,
    y: 13,
    boxes: [
      box(x, 13, 0, [10, 8, height], FACADES[i % FACADES.length]!),
      box(x - 1.3, 8.95, 0.5, [5, 0.1, 2.1], 0xf7dc9c, true),
      box(x + 3, 8.95, 0, [1.5, 0.1, 2.5], 0x2c3440),
      ...[-3, 0, 3].map((side, n) => box(x + side, 8.95, 4, [1.6, 0.1, 1.5], (i + n) % 3 ? 0x39485c : 0xe8cf94, true)),
      box(x, 8.4, 2.75, [8.6, 1.2, 0.3], AWNINGS[i % AWNINGS.length]!),
    ],
  };
});

function vehicle(x: number, y: number, colour: number, along: 'x' | 'y', length = 4, height = 1.4): Thing {
  const part = (ahead: number, aside: number, z: number, [long, wide, high]: Vector, shade: number) =>
    along === 'x'
      ? box(x + ahead, y + aside, z, [long, wide, high], shade)
      : box(x + aside, y + ahead, z, [wide, long, high], shade);
  const cabin = length * (height > 2 ? 0.82 : 0.55);
  return {
    x,
    y,
    kind: 'vehicle',
    shadow: along === 'x' ? [length + 0.6, 2.4] : [2.4, length + 0.6],
    boxes: [
      ...[-0.31, 0.31].flatMap((axle) =>
        [-0.78, 0.78].map((side) => part(axle * length, side, 0, [0.7, 0.25, 0.4], 0x16181c)),
      ),
      part(0, 0, 0.32, [length, 1.8, height * 0.58 - 0.32], colour),
      part(-0.3, 0, height * 0.58, [cabin, 1.66, height * 0.33], 0x223040),
      part(-0.3, 0, height * 0.91, [cabin, 1.7, height * 0.09], colour),
    ],
  };
}

function tree(x: number, y: number): Thing {
  const boxes = [
    box(x, y, 0, [0.3, 0.3, 1.9], 0x5a4332),
    box(x, y, 1.9, [2, 2, 1.2], 0x3f7447),
    box(x, y, 3.1, [1.3, 1.3, 0.8], 0x4f8a52),
  ];
  return { x, y, boxes, shadow: [2.2, 2.2] };
}

function signal(x: number, y: number, colour: number): Thing {
  const boxes = [
    box(x, y, 0, [0.14, 0.14, 2.7], 0x2b2f36),
    box(x, y, 2.7, [0.55, 0.55, 0.55], colour, true),
    box(x, y, 3.25, [0.66, 0.66, 0.08], 0x2b2f36),
  ];
  return { x, y, boxes };
}

function walker(x: number, y: number): Thing {
  const stride = Math.sin(y * 4.2) * 0.26;
  const boxes = [
    box(x - 0.13, y + stride, 0, [0.2, 0.22, 0.9], 0x27344d),
    box(x + 0.13, y - stride, 0, [0.2, 0.22, 0.9], 0x27344d),
    box(x, y, 0.9, [0.62, 0.38, 0.7], 0xffc928),
    box(x, y, 1.6, [0.3, 0.3, 0.26], 0xe3b48e),
    box(x, y, 1.86, [0.32, 0.32, 0.1], 0x33261f),
  ];
  return { x, y, boxes, shadow: [0.9, 0.9], kind: 'person' };
}

export const STANDING: Thing[] = [
  ...[-21, -11, 11, 21].map((x) => tree(x, 5.2)),
  ...[-30, -20, 20, 30].map((x) => tree(x, -8.5)),
  ...[0xd9dde2, 0x3d6a8f, 0x7b8189, 0x496b55].map((colour, i) =>
    vehicle([-10.5, -4.5, 4.5, 7.5][i]!, -10.5, colour, 'y'),
  ),
];

/** The van is on the crossing at this second of the scene. */
const VAN_CROSSES_AT = 9;
const LIGHTS_RED = [11, 19] as const;

/** What moves or changes, as it is at that second. */
export function movingAt(seconds: number): Thing[] {
  const light = seconds >= LIGHTS_RED[0] && seconds < LIGHTS_RED[1] ? 0xff4438 : 0x3df08a;
  const walked = Math.min(seconds * 0.55, 3.6) + clamp(seconds - LIGHTS_RED[0], 0, 9.4) * 1.35;
  const braking = clamp(15 - seconds, 0, 15) ** 2 * 0.62 - clamp(seconds - LIGHTS_RED[1], 0, 9) ** 2 * 1.1;
  return [
    signal(-2.6, -4.3, light),
    signal(2.6, 4.3, light),
    walker(0.2, 8 - walked),
    vehicle((seconds - VAN_CROSSES_AT) * 4.5, -1.75, 0xd93a2e, 'x', 5, 2.2),
    vehicle(6.2 + braking, 1.75, 0x2f7fd6, 'x'),
  ];
}
