import { MAX_TILES } from '../../common/api/commands.ts';
import type { Launch } from '../../common/api/engine.ts';
import { fromProblem } from '../../common/errors.ts';
import { type Source, sourceKey } from '../../common/recording.ts';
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

export const tileOf = (source: Source): Tile | undefined =>
  player.grid.tiles.find((tile) => sourceKey(tile.source) === sourceKey(source));

const isOpening = (tile: Tile): boolean => !tile.footage && !tile.problem && player.isOpen(tile);

function opened(tiles: Tile[]): Promise<unknown> {
  const answered = player.changed.until(() => !tiles.some(isOpening));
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
