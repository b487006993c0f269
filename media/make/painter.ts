import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { type Canvas, createCanvas, GlobalFonts, type Image, loadImage } from '@napi-rs/canvas';
import { sameSize, type Size } from '../../common/picture.ts';
import type { Colour } from '../../common/recording.ts';
import { drawScene } from '../../common/scene/draw.ts';
import type { Views } from '../../common/scene/lanes.ts';
import type { Scene } from '../../common/scene/scene.ts';
import type { Point } from '../../common/view.ts';
import type { Plane } from '../decode/i420.ts';

/** The shares of red and blue in brightness. */
const WEIGHTS = { bt709: [0.2126, 0.0722], smpte170m: [0.299, 0.114] } as const;
const MOST_IMAGES = 64;

/** A picture to paint on: 4:2:0 in the limited range. */
export interface Ground {
  planes: Plane[];
  matrix: Colour['matrix'];
}

function blend({ planes, matrix }: Ground, canvas: Canvas, top: number): void {
  const [luma, blue, red] = planes as [Plane, Plane, Plane];
  const [{ width, height }, [kr, kb]] = [canvas, WEIGHTS[matrix]];
  const pixels = new Uint32Array(canvas.getContext('2d').getImageData(0, 0, width, height).data.buffer);
  for (let row = 0, at = 0; row < height; row++) {
    const y = top + row;
    for (let x = 0; x < width; x++) {
      const pixel = pixels[at++]!;
      if (pixel === 0) continue;
      const [r, g, b, alpha] = [pixel & 255, (pixel >> 8) & 255, (pixel >> 16) & 255, (pixel >>> 24) / 255];
      const level = kr * r + (1 - kr - kb) * g + kb * b;
      luma.bytes[y * luma.stride + x]! += (16.5 + level * (219 / 255) - luma.bytes[y * luma.stride + x]!) * alpha;
      if ((x | y) & 1) continue;
      const cell = (y >> 1) * blue.stride + (x >> 1);
      blue.bytes[cell]! += (128.5 + ((b - level) / (1 - kb)) * (112 / 255) - blue.bytes[cell]!) * alpha;
      red.bytes[cell]! += (128.5 + ((r - level) / (1 - kr)) * (112 / 255) - red.bytes[cell]!) * alpha;
    }
  }
}

let fontFamily: string | undefined;

/** Yagura's own fonts come first, so that Japanese is drawn on a computer that has none for it. */
function loadFonts(folder: string): string {
  const names = readdirSync(folder)
    .filter((name) => name.endsWith('.woff2'))
    .sort();
  names.forEach((name, i) => GlobalFonts.registerFromPath(join(folder, name), `Yagura${i}`));
  return [...names.map((_, i) => `Yagura${i}`), 'sans-serif'].join(', ');
}

/** Paints text and overlays into pictures. */
export class Painter {
  readonly #className: (name: string) => string;
  readonly #images = new Map<string, Image | undefined>();
  readonly #canvases: Partial<Record<'caption' | 'scene', Canvas>> = {};

  constructor(fonts: string, className: (name: string) => string) {
    fontFamily ??= loadFonts(fonts);
    this.#className = className;
  }

  /** One line at the bottom left, clear of where cameras paint their own clocks. */
  caption(ground: Ground, text: string): void {
    const { width, height } = ground.planes[0]!;
    const size = Math.max(11, Math.round(Math.min(height / 30, width / 36)));
    const canvas = this.#cleared('caption', { width, height: Math.min(height, Math.ceil(size * 0.75) * 2) });
    const context = canvas.getContext('2d');
    const line = text.replace(/\s/g, ' ');
    context.font = `500 ${size}px ${fontFamily}`;
    context.fillStyle = '#000000c0';
    context.fillRect(0, 0, Math.ceil(context.measureText(line).width + size), canvas.height);
    context.fillStyle = '#fff';
    context.fillText(line, size / 2, size * 1.12);
    blend(ground, canvas, height - canvas.height);
  }

  /** Nothing is painted inside the outlines of what is `hidden`. */
  async scene(ground: Ground, views: Views, scene: Scene, hidden: Point[][]): Promise<void> {
    if (this.#images.size > MOST_IMAGES) this.#images.clear();
    for (const mark of scene.marks)
      if (mark.type === 'picture' && !this.#images.has(mark.image))
        this.#images.set(
          mark.image,
          await loadImage(Buffer.from(mark.image.split(',')[1] ?? '', 'base64')).catch(() => undefined),
        );
    const canvas = this.#cleared('scene', ground.planes[0]!);
    const { width, height } = canvas;
    const tools = {
      fontFamily: fontFamily!,
      className: this.#className,
      image: (address: string) => this.#images.get(address),
    };
    drawScene<Image>({ ...views, ...tools, width, height, ratio: 1, context: canvas.getContext('2d') }, scene);
    const context = canvas.getContext('2d');
    context.save();
    Object.assign(context, { globalCompositeOperation: 'destination-out', fillStyle: '#000' });
    for (const { points } of views.lanes.flatMap((lane) =>
      hidden.flatMap((outline) => lane.trace({ points: outline, closed: true })),
    )) {
      context.beginPath();
      for (const point of points) context.lineTo(...point);
      context.fill();
    }
    context.restore();
    blend(ground, canvas, 0);
  }

  #cleared(use: 'caption' | 'scene', size: Size): Canvas {
    let canvas = this.#canvases[use];
    if (!canvas || !sameSize(canvas, size)) canvas = this.#canvases[use] = createCanvas(size.width, size.height);
    canvas.getContext('2d').clearRect(0, 0, size.width, size.height);
    return canvas;
  }
}
