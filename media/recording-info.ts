import type { FrameTable } from '../common/frame-table.ts';
import { CLOCK_SOURCES, type RecordingInfo, type Warning } from '../common/recording.ts';
import { codecName } from './av.ts';
import { sameDecoder } from './formats/format.ts';
import type { Placement } from './sources/join.ts';
import { partWarnings, timeWarnings } from './warnings.ts';

const MOST_OF_A_KIND = 100;

/** What is known of parts in a row. With `several`, a warning about one of them names it. */
export function describeRecording(
  table: FrameTable,
  placements: Placement[],
  leftOut: Warning[],
  several: boolean,
): Omit<RecordingInfo, 'indexed'> {
  const parts = placements.map(({ part }) => part);
  const [first] = parts;
  const facts = parts.map(({ index }) => index.facts);
  const tracks = facts.flatMap(({ video, changes }) =>
    video ? [video, ...changes.map((change) => change.video)] : [],
  );
  const audio = facts.find((each) => each.audio)?.audio;
  const starts = parts.map((part) => part.start);
  // The whole is only as trustworthy as its least trusted part.
  const start = {
    ...starts[0]!,
    source: CLOCK_SOURCES.findLast((source) => starts.some((own) => own.source === source))!,
  };
  const video = first!.video ?? null;
  const warnings = [
    ...placements.flatMap((placement) =>
      partWarnings(placement).map((warning) => (several ? { ...warning, file: placement.part.name } : warning)),
    ),
    ...timeWarnings(table, placements, start),
    ...leftOut,
  ];
  return {
    format: facts[0]!.format,
    channels: facts[0]!.channels,
    fileBytes: parts.reduce((sum, { reel }) => sum + reel.file.bytes, 0),
    // A browser's decoder is set up once, for the first pictures.
    video: video && (tracks.every((track) => sameDecoder(track, tracks[0]!)) ? video : { ...video, webCodec: null }),
    codecs: [...new Set(tracks.map(({ codecId }) => codecId))].map(codecName),
    audio: audio ? { codec: audio.codec, sampleRate: audio.sampleRate, channels: audio.channels } : null,
    start,
    pace: facts.find((each) => each.pace)?.pace ?? null,
    encrypted: facts.some((each) => each.encrypted),
    signature: facts.find((each) => each.signature)?.signature ?? null,
    parts: placements.map(({ part, originMs, beginsMs }) => ({
      path: part.reel.file.path,
      from: beginsMs,
      to: originMs + part.table.data.durationMs,
    })),
    warnings: [...Map.groupBy(warnings, ({ code }) => code).values()].flatMap((own) => own.slice(0, MOST_OF_A_KIND)),
  };
}
