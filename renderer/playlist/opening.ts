import { PLAYLIST_NAME, WORKSPACE_NAME } from '../../common/api/documents.ts';
import type { Correction, Expansion, Launch } from '../../common/api/engine.ts';
import { MAX_TILES } from '../../common/api/layouts.ts';
import { fromProblem, YaguraError } from '../../common/errors.ts';
import { fileName, isAddress, type Source, sourceKey } from '../../common/recording.ts';
import { engine } from '../app/engine.ts';
import { player } from '../app/player.ts';
import { notify, reportError, setLanguage, setUi, ui } from '../app/store.ts';
import { positionOf } from '../commands/typed-time.ts';
import { dewarpAsAsked } from '../dewarp/dewarping.ts';
import type { Tile } from '../player/tile.ts';
import type { Transport } from '../player/transport.ts';
import { forgetFailedPreviews } from '../previews/loader.ts';
import { openWorkspace } from '../workspace/workspace.ts';
import { addToPlaylist, checkMissing, noteRecent } from './list.ts';

/** One file on a slow disk does not keep the others from starting for longer than this. */
const PATIENCE_MS = 8000;
const FIRST_PICTURES_MS = 1000;
/** More sources than the largest layout holds are an archive to pick from, and only its first few get tiles. */
const TILES_FOR_MANY = 16;

const atMost = (ms: number, work: Promise<unknown>) =>
  Promise.race([work, new Promise((resolve) => setTimeout(resolve, ms))]);

export async function saveCorrection(source: Source, changes: Correction): Promise<void> {
  await engine.saveCorrection(source, { ...(await engine.correction(source)), ...changes });
}

/** Opens a source with what the user has said about it before, unless the source itself says otherwise. */
function place(source: Source, slot: number, { offsetMs = 0, rate, reference }: Correction): Tile {
  if (!player.grid.canHold(slot)) throw new YaguraError('no-tile', { tile: slot + 1 });
  // A copy that has dropped out of the layout would only take memory.
  player.close(
    ...player.all.filter((tile) => sourceKey(tile.source) === sourceKey(source) && player.grid.slotOf(tile) < 0),
  );
  return player.open(
    slot,
    { ...source, rate: source.rate ?? rate, reference: source.reference ?? reference },
    offsetMs,
  );
}

export const tileOf = (source: Source): Tile | undefined =>
  player.grid.tiles.find((tile) => sourceKey(tile.source) === sourceKey(source));

const isOpening = (tile: Tile): boolean => !tile.footage && !tile.problem && !tile.live && player.isOpen(tile);

export function opened(tiles: Tile[]): Promise<unknown> {
  return atMost(
    PATIENCE_MS,
    player.changed.until(() => !tiles.some(isOpening)),
  );
}

/** Puts sources in the free tiles, in order, as far as `slots` go. */
async function fill(sources: Source[], slots: number): Promise<Tile[]> {
  const wanted = sources.filter((source) => !tileOf(source)).slice(0, slots);
  const corrections = await Promise.all(wanted.map((source) => engine.correction(source)));
  return wanted.flatMap((source, i) => {
    const slot = player.grid.freeSlot;
    return slot < 0 || slot >= slots || tileOf(source) ? [] : [place(source, slot, corrections[i]!)];
  });
}

