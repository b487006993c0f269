import { type CameraChoice, type LibraryHit, onQueryClock } from '../../common/api/library.ts';
import { filterWords } from '../../common/api/library-commands.ts';
import { formatInstant, formatReading } from '../../common/time/format.ts';
import type { Call } from '../commands/command.ts';

/** The channel comes first, since it is the end of a long text that is cut off. */
export const cameraText = ({ device, channel }: CameraChoice): string =>
  device === channel || !channel ? (device ?? '') : `${channel} · ${device}`;

/** One that is only guessed from the file's date must not look like the recorder's. */
export const timeText = (hit: LibraryHit): string =>
  (hit.clock === 'file-date' ? '~' : '') + formatReading(onQueryClock(hit, hit.mark?.at ?? hit.start)).slice(0, 19);

export function playCall(hit: LibraryHit): Call {
  const { id, mark, known, offsetMinutes } = hit;
  const at =
    mark && (known === 'reading' ? formatReading(onQueryClock(hit, mark.at)) : formatInstant(mark.at, offsetMinutes));
  return ['library-play', ...filterWords({ id: String(id), at })];
}

/** As `yagura ctl library-search` prints them. */
export function describeHit({ start, end, offsetMinutes, known, mark, ...rest }: LibraryHit) {
  const time = (at: number) => formatInstant(at, offsetMinutes);
  return {
    ...rest,
    start: time(start),
    end: time(end),
    zone: known === 'both' ? 'known' : 'assumed',
    ...(mark && { ...mark, at: time(mark.at) }),
  };
}
