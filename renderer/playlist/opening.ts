import { MAX_TILES } from '../../common/api/commands.ts';
import type { Correction, Expansion, Launch } from '../../common/api/engine.ts';
import { fromProblem, YaguraError } from '../../common/errors.ts';
import { fileName, type Source, sourceKey } from '../../common/recording.ts';
import { engine } from '../app/engine.ts';
import { player } from '../app/player.ts';
import { notify, reportError, setLanguage, setUi, ui } from '../app/store.ts';
import { positionOf } from '../commands/typed-time.ts';
import type { Tile } from '../player/tile.ts';
import type { Transport } from '../player/transport.ts';

/** One file on a slow disk does not keep the others from starting for longer than this. */
const PATIENCE_MS = 8000;

function addToPlaylist(sources: Source[]): void {
  const all = new Map([...ui().playlist, ...sources].map((source) => [sourceKey(source), source]));
  setUi({ playlist: [...all.values()] });
}

export function removeSources(matches: (source: Source) => boolean): void {
  setUi({ playlist: ui().playlist.filter((source) => !matches(source)) });
  player.grid.slots.forEach((tile, slot) => tile && matches(tile.source) && player.close(slot));
}

export async function saveCorrection(source: Source, changes: Correction): Promise<void> {
  await engine.saveCorrection(source, { ...(await engine.correction(source)), ...changes });
}

/** Opens a source with what the user has said about it before, unless the source itself says otherwise. */
function place(source: Source, slot: number, { offsetMs = 0, rate, reference }: Correction): Tile {
  return player.open(
    slot,
    { ...source, rate: source.rate ?? rate, reference: source.reference ?? reference },
    offsetMs,
  );
}

export const tileOf = (source: Source): Tile | undefined =>
  player.grid.tiles.find((tile) => sourceKey(tile.source) === sourceKey(source));

const isOpening = (tile: Tile): boolean => !tile.footage && !tile.problem && player.isOpen(tile);

function opened(tiles: Tile[]): Promise<unknown> {
  const answered = player.changed.until(() => !tiles.some(isOpening));
  return Promise.race([answered, new Promise((resolve) => setTimeout(resolve, PATIENCE_MS))]);
}

/** Puts sources in the free tiles, in order, as far as `slots` go. */
async function fill(sources: Source[], slots: number): Promise<Tile[]> {
  const wanted = sources.filter((source) => !tileOf(source)).slice(0, slots);
  const corrections = await Promise.all(wanted.map((source) => engine.correction(source)));
  return wanted.flatMap((source, i) => {
    const slot = player.grid.slots.indexOf(null);
    return slot < 0 || slot >= slots || tileOf(source) ? [] : [place(source, slot, corrections[i]!)];
  });
}

/** A file turns out to hold more cameras only once it is open. Those of a folder are listed from the start. */
function listOtherChannels(tiles: Tile[]): Source[] {
  const listed = new Set(ui().playlist.map(({ path, channel }) => sourceKey({ path, channel })));
  const others = tiles
    .filter(({ source }) => source.channel === 1)
    .flatMap(({ source, footage }) =>
      Array.from({ length: (footage?.info.channels ?? 1) - 1 }, (_, i) => ({ ...source, channel: i + 2 })).filter(
        ({ path, channel }) => footage!.info.parts[0]!.path === path || !listed.has(sourceKey({ path, channel })),
      ),
    );
  addToPlaylist(others);
  return others;
}

/** New footage starts playing, unless it joins others in sync, whose clock it follows. */
async function begin(tiles: Tile[], { paused, at }: Pick<Launch, 'paused' | 'at'>): Promise<void> {
  const ready = tiles.filter((tile) => tile.footage);
  const joins = player.synced && player.loaded.some((tile) => !tiles.includes(tile));
  const start = async (transport: Transport) => {
    // A time that cannot be found leaves the footage paused, so that nobody takes its start for that time.
    if (at !== undefined) await transport.seek(await positionOf(at, transport));
    await (paused ? transport.pause() : joins ? transport.refresh() : transport.play());
  };
  // Tiles that are slow to open begin when they can, unless the clock that they share has begun by then.
  const late = tiles.filter(isOpening);
  if (late.length > 0 && !(player.synced && ready.length > 0)) {
    const anyAnswered = player.changed.until(() => !late.every(isOpening));
    void anyAnswered.then(() => begin(late, { paused, at }));
  }
  const transports = new Set(ready.map((tile) => player.transportOf(tile)));
  await Promise.all(Array.from(transports, (transport) => start(transport).catch(reportError)));
}

