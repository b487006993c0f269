import type { ReadingMs } from '../../../common/time/units.ts';
import type { PacketLog } from '../../index/packet-log.ts';
import { ClockFit, counterStep } from '../clock-fit.ts';
import { isAudio, type PacketListener, PTS_PER_MS, PTS_PERIOD, ptsOf, STREAM_MAP } from './packets.ts';
import { parseStreamMap } from './stream-map.ts';

/** Logs the sound of a stream that has no pictures. */
export function soundScanner(log: PacketLog): PacketListener {
  const clock = new ClockFit(log.anchors);
  let reading: ReadingMs | null = null;
  let lastPts: number | undefined;
  let ticks = 0;
  log.facts.soundOnly = true;
  return {
    packet(id, chunk, start, end, offset) {
      if (id === STREAM_MAP) ({ reading } = parseStreamMap(chunk.subarray(start, end)));
      const pts = isAudio(id) ? ptsOf(chunk, start, end) : null;
      if (pts === null || pts === lastPts) return;
      ticks += counterStep(lastPts ?? pts, pts, PTS_PERIOD);
      lastPts = pts;
      if (reading !== null) clock.observe(log.count, ticks / PTS_PER_MS, reading, reading % 1000 ? 'exact' : 'seconds');
      reading = null;
      log.add(offset, end - start, ticks / PTS_PER_MS, true);
    },
  };
}
