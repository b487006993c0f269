import { MAX_TILES } from '../../common/api/commands.ts';
import type { Launch } from '../../common/api/engine.ts';
import { fromProblem } from '../../common/errors.ts';
import { type Source, sourceKey } from '../../common/recording.ts';
import { engine } from '../app/engine.ts';
import { player } from '../app/player.ts';
import { notify, reportError, setLanguage, setUi, ui } from '../app/store.ts';
import { positionOf } from '../commands/playback.ts';
import type { Tile } from '../player/tile.ts';

/** One file on a slow disk does not keep the others from starting for longer than this. */
const PATIENCE_MS = 8000;

function addToPlaylist(sources: Source[]): void {
  const all = new Map([...ui().playlist, ...sources].map((source) => [sourceKey(source), source]));
  setUi({ playlist: [...all.values()] });
}

export const tileOf = (source: Source): Tile | undefined =>
  player.grid.tiles.find((tile) => sourceKey(tile.source) === sourceKey(source));

function opened(tiles: Tile[]): Promise<unknown> {
  const answered = player.changed.until(() =>
    tiles.every((tile) => tile.footage ?? tile.problem ?? !player.isOpen(tile)),
  );
  return Promise.race([answered, new Promise((resolve) => setTimeout(resolve, PATIENCE_MS))]);
}

/** Puts sources in the free tiles, in order, as far as `slots` go. */
async function fill(sources: Source[], slots: number): Promise<Tile[]> {
  addToPlaylist(sources);
  const wanted = sources.filter((source) => !tileOf(source)).slice(0, slots);
  const corrections = await Promise.all(wanted.map((source) => engine.correction(source)));
  return wanted.flatMap((source, i) => {
    const slot = player.grid.slots.indexOf(null);
    return slot < 0 || slot >= slots || tileOf(source) ? [] : [player.open(slot, source, corrections[i]!)];
  });
}

/** A file turns out to hold more cameras only once it is open. */
const otherChannels = (tiles: Tile[]): Source[] =>
  tiles.flatMap(({ source, footage }) =>
    Array.from({ length: (footage?.info.channels ?? 1) - 1 }, (_, i) => ({ path: source.path, channel: i + 2 })),
  );

/** New footage starts playing, unless it joins others in sync, whose clock it follows. */
async function begin(tiles: Tile[], { paused, at }: Pick<Launch, 'paused' | 'at'>): Promise<void> {
  const joins = player.synced && player.loaded.some((tile) => !tiles.includes(tile));
  const transports = [...new Set(tiles.map((tile) => player.transportOf(tile)))];
  const moves = transports.map(async (transport) => {
    if (at !== undefined && transport.extent) await transport.seek(await positionOf(at, transport));
  });
  // A time that cannot be found leaves the footage paused, so that nobody takes its start for that time.
  const missed = (await Promise.allSettled(moves)).map(
    (move) => move.status === 'rejected' && (move.reason as unknown),
  );
  missed.filter(Boolean).forEach(reportError);
  await Promise.all(
    transports.map((transport, i) =>
      paused || missed[i] ? transport.pause() : joins ? transport.refresh() : transport.play(),
    ),
  );
  // A tile that opens after the others have started takes up their state.
  for (const late of tiles.filter((tile) => !tile.footage && !tile.problem && player.isOpen(tile))) {
    opened([late]).then(() => begin([late], { paused, at: joins || player.synced ? undefined : at }), reportError);
  }
}

export async function addPaths(paths: string[], options: Omit<Launch, 'paths'> = {}): Promise<void> {
  setUi({ adding: ui().adding + 1 });
  const slots = options.layout ?? MAX_TILES;
  let tiles: Tile[];
  try {
    const { files, problems } = await engine.expand(paths);
    if (files.length === 0 && problems[0]) throw fromProblem(problems[0]);
    for (const problem of problems) notify(ui().words.problem(problem), true);
    tiles = await fill(
      files.map((path) => ({ path, channel: options.channel ?? 1 })),
      slots,
    );
    if (tiles.length === 0) tiles = files.flatMap((path) => tileOf({ path, channel: options.channel ?? 1 }) ?? []);
  } finally {
    setUi({ adding: ui().adding - 1 });
  }
  await opened(tiles);
  if (options.channel === undefined) tiles.push(...(await fill(otherChannels(tiles), slots)));
  await opened(tiles.filter((tile) => tile.source.channel > 1));
  await begin(tiles, options);
}

export async function openInSlot(source: Source, slot: number): Promise<void> {
  addToPlaylist([source]);
  const tile = player.open(slot, source, await engine.correction(source));
  void player.arrange((grid) => (grid.selected = slot));
  await opened([tile]);
  addToPlaylist(otherChannels([tile]));
  await begin([tile], {});
}

/** Does what `yagura play` asked for. */
export async function launch({ paths, ...options }: Launch): Promise<void> {
  if (options.lang) setLanguage(options.lang);
  if (options.wall) setUi({ wall: true });
  if (options.layout) await player.setLayout(options.layout);
  if (options.sync) await player.setSynced(true);
  if (paths.length > 0) await addPaths(paths, options);
}
