import remapUrl from '@built/remap.wasm?url';
import type { Plan } from '../../../../common/dewarp/plan.ts';
import { type RemapKernel, Remapper } from '../../../../common/dewarp/remapper.ts';
import { type Painter, sizeOf } from './painter.ts';

let kernel: Promise<WebAssembly.Module> | undefined;

export class CpuPainter implements Painter {
  readonly #remapper: Remapper;
  /** Those that the remapper has. */
  #loaded: (VideoFrame | null)[] = [];

  private constructor(remapper: Remapper) {
    this.#remapper = remapper;
  }

  static async open(): Promise<Painter> {
    const { exports } = await WebAssembly.instantiate(await (kernel ??= WebAssembly.compileStreaming(fetch(remapUrl))));
    return new CpuPainter(new Remapper(exports as unknown as RemapKernel));
  }

  async paint(plan: Plan, pictures: (VideoFrame | null)[], timestamp: number): Promise<VideoFrame | null> {
    // A hardware decoder's are of another kind, and give way to software's in a moment.
    if (pictures.some((picture) => picture && picture.format !== 'I420')) return null;
    const { colorSpace } = pictures[0]!;
    const fresh = pictures.map((picture, i) => (picture === this.#loaded[i] ? undefined : (picture?.clone() ?? null)));
    this.#loaded = pictures;
    try {
      for (const [input, picture] of fresh.entries()) {
        if (picture) await picture.copyTo(this.#remapper.input(input, sizeOf(picture)));
        else if (picture === null) this.#remapper.forget(input);
      }
    } finally {
      for (const picture of fresh) picture?.close();
    }
    return new VideoFrame(this.#remapper.draw(plan, colorSpace.fullRange ?? false), {
      format: 'I420',
      codedWidth: plan.size.width,
      codedHeight: plan.size.height,
      colorSpace: colorSpace.toJSON(),
      timestamp,
    });
  }

  close(): void {
    this.#loaded = [];
  }
}
