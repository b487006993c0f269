import type { Fetch } from '../../common/api/recorder.ts';
import type { Camera } from '../../common/api/site.ts';
import { fromProblem, YaguraError } from '../../common/errors.ts';
import { parseTime } from '../../common/time/parse.ts';
import type { Span } from '../../common/time/spans.ts';
import { DAY, type EpochMs, localOffsetAt, localOffsetReading, toEpoch, toReading } from '../../common/time/units.ts';
import { engine } from '../app/engine.ts';
import { player } from '../app/player.ts';
import { notify, reportError, ui } from '../app/store.ts';
import type { Tile } from '../player/tile.ts';
import { openInSlot, reopen } from '../playlist/opening.ts';
import { changing, site, useSite } from './site.ts';

/** On this computer's clock. A time with no date is on the day of `after`, or the next if that would be before it. */
function instantOf(text: string, after?: EpochMs): EpochMs {
  const time = parseTime(text);
  if (time.kind === 'elapsed' && after !== undefined) return after + time.ms;
  if (time.kind !== 'wall') throw new YaguraError('bad-time', { text });
  const near = after ?? Date.now();
  const reading =
    (time.midnight ?? Math.floor(toReading(near, localOffsetAt(near)) / DAY) * DAY) + time.sinceMidnightMs;
  const on = (days: number) =>
    toEpoch(reading + days * DAY, time.offsetMinutes ?? localOffsetReading(reading + days * DAY));
  if (time.midnight !== null) return on(0);
  return after === undefined ? on(on(0) > near ? -1 : 0) : on(on(0) <= after ? 1 : 0);
}

export const spanOf = (from: string, to: string): Span => ({
  from: instantOf(from),
  to: instantOf(to, instantOf(from)),
});

/** That fetch, once it has got so far. */
function fetched(id: string, holds: (fetch: Fetch) => boolean): Promise<Fetch> {
  return new Promise((resolve, reject) => {
    const check = () => {
      const fetch = site().fetches.find((each) => each.id === id);
      if (fetch && !fetch.over && !holds(fetch)) return;
      stop();
      if (fetch) resolve(fetch);
      else reject(new YaguraError('cancelled'));
    };
    const stop = useSite.subscribe(check);
    check();
  });
}

const sourceOf = ({ files: [path, ...more] }: Fetch) => ({ path: path!, channel: 1, ...(more.length > 0 && { more }) });

/** The tile gets each further file as it comes, and keeps its place in time. */
async function follow(first: Tile, begun: Fetch): Promise<void> {
  for (let [tile, fetch] = [first, begun]; !fetch.over;) {
    const had = fetch.files.length;
    fetch = await fetched(fetch.id, ({ files }) => files.length > had || !player.isOpen(tile));
    if (player.grid.slotOf(tile) < 0) return engine.dropFetch(fetch.id);
    const transport = player.transportOf(tile);
    const [{ positionMs, playing }, isAlone] = [transport, !player.synced || player.loaded.length === 1];
    const wasOver = !playing && tile.footage !== null && tile.showing.frame === tile.footage.table.count - 1;
    if (fetch.files.length > had) [tile] = (await reopen([[tile, sourceOf(fetch)]])) as [Tile];
    if (fetch.files.length > had && isAlone && (playing || wasOver))
      await player
        .transportOf(tile)
        .seek(positionMs)
        .then(() => player.transportOf(tile).play());
    if (fetch.problem) throw fromProblem(fetch.problem);
  }
}

/** Resolves when its first seconds play. */
export async function playArchive({ channel }: Camera, span: Span): Promise<void> {
  const fetch = await fetched(
    await changing(engine.fetchArchive({ channel: channel.id, ...span })),
    ({ files }) => files.length > 0,
  );
  if (fetch.files.length === 0) throw fetch.problem ? fromProblem(fetch.problem) : new YaguraError('cancelled');
  if (fetch.assumed) notify(ui().words.t('archive.assumed', { name: fetch.name }), true);
  const { grid } = player;
  const tile = await openInSlot(sourceOf(fetch), grid.freeSlot < 0 ? grid.selected : grid.freeSlot);
  if (fetch.problem) reportError(fromProblem(fetch.problem));
  follow(tile, fetch).catch(reportError);
}

export async function saveArchive(
  { channel }: Camera,
  span: Span,
  folder: string,
): Promise<Pick<Fetch, 'files' | 'assumed'>> {
  const fetch = await fetched(
    await changing(engine.fetchArchive({ channel: channel.id, ...span, folder })),
    () => false,
  );
  const { files, assumed, problem, name } = fetch;
  if (assumed) notify(ui().words.t('archive.assumed', { name }), true);
  if (problem) throw fromProblem(problem);
  if (files[0]) notify(ui().words.t('app.saved', { file: files[0] }));
  return { files, assumed };
}
