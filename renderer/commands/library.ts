import type { CameraChoice, LibraryQuery, ScanResult } from '../../common/api/library.ts';
import { LIBRARY_PAGES, type LibraryPage, toFilters, toQuery } from '../../common/api/library-commands.ts';
import { YaguraError } from '../../common/errors.ts';
import { formatInstant, formatReading } from '../../common/time/format.ts';
import { parseDay } from '../../common/time/parse.ts';
import { DAY, toEpoch } from '../../common/time/units.ts';
import { engine } from '../app/engine.ts';
import { pickPaths, writing } from '../app/picking.ts';
import { player } from '../app/player.ts';
import { changeSettings, notify, openDialog, setUi, ui } from '../app/store.ts';
import { closeDialog } from '../dialogs/Modal.tsx';
import { describeHit } from '../library/hits.ts';
import { refreshLibrary } from '../library/library.ts';
import { LibraryDialog } from '../library/LibraryDialog.tsx';
import { openSources, playSources } from '../library/playing.ts';
import { browsing, isChosen, midnightOf, setBrowsing, shownDay } from '../library/store.ts';
import { start } from '../making/start.ts';
import type { Handlers } from './command.ts';
import { choices, type MenuItem } from './menus.ts';

function isShown(): boolean {
  const { dialog } = ui();
  return dialog?.kind === 'own' && dialog.element.type === LibraryDialog;
}

function show(page: LibraryPage = browsing().page): void {
  setBrowsing({ page });
  if (!isShown()) openDialog(LibraryDialog, {});
}

/** The day on which times with no date are. */
async function today(cameras = browsing().cameras): Promise<number> {
  const state = await engine.library();
  if (state.folders.length === 0) throw new YaguraError('library-empty');
  return shownDay({ day: browsing().day, cameras }, state);
}

async function scanned(scan: Promise<ScanResult>): Promise<ScanResult> {
  const result = await scan;
  refreshLibrary();
  notify(ui().words.t('library.scanned', { ...result }));
  return result;
}

async function add(folder: string): Promise<ScanResult> {
  setUi({ side: 'library' });
  await changeSettings({ showPlaylist: true });
  return scanned(engine.addToLibrary(folder));
}

/** The day stays if they have footage on it. */
async function choose(cameras: CameraChoice): Promise<void> {
  const state = await engine.library();
  if (!state.cameras.some((camera) => isChosen(cameras, camera))) throw new YaguraError('library-nothing');
  const day = shownDay(browsing(), state);
  setBrowsing({ cameras, day: (await engine.libraryDays(day, cameras)).includes(day) ? day : null });
}

async function chooseDay(date: string) {
  const day = parseDay(date);
  if (day === null) throw new YaguraError('library-time', { text: date });
  setBrowsing({ day });
  return (await engine.libraryDay(day)).map(({ spans, ...camera }) => ({
    ...camera,
    spans: spans.map(({ from, to, ...rest }) => ({ from: formatReading(from), to: formatReading(to), ...rest })),
  }));
}

async function play(words: string[]): Promise<void> {
  const paused = words[0] === 'paused';
  const filters = toFilters(words.slice(Number(paused)));
  const day = await today({ device: filters.device, channel: filters.channel });
  const query = toQuery(filters, day);
  const at = query.from ?? (query.ids || query.to !== undefined ? null : day);
  // In a gap, play begins at the day's next footage.
  if (at !== null && !query.ids && (filters.at ?? (!filters.from && !filters.to)))
    Object.assign(query, { from: midnightOf(at), to: midnightOf(at) + DAY });
  const sources = await engine.librarySources(
    query.ids ? { ids: query.ids, offsetMinutes: query.offsetMinutes } : query,
    at,
  );
  if (isShown()) closeDialog();
  if (sources.length > 1) player.close(...player.all);
  await playSources(sources, paused);
}

