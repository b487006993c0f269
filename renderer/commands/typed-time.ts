import { YaguraError } from '../../common/errors.ts';
import { formatReading } from '../../common/time/format.ts';
import { parseTime, resolveTime, type TypedTime } from '../../common/time/parse.ts';
import { contains, type Span } from '../../common/time/spans.ts';
import { DAY, type ReadingMs } from '../../common/time/units.ts';
import { player } from '../app/player.ts';
import type { Tile } from '../player/tile.ts';
import type { Transport } from '../player/transport.ts';

/** The tiles that follow a transport. The first is the one on whose clock times are typed and shown. */
const tilesOf = (transport: Transport): Tile[] =>
  player.loaded
    .filter((tile) => player.transportOf(tile) === transport)
    .sort((a, b) => Number(b === player.lead) - Number(a === player.lead));

/** A time with no date means the day that has footage then: the one on the clock if it can, else any tile's. */
function place(time: TypedTime, transport: Transport): ReadingMs {
  const tiles = tilesOf(transport);
  const [lead] = tiles;
  const whole = transport.extent;
  if (!lead || !whole) throw new YaguraError('no-footage');
  if (time.kind === 'elapsed') return whole.from + time.ms;
  if (time.kind === 'frame') return lead.originMs + (lead.footage!.table.data.times[time.frame] ?? Infinity);

  const readings = ({ from, to }: Span) => ({ from: lead.readingAt(from), to: lead.readingAt(to) });
  const within = (span: Span) => lead.positionOf(resolveTime(time, span, lead.offsetMinutes));
  const midnight = Math.floor(lead.readingAt(transport.positionMs) / DAY) * DAY;
  const candidates = [{ from: midnight, to: midnight + DAY }, ...tiles.map((tile) => readings(tile.span))].map(within);
  return candidates.find((at) => tiles.some((tile) => contains(tile.span, at))) ?? within(readings(whole));
}

/** Where a typed time is on a transport's clock. The end of the footage counts only as the end of a range. */
export async function positionOf(text: string, transport: Transport, asEnd = false): Promise<ReadingMs> {
  const time = parseTime(text);
  // The time may lie in a part of a long file that is not indexed yet.
  await player.changed.until(() =>
    tilesOf(transport).every(({ footage, span }) => {
      const at = place(time, transport);
      return (
        footage!.info.indexed === 1 ||
        (at >= transport.extent!.from && at < span.to && footage!.info.start.source !== 'file-date')
      );
    }),
  );
  const at = place(time, transport);
  const [lead] = tilesOf(transport) as [Tile];
  if (time.kind === 'frame' && at === Infinity)
    throw new YaguraError('no-frame', { file: lead.name, frame: time.frame, last: lead.footage!.table.count - 1 });
  const { from, to } = transport.extent!;
  if (at >= from && at < to + Number(asEnd)) return at;
  const clock = (positionMs: number) => formatReading(lead.readingAt(positionMs));
  throw new YaguraError('time-outside', { at: clock(at), from: clock(from), to: clock(to) });
}