/** A file turns out to hold more cameras only once it is open. Those of a folder are listed from the start. */
function listOtherChannels(tiles: Tile[]): Source[] {
  if (tiles.every(({ footage }) => (footage?.info.channels ?? 1) === 1)) return [];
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
async function begin(tiles: Tile[], { paused, at, view }: Pick<Launch, 'paused' | 'at' | 'view'>): Promise<void> {
  // A stream may never give the picture that its circle is to be found in.
  const dewarping = view && dewarpAsAsked(tiles, view);
  if (tiles.every((tile) => !tile.live && !isOpening(tile))) await dewarping;
  const ready = tiles.filter((tile) => tile.footage);
  const joins = player.synced && player.grid.tiles.some((tile) => tile.footage && !tile.live && !tiles.includes(tile));
  const start = async (transport: Transport) => {
    // A time that cannot be found leaves the footage paused, so that nobody takes its start for that time.
    if (at !== undefined) await transport.seek(await positionOf(at, transport));
    // Every tile's first picture comes before any tile's next ones.
    else if (!paused && !joins && !transport.playing) await atMost(FIRST_PICTURES_MS, transport.refresh());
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

/** A list is played one entry after another, so its entries get only the tiles that are free. Cameras never end, and get one each. */
export async function importPlaylist(path: string, options: Omit<Launch, 'paths'> = {}): Promise<void> {
  const { sources, problems } = await engine.readPlaylist(path);
  if (sources.length === 0) throw fromProblem(problems[0]!);
  for (const problem of problems) notify(ui().words.problem(problem), true);
  addToPlaylist(sources);
  await Promise.all([checkMissing(), noteRecent([path])]);
  const tiles = await fill(
    sources.filter((source) => !ui().missing.has(source.path)),
    sources.every(({ path: each }) => isAddress(each)) ? TILES_FOR_MANY : player.grid.slots.length,
  );
  await opened(tiles);
  await begin(tiles, options);
}

/** Files, folders, playlists and workspaces. Those that the user chose go into the `recent` files. */
export async function addPaths(paths: string[], options: Omit<Launch, 'paths'> = {}, recent = true): Promise<void> {
  const files = paths.filter((path) => !isAddress(path));
  for (const path of files.filter((each) => WORKSPACE_NAME.test(each))) await openWorkspace(path);
  for (const path of files.filter((each) => PLAYLIST_NAME.test(each))) await importPlaylist(path, options);
  const footage = paths.filter((path) => isAddress(path) || (!WORKSPACE_NAME.test(path) && !PLAYLIST_NAME.test(path)));
  if (footage.length > 0) await addFootage(footage, options, recent);
}

async function addFootage(paths: string[], options: Omit<Launch, 'paths'>, recent: boolean): Promise<void> {
  setUi({ adding: ui().adding + 1 });
  let slots: number;
  let tiles: Tile[];
  try {
    const found = await expand(paths, options);
    addToPlaylist(found.map(({ source }) => source));
    const wanted = found.filter(({ spare }) => !spare).map(({ source }) => source);
    slots =
      options.layout ??
      player.grid.firstSlotOf(player.grid.panes.at(-1)!) + (wanted.length > MAX_TILES ? TILES_FOR_MANY : MAX_TILES);
    if (recent) noteRecent(paths).catch(reportError);
    const regrouped = wanted.flatMap((source): [Tile, Source][] => {
      const tile = tileOf(source);
      return tile && String(tile.source.more ?? '') !== String(source.more ?? '') ? [[tile, source]] : [];
    });
    if (regrouped.length > 0) await reopen(regrouped);
    tiles = await fill(wanted, slots);
    // A stream that has given up is opened again, since its login may be new.
    const failed = wanted.flatMap((source): [Tile, Source][] =>
      /^(failed|ended)$/.test(tileOf(source)?.live?.state ?? '') ? [[tileOf(source)!, source]] : [],
    );
    if (failed.length > 0) await reopen(failed);
    if (tiles.length === 0) tiles = wanted.flatMap((source) => tileOf(source) ?? []);
  } finally {
    setUi({ adding: ui().adding - 1 });
  }
  await opened(tiles);
  if (options.channel === undefined) tiles.push(...(await fill(listOtherChannels(tiles), slots)));
  await opened(tiles.filter((tile) => tile.source.channel > 1));
  await begin(tiles, options);
}

export async function openInSlot(source: Source, slot: number, { paused = false, select = true } = {}): Promise<Tile> {
  if (!ui().playlist.some((listed) => sourceKey(listed) === sourceKey(source))) addToPlaylist([source]);
  const tile = place(source, slot, await engine.correction(source));
  if (select) void player.arrange((grid) => (grid.selected = slot));
  await opened([tile]);
  if (tile.problem?.code === 'file-missing') await checkMissing();
  listOtherChannels([tile]);
  await begin([tile], { paused });
  return tile;
}

/** A file by itself, or the footage in a folder. Of many days, that is the last. */
export async function openPath(path: string, channel: number, slot: number): Promise<void> {
  const found = await expand([path], { channel });
  await Promise.all([openInSlot(found.find(({ spare }) => !spare)!.source, slot), noteRecent([path])]);
}

/** The new tile keeps all that the user has set. */
export function replaceTile(tile: Tile, source: Source): Tile {
  const { view, overlayFiles, edits, dewarp, dewarped, partners } = tile;
  const next = player.open(player.grid.slotOf(tile), source, tile.correctionMs);
  Object.assign(next, { view, overlayFiles, edits, dewarp, dewarped, partners });
  for (const host of player.all) host.partners = host.partners.map((old) => (old === tile ? next : old));
  return next;
}

/** Puts another reading of the same footage in each tile's place. One that was paused stays on its frame. */
export async function reopen(changes: [Tile, Source][]): Promise<Tile[]> {
  const open = changes.filter(([tile]) => player.grid.slotOf(tile) >= 0);
  const [held] = open.flatMap(([tile], i) =>
    tile.footage && !player.transportOf(tile).playing ? [{ i, frame: tile.showing.frame }] : [],
  );
  const tiles = open.map(([tile, source]) => replaceTile(tile, source));
  forgetFailedPreviews();
  await opened(tiles);
  addToPlaylist(tiles.filter((tile) => tile.footage ?? tile.live).map((tile) => tile.source));
  const tile = held && tiles[held.i]!;
  const atMs = tile?.footage?.table.data.times[held?.frame ?? -1];
  // This does not wait for the first pictures, or it would undo a seek that is made meanwhile.
  const sought = tile && atMs !== undefined ? player.transportOf(tile).seek(tile.originMs + atMs) : undefined;
  await Promise.all([sought, begin(tiles, { paused: held !== undefined })]);
  return tiles;
}

/** Does what `yagura play` asked for. */
export async function launch({ paths, ...options }: Launch): Promise<void> {
  if (options.lang) setLanguage(options.lang);
  if (options.wall) setUi({ wall: true });
  // These take effect at once, so the files need not wait for the stage to start and answer.
  const work = options.layout ? [player.setLayout(options.layout)] : [];
  if (options.sync) work.push(player.setSynced(true));
  if (paths.length > 0) work.push(addPaths(paths, options));
  await Promise.all(work);
}
