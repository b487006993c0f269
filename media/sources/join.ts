import { FrameTable, type Hole } from '../../common/frame-table.ts';
import type { Start } from '../../common/recording.ts';
import { type ElapsedMs, SECOND, toReading } from '../../common/time/units.ts';
import { sameDecoder } from '../formats/format.ts';
import { GAP_MS, keepRising } from '../index/timing.ts';
import type { Part } from './part.ts';

/** Where a part lies in a recording. */
export interface Placement {
  part: Part;
  firstPacket: number;
  /** The recording's number and time for the part's frame 0. */
  firstFrame: number;
  originMs: ElapsedMs;
  /** Earlier than that if its leading frames are shown. */
  beginsMs: ElapsedMs;
  /** It carries on a group of pictures that the part before began, so its leading frames can be shown. */
  continues: boolean;
}

/** How much later one start is. A recorder may reveal its zone in some files and not in others. */
export const startsApart = (a: Start, b: Start): number =>
  a.known === 'reading' || b.known === 'reading'
    ? toReading(b.at, b.offsetMinutes) - toReading(a.at, a.offsetMinutes)
    : b.at - a.at;

const lastRecorded = ({ table }: Part): number => table.recordedTimeOf(table.count - 1);
const lastLength = ({ table }: Part): number => table.data.durationMs - table.timeOf(table.count - 1);

/** Recorders begin a new file when one is full, often in the middle of a group. `stepMs` is from frame to frame. */
function carriesOn(before: Part, part: Part, stepMs: number): boolean {
  const { leadMs, facts } = part.index;
  const { packetCount } = before.table.data;
  return (
    facts.video !== null &&
    part.start.source === 'stream' &&
    // Each file's clock is good to about a frame.
    Math.abs(stepMs - lastLength(before)) <= 1.5 * lastLength(before) &&
    [...leadMs, 0].every((ms, i) => ms > (leadMs[i - 1] ?? -Infinity)) &&
    !before.index.facts.cutOff &&
    before.table.packetOf(before.table.count - 1) === packetCount - 1 &&
    sameDecoder(before.trackOf(packetCount - 1), part.trackOf(0))
  );
}

/** One table for parts in a row. Every frame keeps the time that its own part gives it, and none is dropped. */
export function joinParts(parts: readonly Part[]): { table: FrameTable; placements: Placement[] } {
  const [first] = parts as [Part];
  if (parts.length === 1)
    return {
      table: first.table,
      placements: [{ part: first, firstPacket: 0, firstFrame: 0, originMs: 0, beginsMs: 0, continues: false }],
    };

  const room = parts.reduce((sum, { table, index }) => sum + table.count + index.leadMs.length, 0);
  const [recorded, packets] = [new Float64Array(room), new Uint32Array(room)];
  const [keys, restarts]: [number[], number[]] = [[], []];
  const placed: Omit<Placement, 'originMs' | 'beginsMs'>[] = [];
  const { start: origin } = first;
  let [count, packetCount, lastMs] = [0, 0, 0];

  parts.forEach((part, i) => {
    const { table, start, index } = part;
    const before = parts[i - 1];
    let startMs = startsApart(origin, start);
    // A name is good to the second, so within that second the file follows on from the one before.
    const endMs = before ? lastMs + lastLength(before) : 0;
    if (start.source === 'name' && startMs < endMs && endMs < startMs + SECOND) startMs = endMs;

    const continues =
      before !== undefined && index.leadMs.length > 0 && carriesOn(before, part, startMs + index.leadMs[0]! - lastMs);
    for (const [packet, ms] of continues ? index.leadMs.entries() : []) {
      recorded[count] = startMs + ms;
      packets[count++] = packetCount + packet;
    }
    if (before && !continues) restarts.push(count);
    for (const key of table.data.keys) keys.push(count + key);
    for (const key of table.data.restarts) restarts.push(count + key);
    placed.push({ part, firstPacket: packetCount, firstFrame: count, continues });
    for (let frame = 0; frame < table.count; frame++) {
      recorded[count] = startMs + table.recordedTimeOf(frame);
      packets[count++] = packetCount + table.packetOf(frame);
    }
    packetCount += table.data.packetCount;
    lastMs = startMs + lastRecorded(part);
  });

  const { times, lags } = keepRising(recorded.subarray(0, count));
  const holes: Hole[] = [];
  const addHole = (frame: number, heldMs: number, damaged: boolean, leastMs = 0) => {
    const [from, to] = [times[frame - 1]! + heldMs, times[frame]!];
    if (to - from > leastMs) holes.push({ from, to, damaged });
  };
  placed.forEach(({ part: { table }, firstFrame, continues }, i) => {
    if (i > 0 && !continues) addHole(firstFrame, lastLength(parts[i - 1]!), false, GAP_MS);
    for (const { from, to, damaged } of table.data.holes) {
      const frame = table.frameAt(to);
      addHole(firstFrame + frame, from - table.timeOf(frame - 1), damaged);
    }
  });
  const durationMs = times.at(-1)! + lastLength(parts.at(-1)!);
  const data = {
    times,
    packets: packets.subarray(0, count),
    keys: Uint32Array.from(keys),
    restarts,
    packetCount,
    durationMs,
    holes,
    lags,
  };
  return {
    table: new FrameTable(data),
    placements: placed.map((each) => ({
      ...each,
      originMs: times[each.firstFrame]!,
      beginsMs: times[each.firstFrame - (each.continues ? each.part.index.leadMs.length : 0)]!,
    })),
  };
}