/** The sources in those paths, as the command line's options pick and describe them. */
async function expand(
  paths: string[],
  { channel, day, fps, reference, separate }: Omit<Launch, 'paths'>,
): Promise<Expansion['found']> {
  const { found, problems } = await engine.expand(paths, ui().settings.joinFiles && !separate);
  if (found.length === 0 && problems[0]) throw fromProblem(problems[0]);
  for (const problem of problems) notify(ui().words.problem(problem), true);
  const days = found.flatMap(({ source }) => source.day ?? []).sort();
  if (day && days[0] && !days.includes(day))
    throw new YaguraError('no-day', { file: fileName(paths[0]!), day, first: days[0], last: days.at(-1)! });
  return found.map(({ source, spare }) => ({
    source: { ...source, channel: channel ?? source.channel, rate: fps, reference },
    spare: day && source.day ? source.day !== day : spare,
  }));
}

export async function addPaths(paths: string[], options: Omit<Launch, 'paths'> = {}): Promise<void> {
  setUi({ adding: ui().adding + 1 });
  const slots = options.layout ?? MAX_TILES;
  let tiles: Tile[];
  try {
    const found = await expand(paths, options);
    addToPlaylist(found.map(({ source }) => source));
    const wanted = found.filter(({ spare }) => !spare).map(({ source }) => source);
    const regrouped = wanted.flatMap((source): [Tile, Source][] => {
      const tile = tileOf(source);
      return tile && String(tile.source.more ?? '') !== String(source.more ?? '') ? [[tile, source]] : [];
    });
    if (regrouped.length > 0) await reopen(regrouped);
    tiles = await fill(wanted, slots);
    if (tiles.length === 0) tiles = wanted.flatMap((source) => tileOf(source) ?? []);
  } finally {
    setUi({ adding: ui().adding - 1 });
  }
  await opened(tiles);
  if (options.channel === undefined) tiles.push(...(await fill(listOtherChannels(tiles), slots)));
  await opened(tiles.filter((tile) => tile.source.channel > 1));
  await begin(tiles, options);
}

export async function openInSlot(source: Source, slot: number): Promise<void> {
  addToPlaylist([source]);
  const tile = place(source, slot, await engine.correction(source));
  void player.arrange((grid) => (grid.selected = slot));
  await opened([tile]);
  listOtherChannels([tile]);
  await begin([tile], {});
}

/** A file by itself, or the footage in a folder. Of many days, that is the last. */
export async function openPath(path: string, channel: number, slot: number): Promise<void> {
  const found = await expand([path], { channel });
  await openInSlot(found.find(({ spare }) => !spare)!.source, slot);
}

/** Puts another reading of the same footage in each tile's place. One that was paused stays on its frame. */
export async function reopen(changes: [Tile, Source][]): Promise<Tile[]> {
  const open = changes.filter(([tile]) => player.isOpen(tile));
  const [held] = open.flatMap(([tile], i) =>
    tile.footage && !player.transportOf(tile).playing ? [{ i, frame: tile.showing.frame }] : [],
  );
  const tiles = open.map(([tile, source]) => player.open(player.grid.slotOf(tile), source, tile.correctionMs));
  await opened(tiles);
  addToPlaylist(tiles.filter((tile) => tile.footage).map((tile) => tile.source));
  await begin(tiles, { paused: held !== undefined });
  const tile = held && tiles[held.i]!;
  const atMs = tile?.footage?.table.data.times[held?.frame ?? -1];
  if (tile && atMs !== undefined) await player.transportOf(tile).seek(tile.originMs + atMs);
  return tiles;
}

/** Does what `yagura play` asked for. */
export async function launch({ paths, ...options }: Launch): Promise<void> {
  if (options.lang) setLanguage(options.lang);
  if (options.wall) setUi({ wall: true });
  if (options.layout) await player.setLayout(options.layout);
  if (options.sync) await player.setSynced(true);
  if (paths.length > 0) await addPaths(paths, options);
}
