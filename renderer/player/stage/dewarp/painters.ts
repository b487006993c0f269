import type { DewarpWith } from '../../../../common/api/settings.ts';
import { messageOf } from '../../../../common/errors.ts';
import type { PainterName, StageEvents } from '../../stage-api.ts';
import { CpuPainter } from './cpu-painter.ts';
import type { Gpu } from './gpu-painter.ts';
import type { Painter } from './painter.ts';

const SOFTWARE = /swiftshader|llvmpipe|softpipe|software|basic render/i;

/** Null without WebGL, or where only software has it and that is not `insisted` on. */
function openContext(insisted: boolean): WebGL2RenderingContext | null {
  const options = { alpha: false, depth: false, antialias: false, failIfMajorPerformanceCaveat: !insisted };
  const context = new OffscreenCanvas(2, 2).getContext('webgl2', options);
  const names = context?.getExtension('WEBGL_debug_renderer_info');
  if (insisted || !names || !SOFTWARE.test(String(context!.getParameter(names.UNMASKED_RENDERER_WEBGL))))
    return context;
  context!.getExtension('WEBGL_lose_context')?.loseContext();
  return null;
}

/** Chooses between the GPU and the processor. A GPU that has failed is not tried again until the setting changes. */
export class Painters {
  /** Changes whenever the painters that were given out should be replaced. */
  generation = 0;
  readonly #events: Pick<StageEvents, 'log' | 'painter'>;
  readonly #onChange: () => void;
  #wish: DewarpWith = 'auto';
  #gpu: Promise<Gpu | null> | undefined;

  constructor(events: Pick<StageEvents, 'log' | 'painter'>, onChange: () => void) {
    this.#events = events;
    this.#onChange = onChange;
  }

  setWish(wish: DewarpWith): void {
    if (wish !== this.#wish) this.#replace(undefined);
    this.#wish = wish;
  }

  async open(): Promise<{ painter: Painter; name: PainterName }> {
    const gpu = await (this.#gpu ??= this.#openGpu().catch(
      (error: unknown) => (this.#events.log(`No WebGL: ${messageOf(error)}`), null),
    ));
    const name = gpu ? 'gpu' : 'cpu';
    this.#events.painter(name);
    return { name, painter: gpu?.painter() ?? (await CpuPainter.open()) };
  }

  giveUpGpu(reason: string): void {
    this.#events.log(`Dewarping has left the GPU: ${reason}`);
    this.#replace(Promise.resolve(null));
    this.#onChange();
  }

  #replace(next: Promise<null> | undefined): void {
    void this.#gpu?.then((gpu) => gpu?.close());
    this.#gpu = next;
    this.generation++;
  }

  async #openGpu(): Promise<Gpu | null> {
    await Promise.resolve();
    const [context, generation] = [this.#wish === 'cpu' ? null : openContext(this.#wish === 'gpu'), this.generation];
    if (!context) return null;
    context.canvas.addEventListener(
      'webglcontextlost',
      () => generation === this.generation && this.giveUpGpu('its context was lost'),
    );
    return new (await import('./gpu-painter.ts')).Gpu(context);
  }
}
