import { isAddress, type Source, sourceKey } from '../../common/recording.ts';
import { engine } from '../app/engine.ts';
import { player } from '../app/player.ts';
import { reportError, setUi, ui, useUi } from '../app/store.ts';

const MOST_RECENT = 12;
const SAVE_DELAY_MS = 300;

export async function checkMissing(): Promise<void> {
  const missing = await engine.missing([...new Set(ui().playlist.map(({ path }) => path))]);
  if (missing.length !== ui().missing.size || missing.some((path) => !ui().missing.has(path)))
    setUi({ missing: new Set(missing) });
}

/** A source that is listed already keeps its place. */
export function addToPlaylist(sources: Source[]): void {
  if (sources.length === 0) return;
  const all = new Map([...ui().playlist, ...sources].map((source) => [sourceKey(source), source]));
  setUi({ playlist: [...all.values()] });
  checkMissing().catch(reportError);
}

export function removeSources(matches: (source: Source) => boolean): void {
  setUi({ playlist: ui().playlist.filter((source) => !matches(source)) });
  player.close(...player.all.filter((tile) => matches(tile.source)));
}

export function setRecent(recent: string[]): Promise<void> {
  setUi({ recent });
  return engine.saveLists({ recent });
}

export const noteRecent = (paths: string[]): Promise<void> =>
  setRecent([...new Set([...paths.filter((path) => !isAddress(path)), ...ui().recent])].slice(0, MOST_RECENT));

/** Turning the setting off forgets the stored list at once. */
export const savePlaylist = (): Promise<void> =>
  engine.saveLists({ playlist: ui().settings.keepPlaylist ? ui().playlist : [] });

/** A window may be closed at any moment, so a playlist that is to be kept is saved as it changes. */
export function keepPlaylist(): void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  useUi.subscribe(({ playlist, settings: { keepPlaylist: keeps } }, before) => {
    if (keeps === before.settings.keepPlaylist && (!keeps || playlist === before.playlist)) return;
    clearTimeout(timer);
    timer = setTimeout(() => void savePlaylist().catch(reportError), playlist.length > 1000 ? SAVE_DELAY_MS : 0);
  });
  addEventListener('focus', () => void checkMissing().catch(reportError));
}