async function everyCamera(time?: string): Promise<void> {
  const { lead, transport } = player;
  const day = await today();
  if (time !== undefined) {
    const query = toQuery({ at: time }, lead ? midnightOf(lead.readingAt(transport.positionMs)) : day);
    return playSources(await engine.librarySources(query, query.from!), !transport.playing);
  }
  if (!lead) throw new YaguraError('library-no-moment');
  const from = Math.floor(lead.readingAt(transport.positionMs));
  const sources = await engine.librarySources({ from, to: from + 1, offsetMinutes: lead.offsetMinutes }, from);
  if (lead.live) return playSources(sources, true);
  const { playing } = transport;
  // The others join the clock of the tile that names the moment.
  await player.setSynced(true);
  await player.transport.pause();
  await openSources(sources, lead);
  if (!player.isOpen(lead)) return;
  await player.transport.seek(lead.positionOf(from));
  if (playing) await player.transport.play(false);
}

async function copyRange(query: LibraryQuery, output: string) {
  const { offsetMinutes: zone } = query;
  if (query.from === undefined || query.to === undefined) throw new YaguraError('library-range');
  const [from, to] = [query.from, query.to].map((reading) =>
    zone === undefined ? formatReading(reading) : formatInstant(toEpoch(reading, zone), zone),
  );
  const inputs = await engine.libraryInputs(query);
  if (isShown()) closeDialog();
  const { language } = ui().words;
  return start({ kind: 'clip', inputs, ranges: [{ from, to }], output, replace: false, recipe: {}, language });
}

async function copy(folder: string, how: 'files' | 'range', ...words: string[]) {
  const query = toQuery(toFilters(words), await today());
  if (how === 'range') return copyRange(query, folder);
  const copies = await engine.copyFromLibrary(query, folder);
  notify(ui().words.t('library.copied', { files: copies.length, folder }));
  return copies;
}

export const library = {
  library: { run: show },
  'library-add': {
    run: (folder) =>
      folder
        ? add(folder)
        : pickPaths({ picks: 'folder', title: 'library.pick-folder', use: ([picked]) => add(picked!) }),
  },
  'library-remove': {
    async run(folder) {
      await engine.removeFromLibrary(folder);
      setBrowsing({ cameras: {} });
      refreshLibrary();
    },
  },
  'library-scan': { run: () => today().then(() => scanned(engine.scanLibrary())) },
  'library-state': {
    async run() {
      const { cameras, ...rest } = await engine.library();
      return {
        ...rest,
        cameras: cameras.map((each) => ({ ...each, lastDay: formatReading(each.lastDay).slice(0, 10) })),
      };
    },
  },
  'library-choose': { run: (device, channel) => choose({ device, channel }) },
  'library-day': { run: chooseDay },
  'library-play': { run: (...words) => play(words) },
  'every-camera': { enabled: (time) => time !== undefined || player.lead !== null, run: everyCamera },
  'library-search': {
    async run(...words) {
      const filters = toFilters(words);
      const { hits, more } = await engine.searchLibrary(toQuery(filters, await today()));
      return { recordings: hits.map(describeHit), more };
    },
  },
  'library-copy': { run: copy },
  'stop-library-copy': { run: () => engine.stopLibraryCopy() },
  'library-log': {
    async run(...words) {
      setBrowsing({ log: { text: words.join(' ') } });
      const { entries, more } = await engine.libraryLog(browsing().log);
      return {
        entries: entries.map(({ reading, action, subject, detail }) => ({
          time: formatReading(reading),
          action,
          subject,
          detail,
        })),
        more,
      };
    },
  },
  'export-library-log': {
    run: (...args) =>
      writing('library.export-log', 'log.csv', (path, replace) =>
        engine.exportLibraryLog(browsing().log, path, replace),
      )(...args),
  },
} satisfies Partial<Handlers>;

export const libraryItems = (): MenuItem[] => [
  { call: ['library-add'] },
  { call: ['library-scan'] },
  null,
  ...choices('library', LIBRARY_PAGES),
  null,
  { call: ['every-camera'] },
  { call: ['export-library-log'] },
];
