import { lstat, mkdir, readdir, rename, stat } from 'node:fs/promises';
import { basename, dirname, extname, join } from 'node:path';
import { formatOf, isArchive, type Making } from '../../common/api/making.ts';
import { YaguraError } from '../../common/errors.ts';
import { formatFor } from '../../common/recipes.ts';
import { stemOf } from '../../common/recording.ts';
import { formatDate, formatSeconds } from '../../common/time/format.ts';
import { toReading } from '../../common/time/units.ts';
import { isFolder } from '../../media/folder.ts';
import type { Cut } from '../../media/make/cut.ts';
import { safeName } from '../../media/output.ts';

const exists = async (path: string): Promise<boolean> => (await lstat(path).catch(() => null)) !== null;

/** The same for every name of one file. */
async function identityOf(path: string): Promise<string | null> {
  const found = await stat(path, { bigint: true }).catch(() => null);
  return found && (found.ino > 0n ? `${found.dev}:${found.ino}` : path);
}

function timeName({ start, recorded }: Cut): string {
  const reading = toReading(start.at + recorded[0]!, start.offsetMinutes);
  // A guess in a name would be read back as a fact.
  return start.source === 'file-date' ? '' : `_${formatDate(reading)}_${formatSeconds(reading)}`.replace(/[-:]/g, '');
}

/** Names a job's files, and gives each its name only when it is whole. Until then it is in the job's work folder. */
export class Destination {
  readonly #making: Making;
  readonly #work: string;
  readonly #named = new Set<string>();
  #originals: Promise<Set<string | null>> | undefined;
  #temporaries = 0;

  constructor(making: Making, work: string) {
    this.#making = making;
    this.#work = work;
  }

  /** The output is one file's name, and not a folder's. */
  get isFile(): boolean {
    return this.#making.kind !== 'export' && formatOf(this.#making.output) !== undefined;
  }

  readonly temporary = (): string => join(this.#work, `${this.#temporaries++}.part`);

  /** A path for a cut that no other of this job has. Parts and stills have a `number`, of so many digits. */
  pathFor(cut: Cut, number?: number, digits = 3): string {
    const { kind, output, ranges, recipe } = this.#making;
    const [take, ending] = [cut.takes[0]!, this.isFile ? extname(output) : `.${formatFor(this.#making)}`];
    const padded = (width: number) => String(number ?? 1).padStart(width, '0');
    const numbered = (stem: string) => (number === undefined ? stem : `${stem}-${padded(digits)}`);
    if (this.isFile) {
      const stem = basename(output, ending);
      const filled = stem.replace(/%(0\d)?d/, (_, width = '') => padded(Number(width)));
      return join(dirname(output), (filled === stem ? numbered(stem) : filled) + ending);
    }
    const { source } = take.input;
    const isWhole =
      kind === 'convert' &&
      ranges.length === 0 &&
      !take.tiles &&
      !recipe.splitMb &&
      !recipe.splitSeconds &&
      cut.start.source !== 'arrival';
    const own = isWhole
      ? stemOf(source.path) + (take.footage.info.channels > 1 ? `-ch${source.channel}` : '')
      : take.name + timeName(cut);
    // Parts are told apart by their times.
    const stem = digits > 3 ? numbered(safeName(own)) : safeName(own);
    for (let nth = 1; ; nth++) {
      const name = `${stem}${nth > 1 ? `-${nth}` : ''}${ending}`.normalize();
      if (this.#named.size < this.#named.add(name.toLowerCase()).size) return join(output, name);
    }
  }

  /** What `pathFor` would give now. */
  firstPathFor(...args: Parameters<Destination['pathFor']>): string {
    const path = this.pathFor(...args);
    this.#named.delete(basename(path).toLowerCase());
    return path;
  }

  /** Fails if that path may not be written. */
  async check(path: string): Promise<void> {
    if (!(await exists(path))) return;
    const paths = this.#making.inputs
      .flatMap((input) => [input, ...(input.partners ?? [])])
      .flatMap(({ source }) => [source.path, ...(source.more ?? []), source.reference ?? source.path]);
    this.#originals ??= Promise.all(paths.map(identityOf)).then((all) => new Set(all));
    // Whatever is in a card or a folder of stills may be footage.
    const places = [path];
    while (dirname(places.at(-1)!) !== places.at(-1)) places.push(dirname(places.at(-1)!));
    const originals = await this.#originals;
    if ((await Promise.all(places.map(identityOf))).some((identity) => identity !== null && originals.has(identity)))
      throw new YaguraError('output-is-source', { file: path });
    if (!this.#making.replace || (await isFolder(path))) throw new YaguraError('output-exists', { file: path });
  }

  /** An export's folder must hold nothing else, or it would fail its own check. */
  async checkBundle(): Promise<void> {
    const { output } = this.#making;
    if (isArchive(output)) return this.check(output);
    const names = (await exists(output)) ? await readdir(output).catch(() => [output]) : [];
    if (names.some((name) => name !== basename(this.#work)))
      throw new YaguraError('folder-not-empty', { file: output });
  }

  /** None gets its name unless all can. */
  async publish(moves: [temporary: string, path: string][]): Promise<void> {
    for (const [, path] of moves) await this.check(path);
    await mkdir(dirname(moves[0]![1]), { recursive: true });
    for (const [temporary, path] of moves) await rename(temporary, path);
  }

  async publishFolder(folder: string): Promise<void> {
    const { output } = this.#making;
    await this.checkBundle();
    if (!(await exists(output))) return rename(folder, output);
    await this.publish((await readdir(folder)).map((name) => [join(folder, name), join(output, name)]));
  }
}
