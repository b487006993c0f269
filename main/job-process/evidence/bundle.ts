import { copyFile, mkdir, rename, stat, utimes, writeFile } from 'node:fs/promises';
import { basename, dirname, join, relative, sep } from 'node:path';
import type { JobResult } from '../../../common/api/jobs.ts';
import { isArchive, type Making } from '../../../common/api/making.ts';
import { type Report, REPORT_VERSION, type ReportedSource } from '../../../common/evidence.ts';
import { formatInstant } from '../../../common/time/format.ts';
import { localOffsetAt } from '../../../common/time/units.ts';
import { createTranslator } from '../../../locales/translator.ts';
import { checksums, sha256 } from '../../../media/checksum.ts';
import { pack, volumeName } from '../../../media/evidence/archive.ts';
import { fingerprintOf, SEAL, seal, signerPem, signingKey, type Sums } from '../../../media/evidence/manifest.ts';
import { clockSubtitles } from '../../../media/evidence/subtitles.ts';
import type { Take } from '../../../media/make/take.ts';
import { partOf, type Progress } from '../../../media/make/tools.ts';
import { safeName } from '../../../media/output.ts';
import { version } from '../../paths.ts';
import type { Destination } from '../destination.ts';
import { bookmarksIn, describeSource, describeVideo, type Exhibit, programmeOf } from './describe.ts';
import { guidePage, PAGES, playerPage, reportPage } from './pages.ts';

/** The files of an export, wherever they are for now. */
class Contents {
  readonly paths = new Map<string, string>();
  readonly sums: Sums = new Map();
  /** These are not Yagura's to move. */
  readonly originals = new Set<string>();
  readonly #destination: Destination;

  constructor(destination: Destination) {
    this.#destination = destination;
  }

  async add(name: string, path: string, sum?: string): Promise<string> {
    this.paths.set(name, path);
    this.sums.set(name, (sum ??= await sha256(path)));
    return sum;
  }

  async write(name: string, data: string | Buffer): Promise<void> {
    const path = this.#destination.temporary();
    await writeFile(path, data);
    await this.add(name, path);
  }
}

/** An original keeps its name, which may hold its time. Where two have the same, a folder tells them apart. */
function originalName(contents: Contents, path: string, name: string): string {
  const safe = name.split('/').map(safeName).join('/');
  const names = [...contents.paths].map(([taken, own]) => ({ taken: taken.toLowerCase(), own }));
  for (let nth = 1; ; nth++) {
    const candidate = `originals/${nth > 1 ? `${nth}/` : ''}${safe}`;
    if (names.every(({ taken, own }) => taken !== candidate.toLowerCase() || own === path)) return candidate;
  }
}

async function sourceOf(take: Take, contents: Contents, withOriginals: boolean): Promise<ReportedSource> {
  const parts = [take, ...take.partners].flatMap(({ footage }) => footage.info.parts.map(({ path }) => path));
  const root = dirname(take.input.source.path);
  const files: ReportedSource['files'] = [];
  for (const { path, sha256: sum } of await checksums(parts)) {
    const name = relative(root, path).startsWith('..') ? basename(path) : relative(root, path).replaceAll(sep, '/');
    const copy = withOriginals ? originalName(contents, path, name) : null;
    if (copy) await contents.add(copy, path, sum);
    if (copy) contents.originals.add(path);
    files.push({ name, bytes: (await stat(path)).size, sha256: sum, copy });
  }
  return describeSource(take, files);
}

async function intoArchive(
  { paths }: Contents,
  { output, password, recipe }: Making,
  destination: Destination,
  progress: Progress,
): Promise<void> {
  let total = 1;
  for (const path of paths.values()) total += (await stat(path)).size;
  const volumes = await pack(paths, {
    password,
    volumeBytes: recipe.splitMb && Math.floor(recipe.splitMb * 1e6),
    newPath: destination.temporary,
    onBytes: (bytes) => progress(bytes / total),
  });
  await destination.publish(volumes.map((path, i) => [path, i + 1 < volumes.length ? volumeName(output, i) : output]));
}

async function intoFolder({ paths, originals }: Contents, destination: Destination, progress: Progress): Promise<void> {
  const folder = destination.temporary();
  for (const [i, [name, path]] of [...paths].entries()) {
    const target = join(folder, name);
    await mkdir(dirname(target), { recursive: true });
    if (originals.has(path)) {
      const { atime, mtime } = await stat(path);
      await copyFile(path, target);
      await utimes(target, atime, mtime).catch(() => undefined);
    } else await rename(path, target);
    progress(i / paths.size);
  }
  await destination.publishFolder(folder);
}

export interface Case {
  making: Making;
  takes: Take[];
  exhibits: Exhibit[];
  result: JobResult;
  home: string;
}

/** Puts an export's videos together with all that explains and seals them. */
export async function bundle(
  { making, takes, exhibits, result, home }: Case,
  destination: Destination,
  progress: Progress,
): Promise<void> {
  const [contents, key, words] = [new Contents(destination), await signingKey(home), createTranslator(making.language)];
  const report: Report = {
    format: 'yagura-export',
    version: REPORT_VERSION,
    program: `Yagura ${version()}`,
    made: formatInstant(Date.now(), localOffsetAt(Date.now())),
    fingerprint: fingerprintOf(key),
    note: making.note ?? '',
    sources: [],
    videos: [],
    bookmarks: bookmarksIn(exhibits, making.bookmarks ?? []),
    notes: result.notes,
    problems: result.problems,
  };
  for (const exhibit of exhibits) {
    report.videos.push(describeVideo(exhibit, await contents.add(exhibit.name, exhibit.path), takes, making.recipe));
    await contents.write(exhibit.name.replace(/mp4$/, 'srt'), clockSubtitles(exhibit.cut));
  }
  for (const take of takes) {
    report.sources.push(await sourceOf(take, contents, making.recipe.originals ?? false));
    progress((0.5 * report.sources.length) / takes.length);
  }
  await contents.write(PAGES.player, playerPage(programmeOf(exhibits), words));
  await contents.write(PAGES.guide, guidePage(report, words));
  await contents.write(PAGES.report, reportPage(report, words));
  await contents.write('report.json', `${JSON.stringify(report, null, 2)}\n`);
  await contents.write(SEAL.signer, signerPem(key));
  const { list, signature } = seal(contents.sums, key);
  await contents.write(SEAL.list, list);
  await contents.write(SEAL.signature, signature);

  const rest = partOf(progress, 0.5, 1);
  await (isArchive(making.output)
    ? intoArchive(contents, making, destination, rest)
    : intoFolder(contents, destination, rest));
  Object.assign(result, { bundle: making.output, fingerprint: report.fingerprint });
}
