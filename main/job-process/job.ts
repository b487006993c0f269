import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import type { JobResult, Output } from '../../common/api/jobs.ts';
import {
  hidesSomething,
  type Input,
  isArchive,
  isOneOf,
  type Making,
  SOUND_FORMATS,
  STILL_FORMATS,
} from '../../common/api/making.ts';
import { fromProblem, hasCode, toProblem, YaguraError } from '../../common/errors.ts';
import { MarkIndex } from '../../common/overlays.ts';
import { inTurns } from '../../common/queue.ts';
import { formatFor } from '../../common/recipes.ts';
import type { Source } from '../../common/recording.ts';
import type { Span } from '../../common/time/spans.ts';
import { keepsTags } from '../../media/encode/file-writer.ts';
import { writeError } from '../../media/file.ts';
import { STILL_NAME } from '../../media/formats/stills/reel.ts';
import { cutMerged, cutMosaic, cutOne, type Moving } from '../../media/make/choose.ts';
import { type Cut, wallSpan } from '../../media/make/cut.ts';
import { makeFiles } from '../../media/make/split.ts';
import { makeStills } from '../../media/make/stills.ts';
import { openTake, type Take } from '../../media/make/take.ts';
import { partOf, type Progress, type Tools } from '../../media/make/tools.ts';
import type { Made } from '../../media/make/video-file.ts';
import { gatherOverlays } from '../../media/overlays/gather.ts';
import type { Recording } from '../../media/recording.ts';
import { Destination } from './destination.ts';
import type { Exhibit } from './evidence/describe.ts';

const STILL_DIGITS = 6;
const OPENED_AT_ONCE = 3;
/** Of a job's time, roughly. */
const SHARES = { motion: 0.3, bundle: 0.3 };

export interface Surroundings extends Omit<Tools, 'temporary' | 'note'> {
  home: string;
  work: string;
  motionEvents(source: Source, query: NonNullable<Input['motion']>, progress: Progress): Promise<Span[]>;
  /** The result has grown. */
  changed(result: JobResult): void;
}

/** Files that are joined for play may overlap, so a merge looks at each. */
function filesOf(input: Input): Input[] {
  const { more = [], ...source } = input.source;
  if (STILL_NAME.test(source.path) || hidesSomething(input)) return [input];
  return [source.path, ...more].map((path) => ({ ...input, source: { ...source, path } }));
}

/** Carries out one request to make something. */
export class Job {
  readonly result: JobResult = { outputs: [], notes: [], problems: [] };
  readonly #making: Making;
  readonly #around: Surroundings;
  readonly #destination: Destination;
  readonly #tools: Tools;
  readonly #exhibits: Exhibit[] = [];
  #parts = 0;

