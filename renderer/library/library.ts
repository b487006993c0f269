import { hasCode } from '../../common/errors.ts';
import { localOffsetAt, SECOND, toReading } from '../../common/time/units.ts';
import { engine } from '../app/engine.ts';
import { player } from '../app/player.ts';
import type { Tile } from '../player/tile.ts';
import { playSources } from './playing.ts';
import { browsing, setBrowsing } from './store.ts';

/** A recording that an event sets off begins after it, and one that is being written is reported this late. */
const NEAR_MS = 5 * SECOND;

/** Called once, as the window starts. */
export function followLibrary(): void {
  const logged = new WeakSet<Tile>();
  player.changed.subscribe(() => {
    const opened = player.all.filter((tile) => !logged.has(tile) && (tile.footage ?? tile.live?.video));
    if (opened.length === 0) return;
    for (const tile of opened) logged.add(tile);
    const subjects = opened.map(({ source: { path, more, day } }) =>
      [path, day, more && `+${more.length}`].filter(Boolean).join(' '),
    );
    // Footage plays whether or not the library can be written.
    engine.logOpened(subjects).catch(() => undefined);
  });
}

/** The engine says that the library has changed. */
export const refreshLibrary = (): void => setBrowsing({ changes: browsing().changes + 1 });

/** Plays what the library has of a device's camera, by their names, at that instant. False if it has nothing then. */
export async function playRecorded(device: string, channel: string, at: number): Promise<boolean> {
  const offsetMinutes = localOffsetAt(at);
  const reading = toReading(at, offsetMinutes);
  const query = { device, channel, from: reading - NEAR_MS, to: reading + NEAR_MS, offsetMinutes };
  try {
    await playSources(await engine.librarySources(query, reading), false);
    return true;
  } catch (error) {
    if (hasCode(error, 'library-nothing')) return false;
    throw error;
  }
}
