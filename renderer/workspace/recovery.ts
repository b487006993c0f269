import { engine } from '../app/engine.ts';
import { player } from '../app/player.ts';
import { useUi } from '../app/store.ts';
import { workspaceNow } from './workspace.ts';

const SOON_MS = 1000;
/** While it plays, only the position changes. */
const PLAYING_MS = 15_000;

/** Tells the engine what is open, so that it can be offered again after a crash. An idle window does nothing. */
export function keepForRecovery(): void {
  let [timer, dueAt, kept] = [undefined as ReturnType<typeof setTimeout> | undefined, Infinity, 'null'];
  const keep = () => {
    dueAt = Infinity;
    const workspace = player.all.length > 0 ? workspaceNow() : null;
    // A disk that cannot take it is no reason to trouble the user.
    if (kept !== (kept = JSON.stringify(workspace))) engine.keepWorkspace(workspace).catch(() => undefined);
    if (player.transports.some(({ playing }) => playing)) keepIn(PLAYING_MS);
  };
  const keepIn = (ms: number) => {
    if (performance.now() + ms >= dueAt) return;
    clearTimeout(timer);
    [timer, dueAt] = [setTimeout(keep, ms), performance.now() + ms];
  };
  player.changed.subscribe(() =>
    keepIn(player.all.some(({ live }) => live) && kept !== 'null' ? SOON_MS * 3 : SOON_MS),
  );
  useUi.subscribe((state, before) => state.playlist !== before.playlist && keepIn(SOON_MS));
  addEventListener('pagehide', () => void engine.goodbye().catch(() => undefined));
}