  constructor(making: Making, around: Surroundings) {
    const said = new Set<string>();
    this.#making = making;
    this.#around = around;
    this.#destination = new Destination(making, around.work);
    this.#tools = {
      ...around,
      temporary: this.#destination.temporary,
      note: (code, values = {}) => {
        if (said.size < said.add(JSON.stringify([code, values])).size) this.result.notes.push({ code, values });
      },
    };
  }

  async run(progress: Progress): Promise<void> {
    const { kind, recipe, output } = this.#making;
    const inputs = kind === 'merge' ? this.#making.inputs.flatMap(filesOf) : this.#making.inputs;
    const isOne = kind === 'merge' || recipe.mosaic === true;
    if (this.#destination.isFile && inputs.length > 1 && !isOne)
      throw new YaguraError('needs-folder', { file: output });
    if (kind === 'export') await this.#destination.checkBundle();
    // A batch has only one file open at a time.
    const groups = kind === 'convert' && !isOne ? inputs.map((input) => [input]) : [inputs];
    const end = kind === 'export' ? 1 - SHARES.bundle : 1;
    const all: Take[] = [];
    for (const [i, group] of groups.entries()) {
      const takes: Take[] = [];
      for (const opening of inTurns(group, OPENED_AT_ONCE, (input) => this.#open(input)))
        await this.#attempt(async () => takes.push(await opening), isOne);
      await this.makeOf(takes, partOf(progress, (end * i) / groups.length, (end * (i + 1)) / groups.length));
      if (kind === 'export') all.push(...takes);
    }
    if (this.#exhibits.length === 0) return;
    const { bundle } = await import('./evidence/bundle.ts');
    const own = {
      making: this.#making,
      takes: all,
      exhibits: this.#exhibits,
      result: this.result,
      home: this.#around.home,
    };
    await this.#attempt(() => bundle(own, this.#destination, partOf(progress, end, 1)), true);
    for (const exhibit of this.#exhibits) this.result.outputs.push(outputOf(exhibit.name, exhibit));
  }

  /** Fails at once if a name that is known beforehand is taken. */
  async checkName(): Promise<void> {
    if (this.#destination.isFile) await this.#destination.check(this.#making.output);
  }

  /** Makes what is asked of takes that are cut together. With `inParts`, more of the same is to come. */
  async makeOf(takes: Take[], progress: Progress, inParts = false): Promise<void> {
    const [making, tools] = [this.#making, this.#tools];
    if (takes.length === 0) return;
    const moving: Moving = new Map();
    const searched = takes.filter(({ input }) => input.motion);
    for (const [i, take] of searched.entries()) {
      const share = partOf(
        progress,
        (SHARES.motion * i) / searched.length,
        (SHARES.motion * (i + 1)) / searched.length,
      );
      moving.set(take, await this.#around.motionEvents(take.input.source, take.input.motion!, share));
    }
    // In a folder, each range is a file of its own.
    const each =
      this.#destination.isFile || making.ranges.length === 0
        ? [making]
        : making.ranges.map((range) => ({ ...making, ranges: [range] }));
    const cuts = each.flatMap((own) => {
      if (making.kind === 'merge') return () => cutMerged(takes, own, tools);
      return making.recipe.mosaic
        ? () => cutMosaic(takes, own, moving, tools)
        : takes.map((take) => () => cutOne(take, takes, own, moving, tools));
    });
    const rest = partOf(progress, searched.length > 0 ? SHARES.motion : 0, 1);
    for (const [i, cut] of cuts.entries())
      await this.#attempt(() => this.#write(cut(), partOf(rest, i / cuts.length, (i + 1) / cuts.length), inParts));
  }

  /** What goes wrong with one file is noted, and the job goes on. Nothing more can be made once the disk is full. */
  async #attempt(work: () => Promise<unknown>, isNeeded = false): Promise<void> {
    try {
      await work();
    } catch (caught) {
      const cause: unknown = caught instanceof SuppressedError ? caught.suppressed : caught;
      const error = cause instanceof Error && 'syscall' in cause ? writeError(this.#making.output, cause) : cause;
      if (isNeeded || hasCode(error, 'write-failed')) throw error;
      this.result.problems.push(toProblem(error));
    }
    this.#around.changed(this.result);
  }

  async #open(input: Input): Promise<Take> {
    const take = await openTake(input, this.#tools.opening);
    const { footage } = take;
    if (!footage.video && !isOneOf(SOUND_FORMATS, formatFor(this.#making)))
      throw new YaguraError('sound-only', { file: footage.name });
    const lost = footage.info.warnings.flatMap(({ cause }) => cause ?? []);
    if (lost[0] && (this.#making.kind === 'merge' || this.#making.recipe.mosaic)) throw fromProblem(lost[0]);
    this.result.problems.push(...lost);
    if (this.#making.recipe.overlays?.length) {
      await using recording = footage as Recording;
      const { marks, problems } = await gatherOverlays(recording, input.source.channel, input.overlayFiles ?? []);
      take.marks = new MarkIndex(marks);
      this.result.problems.push(...problems);
    }
    return take;
  }

  async #write(cut: Cut, progress: Progress, inParts: boolean): Promise<void> {
    const [{ kind, output, recipe: given }, destination, tools] = [this.#making, this.#destination, this.#tools];
    const format = formatFor(this.#making);
    // What a stream has sent will not come again, so its parts are numbered on from any that are there.
    const digits = isOneOf(STILL_FORMATS, format) ? STILL_DIGITS : undefined;
    while (
      inParts &&
      !this.#making.replace &&
      destination.isFile &&
      existsSync(destination.pathFor(cut, this.#parts + 1, digits))
    )
      this.#parts++;
    if (isOneOf(STILL_FORMATS, format) || !keepsTags(format)) tools.note('no-true-time', { format });
    if (isOneOf(STILL_FORMATS, format)) {
      await destination.check(destination.firstPathFor(cut, this.#parts + 1, STILL_DIGITS));
      const { paths, bytes } = await makeStills(cut, format, given, tools, progress);
      const moves = paths.map((path, i): [string, string] => [
        path,
        destination.pathFor(cut, this.#parts + i + 1, STILL_DIGITS),
      ]);
      await destination.publish(moves);
      if (inParts) this.#parts += moves.length;
      this.result.outputs.push(
        outputOf(moves[0]![1], { cut, bytes, runs: [{ from: 0, to: paths.length, how: 'encoded' }], encoder: format }),
      );
      return;
    }

    // An archive is split as a whole.
    const recipe = isArchive(output) ? { ...given, splitMb: undefined } : given;
    const isSplit = inParts || (recipe.splitMb ?? recipe.splitSeconds) !== undefined;
    if (kind !== 'export')
      await destination.check(destination.firstPathFor(cut, isSplit ? this.#parts + 1 : undefined));
    const order = { format, recipe, plain: kind === 'export', oneSize: kind === 'merge' };
    for await (const made of makeFiles(cut, order, tools, progress)) {
      const path = destination.pathFor(made.cut, isSplit ? ++this.#parts : undefined);
      if (kind === 'export') this.#exhibits.push({ ...made, name: basename(path) });
      else {
        await destination.publish([[made.path, path]]);
        this.result.outputs.push(outputOf(path, made));
        this.#around.changed(this.result);
      }
    }
  }
}

function outputOf(path: string, { cut, bytes, runs, encoder }: Omit<Made, 'path'>): Output {
  return { path, bytes, frames: runs.at(-1)?.to ?? 0, ...wallSpan(cut), runs, encoder };
}
