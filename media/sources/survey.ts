import type { RecordingKind } from '../../common/api/library.ts';
import { type Problem, toProblem } from '../../common/errors.ts';
import type { FrameTable } from '../../common/frame-table.ts';
import type { Start } from '../../common/recording.ts';
import { type Span, union } from '../../common/time/spans.ts';
import { type CameraLabel, cardLabel, kindOf, labelOf } from './camera-label.ts';
import { cardOf, type CardRecording, readCard } from './card.ts';
import { holdsFootage } from './expand.ts';
import { openFilePart } from './file-part.ts';
import type { Part } from './part.ts';
import { openRecord, VIDEO_NAME } from './plan.ts';

/** When one camera has footage in a file. */
export interface Surveyed {
  label: CameraLabel;
  kind: RecordingKind;
  /** As a source counts them. */
  channel: number;
  start: Start;
  /** On the recorder's clock, from its reading at the first frame. In order, and apart. */
  stretches: Span[];
  /** The length of a card's record. */
  bytes?: number;
}

export type ListedRecord = CardRecording & { card: string; position: number };

export interface ListedCard {
  path: string;
  indexes: string[];
  records: ListedRecord[];
  problem?: Problem;
}

/** Cut where the clock steps back too, since each side has times of its own. */
function stretchesOf(table: FrameTable): Span[] {
  const steps = table.data.lags.map(({ frame }) => table.timeOf(frame));
  const pieces = table.footage().flatMap(({ from, to }) => {
    const starts = [from, ...steps.filter((at) => at > from && at < to)];
    return starts.map((at, i) => ({
      from: table.recordedTimeAt(at),
      to: table.recordedTimeAt(Math.max(at, (starts[i + 1] ?? to) - 1)) + 1,
    }));
  });
  return union(pieces);
}

async function timesOf(part: Part): Promise<Pick<Surveyed, 'start' | 'stretches'>> {
  while (await part.grow());
  return { start: part.start, stretches: stretchesOf(part.table) };
}

/** Empty for a file that is no video. The index cache is left to what is played. */
export async function survey(path: string, root: string, keys?: readonly string[]): Promise<Surveyed[]> {
  if (!VIDEO_NAME.test(path) && !(await holdsFootage(path))) return [];
  const [found, label]: [Surveyed[], CameraLabel] = [[], labelOf(path, root)];
  for (let [channel, channels] = [1, 1]; channel <= channels; channel++) {
    await using part = await openFilePart({ path, channel }, { keys, timesOnly: true });
    const times = await timesOf(part);
    const { facts } = part.index;
    if (!facts.video) break;
    channels = facts.channels;
    const own = { ...label, key: `${label.key}:${facts.track}`, channel: `${label.channel} ch${channel}` };
    found.push({ label: channels > 1 ? own : label, kind: kindOf(path), channel, ...times });
  }
  return found;
}

/** Reads only the indexes. */
export async function listCards(indexes: string[], root: string): Promise<ListedCard[]> {
  const cards: ListedCard[] = [];
  for (const [path, own] of Map.groupBy(indexes, (index) => cardOf(index, root))) {
    try {
      const records = ((await readCard(path)) ?? []).flatMap((channel, i) =>
        channel.map((record) => ({ ...record, card: path, position: i + 1 })),
      );
      cards.push({ path, indexes: own, records });
    } catch (error) {
      cards.push({ path, indexes: own, records: [], problem: toProblem(error) });
    }
  }
  return cards;
}

/** Its times are the stream's, as in play: the index has no gaps, and its zone is not known. */
export async function surveyRecord(record: ListedRecord, keys?: readonly string[]): Promise<Surveyed[]> {
  await using part = await openRecord(record, { keys, timesOnly: true });
  if (!part) return [];
  const times = await timesOf(part);
  const { from, to = from + part.index.offsets.at(-1)! + part.index.sizes.at(-1)! } = record.range;
  const label = cardLabel(record.card, record.channel);
  return [{ label, kind: 'unknown', channel: record.position, bytes: to - from, ...times }];
}
