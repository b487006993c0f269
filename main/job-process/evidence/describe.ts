import type { Bookmark } from '../../../common/api/documents.ts';
import type { Recipe } from '../../../common/api/making.ts';
import type { Programme, Report, ReportedSource, ReportedVideo } from '../../../common/evidence.ts';
import { pictureChanges } from '../../../common/recipes.ts';
import { formatInstant } from '../../../common/time/format.ts';
import { MINUTE, toEpoch, toReading } from '../../../common/time/units.ts';
import { gapsIn, rateOf, takeAt, wallSpan } from '../../../media/make/cut.ts';
import type { Take } from '../../../media/make/take.ts';
import type { Made } from '../../../media/make/video-file.ts';

/** A video with its name in the export. */
export type Exhibit = Made & { name: string };

const tilesOf = ({ cut }: Exhibit): Take[] => cut.takes[0]!.tiles ?? cut.takes;

export function describeSource(
  { name, input, footage, table, start }: Take,
  files: ReportedSource['files'],
): ReportedSource {
  const timeAt = (elapsedMs: number) => formatInstant(start.at + table.recordedTimeAt(elapsedMs), start.offsetMinutes);
  const { format, warnings } = footage.info;
  return {
    camera: name,
    format,
    channel: input.source.channel,
    start: timeAt(0),
    end: timeAt(table.data.durationMs),
    clock: start.source,
    zoneAssumed: start.known !== 'both',
    correctionMs: input.correctionMs ?? 0,
    files,
    warnings,
  };
}

export function describeVideo(exhibit: Exhibit, sha256: string, takes: Take[], recipe: Recipe): ReportedVideo {
  const [{ name, cut, runs, encoder }, own] = [exhibit, tilesOf(exhibit)];
  const timeAt = (ms: number) => formatInstant(cut.start.at + ms, cut.start.offsetMinutes);
  return {
    file: name,
    sha256,
    source: cut.takes[0]!.tiles ? null : takes.indexOf(own[0]!),
    ...wallSpan(cut),
    frames: cut.frames.length,
    gaps: gapsIn(cut).map(({ from, to }) => ({ from: timeAt(from), to: timeAt(to) })),
    runs,
    encoder,
    masks: own.flatMap((take) => [take, ...take.partners]).flatMap(({ masks }) => masks).length,
    mutes: own.flatMap(({ mutes }) => mutes).length,
    changes: [...new Set(own.flatMap(({ input }) => pictureChanges(recipe, input)))],
  };
}

/** Those of the bookmarks that are in the exported footage. */
export function bookmarksIn(exhibits: Exhibit[], bookmarks: Bookmark[]): Report['bookmarks'] {
  return bookmarks
    .toSorted((a, b) => a.reading + a.correctionMs - b.reading - b.correctionMs)
    .flatMap(({ source, reading, offsetMinutes, note }) => {
      const isOf = ({ input, footage }: Take) =>
        input.source.channel === source.channel &&
        [input.source, ...footage.info.parts].some(({ path }) => path === source.path);
      const holds = ({ cut }: Exhibit, { start, table, originMs }: Take) => {
        const atMs = originMs + table.elapsedAtRecorded(reading - toReading(start.at, start.offsetMinutes));
        const beginning = (index: number) =>
          takeAt(cut, index).originMs + takeAt(cut, index).table.timeOf(cut.frames[index]!);
        return atMs >= beginning(0) && atMs <= beginning(cut.frames.length - 1);
      };
      const take = exhibits.flatMap((exhibit) =>
        tilesOf(exhibit).filter((each) => isOf(each) && holds(exhibit, each)),
      )[0];
      return take
        ? { camera: take.name, time: formatInstant(toEpoch(reading, offsetMinutes), offsetMinutes), note }
        : [];
    });
}

function spansOf({ name: file, cut }: Exhibit): Programme['cameras'][number]['spans'] {
  const { start, times, recorded, frames, lengthMs } = cut;
  const [{ originMs, table }, gaps] = [takeAt(cut, 0), new Map(gapsIn(cut).map((gap) => [gap.index, gap]))];
  const firsts = frames
    .map((_, index) => index)
    .filter((i) => i === 0 || gaps.has(i) || recorded[i]! - recorded[i - 1]! !== times[i]! - times[i - 1]!);
  return Array.from(firsts, (index, i) => {
    const next = firsts[i + 1] ?? frames.length;
    return {
      file,
      mediaMs: times[index]!,
      at: originMs + table.timeOf(frames[index]!),
      reading: toReading(start.at + recorded[index]!, start.offsetMinutes),
      lengthMs: gaps.has(next) ? gaps.get(next)!.from - recorded[index]! : (times[next] ?? lengthMs) - times[index]!,
    };
  });
}

export function programmeOf(exhibits: Exhibit[]): Omit<Programme, 'words'> {
  const { start, originMs, input, tiles } = takeAt(exhibits[0]!.cut, 0);
  const cameras = Map.groupBy(exhibits, ({ cut }) => (cut.takes[0]!.tiles ? null : cut.takes[0]));
  return {
    cameras: [...cameras.values()].map((own) => ({ name: own[0]!.cut.takes[0]!.name, spans: own.flatMap(spansOf) })),
    zoneMs: start.at + (tiles ? 0 : (input.correctionMs ?? 0)) - originMs + start.offsetMinutes * MINUTE,
    stepMs: 1000 / Math.max(...exhibits.map(({ cut }) => rateOf(cut))),
  };
}
