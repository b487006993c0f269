import { AV_BUFFERSRC_FLAG_KEEP_REF, type AVPixelFormat } from 'node-av/constants';
import { Filter, type FilterContext, FilterGraph, type Frame } from 'node-av/lib';
import { check, newFrame } from '../av.ts';

/** A filter's name and its options. They are set one by one, so no value is ever read as filter syntax. */
export type FilterStep = [name: string, options?: Record<string, string | number>];

interface Built {
  recipe: string;
  graph: FilterGraph;
  source: FilterContext;
  sink: FilterContext;
}

function build(frame: Frame, steps: FilterStep[], recipe: string): Built {
  const graph = new FilterGraph();
  graph.alloc();
  graph.nbThreads = 1;
  try {
    const chain = [['buffer'], ...steps, ['buffersink']] satisfies FilterStep[];
    const filters = chain.map(([name, options = {}], i) => {
      const filter = graph.allocFilter(Filter.getByName(name)!, `${name}${i}`)!;
      if (i === 0) {
        const { width, height, colorRange, colorSpace } = frame;
        const format = frame.format as AVPixelFormat;
        const timeBase = { num: 1, den: 1000 };
        check(filter.buffersrcParametersSet({ width, height, format, colorRange, colorSpace, timeBase }), 'filtering');
      }
      for (const [option, value] of Object.entries(options))
        check(filter.setOption(option, String(value)), `setting ${name}'s ${option}`);
      check(filter.initStr(null), `starting ${name}`);
      return filter;
    });
    filters.slice(1).forEach((filter, i) => check(filters[i]!.link(0, filter, 0), 'linking filters'));
    check(graph.configSync(), 'setting up filters');
    return { recipe, graph, source: filters[0]!, sink: filters.at(-1)! };
  } catch (error) {
    graph.free();
    throw error;
  }
}

/** FFmpeg filters that give one picture for each, at once. They are set up again when the pictures or the steps change. */
export class FilterChain {
  readonly #output = newFrame();
  #built: Built | undefined;

  /** The result is valid until the next call. */
  async apply(frame: Frame, steps: FilterStep[]): Promise<Frame> {
    const recipe = JSON.stringify([frame.width, frame.height, frame.format, frame.colorRange, frame.colorSpace, steps]);
    if (this.#built?.recipe !== recipe) {
      this.#built?.graph.free();
      this.#built = undefined;
      this.#built = build(frame, steps, recipe);
    }
    this.#output.unref();
    check(this.#built.source.buffersrcAddFrameSync(frame, AV_BUFFERSRC_FLAG_KEEP_REF), 'filtering a picture');
    check(await this.#built.sink.buffersinkGetFrame(this.#output), 'filtering a picture');
    return this.#output;
  }

  [Symbol.dispose](): void {
    this.#built?.graph.free();
    this.#output.free();
  }
}
