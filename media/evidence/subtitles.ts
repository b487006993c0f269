import { formatMillis, formatOffset } from '../../common/time/format.ts';
import { HOUR, SECOND, toReading } from '../../common/time/units.ts';
import { GAP_MS } from '../index/timing.ts';
import { type Cut, takeAt } from '../make/cut.ts';
import { shownTime } from '../make/take.ts';

const cueTime = (ms: number): string =>
  String(Math.floor(ms / HOUR)).padStart(2, '0') + formatMillis(ms).slice(2).replace('.', ',');

/** A cue for each second of the recorder's clock, which gives the time of the first frame under it. */
export function clockSubtitles(cut: Cut): string {
  const { start, times, recorded, lengthMs } = cut;
  const secondOf = (index: number) => Math.floor(toReading(start.at + recorded[index]!, start.offsetMinutes) / SECOND);
  const firsts = cut.frames
    .map((_, index) => index)
    .filter((index) => index === 0 || secondOf(index) !== secondOf(index - 1));
  return Array.from(firsts, (index, i) => {
    const { correctionMs } = takeAt(cut, index).input;
    const next = firsts[i + 1] ?? times.length;
    const endMs = Math.min(times[next] ?? lengthMs, times[next - 1]! + GAP_MS);
    const time = shownTime(start, recorded[index]!);
    return `${i + 1}\r\n${cueTime(times[index]!)} --> ${cueTime(endMs)}\r\n${time}${correctionMs ? ` (${formatOffset(correctionMs)})` : ''}\r\n\r\n`;
  }).join('');
}
