import { i420Bytes, type Size } from '../../common/picture.ts';
import type { Plane } from '../../common/scaler/scaler.ts';

export type Point = [x: number, y: number];
export type Yuv = [y: number, u: number, v: number];

/** BT.601, limited range. `light` scales the colour. */
export function yuv(rgb: number, light = 1): Yuv {
  const [r, g, b] = [16, 8, 0].map((shift) => Math.min(255, ((rgb >> shift) & 0xff) * light) / 255) as Yuv;
  const luma = 0.299 * r + 0.587 * g + 0.114 * b;
  return [16 + 219 * luma, 128 + 126.4 * (b - luma), 128 + 159.8 * (r - luma)];
}

const WHITE = 235;

/** Five by seven dots, a row per base-32 digit. */
const GLYPHS: Record<string, string> = {
  '0': 'ehjlphe',
  '1': '4c4444e',
  '2': 'eh1248v',
  '3': 'v2421he',
  '4': '26aiv22',
  '5': 'vgu11he',
  '6': '68guhhe',
  '7': 'v124888',
  '8': 'ehhehhe',
  '9': 'ehhf12c',
  '-': '000e000',
  ':': '0cc0cc0',
  '.': '00000cc',
};

/** Flat shapes on an I420 picture. It needs no font and no graphics library, so the demo works everywhere. */
export class Canvas {
  readonly size: Size;
  readonly bytes: Uint8Array;
  readonly planes: [Plane, Plane, Plane];

  constructor(size: Size) {
    const luma = size.width * size.height;
    this.size = size;
    this.bytes = new Uint8Array(i420Bytes(size));
    const plane = (from: number, to: number, stride: number) => ({ bytes: this.bytes.subarray(from, to), stride });
    this.planes = [
      plane(0, luma, size.width),
      plane(luma, luma * 1.25, size.width / 2),
      plane(luma * 1.25, luma * 1.5, size.width / 2),
    ];
  }

  /** The corners are those of a convex shape. */
  fill(corners: Point[], [luma, u, v]: Yuv): void {
    const [{ stride }, uPlane, vPlane] = this.planes;
    this.#rows(corners, (y, left, right) => {
      this.bytes.fill(luma, y * stride + left, y * stride + right);
      if (y & 1) return;
      const [from, to] = [(y * stride) / 4 + ((left + 1) >> 1), (y * stride) / 4 + ((right + 1) >> 1)];
      uPlane.bytes.fill(u, from, to);
      vPlane.bytes.fill(v, from, to);
    });
  }

  darken(corners: Point[]): void {
    const { bytes, size } = this;
    this.#rows(corners, (y, left, right) => {
      for (let at = y * size.width + left; at < y * size.width + right; at++) bytes[at] = (bytes[at]! * 3) >> 2;
    });
  }

  rectangle(x: number, y: number, width: number, height: number, colour: Yuv): void {
    const [right, bottom] = [x + width, y + height];
    // prettier-ignore
    this.fill([[x, y], [right, y], [right, bottom], [x, bottom]], colour);
  }

  /** At the top right, as cameras paint it. */
  clock(text: string): void {
    const dot = Math.round(this.size.width / 320);
    const left = this.size.width - (text.length * 6 + 5) * dot;
    this.rectangle(left - dot * 2, dot * 3, (text.length * 6 + 3) * dot, dot * 11, yuv(0x121212));
    this.#text(text, left, dot * 5, dot);
  }

  /** White digits and clock punctuation, each six dots wide. */
  #text(text: string, x: number, y: number, dot: number): void {
    const { bytes, size } = this;
    for (let place = 0; place < text.length; place++) {
      const glyph = GLYPHS[text[place]!] ?? '';
      for (let line = 0; line < glyph.length * dot; line++) {
        const dots = parseInt(glyph[Math.floor(line / dot)]!, 32);
        const at = (y + line) * size.width + x + place * 6 * dot;
        for (let column = 0; column < 5 * dot; column++) if (dots & (16 >> (column / dot))) bytes[at + column] = WHITE;
      }
    }
  }

  #rows(corners: Point[], paint: (y: number, left: number, right: number) => void): void {
    const ys = corners.map((corner) => corner[1]);
    const bottom = Math.min(this.size.height, Math.round(Math.max(...ys)));
    for (let y = Math.max(0, Math.round(Math.min(...ys))); y < bottom; y++) {
      let left = this.size.width;
      let right = 0;
      for (let i = 0, a = corners.at(-1)!; i < corners.length; a = corners[i++]!) {
        const b = corners[i]!;
        if (a[1] <= y + 0.5 === b[1] <= y + 0.5) continue;
        const x = Math.round(a[0] + ((y + 0.5 - a[1]) / (b[1] - a[1])) * (b[0] - a[0]));
        left = Math.min(left, Math.max(0, x));
        right = Math.max(right, Math.min(this.size.width, x));
      }
      if (left < right) paint(y, left, right);
    }
  }
}
