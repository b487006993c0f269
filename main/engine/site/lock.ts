import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import * as z from 'zod/mini';
import { DEVICES_CHANGES } from '../../../common/api/devices.ts';
import { DOWNLOADS_CHANGES } from '../../../common/api/downloads.ts';
import type { EngineApi } from '../../../common/api/engine.ts';
import { LIBRARY_CHANGES } from '../../../common/api/library.ts';
import { isGuardedSetting } from '../../../common/api/settings.ts';
import type { SiteState } from '../../../common/api/site.ts';
import { YaguraError } from '../../../common/errors.ts';
import { Queue } from '../../../common/queue.ts';
import type { Store } from '../store.ts';

const KEY_BYTES = 32;
const WRONG_MS = 1000;

// prettier-ignore
const CHANGES = new Set<keyof EngineApi>([
  'saveDevice', 'removeDevice', 'keepConnected', 'renameChannel', 'importDevices', 'exportDevices', 'saveLayouts', 'setLockPassword',
  'startRecording', 'stopRecording', 'saveRule', 'saveStorage', 'protect', 'unprotect',
  'startShare', 'stopShare', 'resumeShare', 'deleteShare', 'forgetAddress', 'addJob', 'cancelJob',
  'saveCorrection', 'writePlaylist', 'writeWorkspace', 'writeCsv', 'writeRig', 'quit',
  ...DEVICES_CHANGES, ...LIBRARY_CHANGES, ...DOWNLOADS_CHANGES,
]);

const storedSchema = z.object({ salt: z.string(), key: z.hex().check(z.length(KEY_BYTES * 2)) });
const keyOf = (password: string, salt: string) =>
  promisify<string, string, number, Buffer>(scrypt)(password.normalize('NFKC'), salt, KEY_BYTES);

/** Bars changes until a password is given. It keeps out whoever sits at the screen, and not someone who can reach the files. */
export class Lock {
  readonly #store: Store;
  readonly #tries = new Queue();
  #stored: z.infer<typeof storedSchema> | undefined;
  #isOpen = false;

  constructor(store: Store) {
    this.#store = store;
    this.#stored = storedSchema.safeParse(store.values.lock).data;
  }

  get state(): SiteState['lock'] {
    return !this.#stored ? 'none' : this.#isOpen ? 'open' : 'locked';
  }

  /** Fails if that call may not be made now. */
  check(call: keyof EngineApi, [first]: unknown[]): void {
    if (this.state !== 'locked') return;
    const changes =
      CHANGES.has(call) ||
      (call === 'saveSettings' && Object.keys(first as object).some(isGuardedSetting)) ||
      (call === 'saveLists' && 'bookmarks' in (first as object)) ||
      (call === 'fetchArchive' && 'folder' in (first as object));
    if (changes) throw new YaguraError('locked');
  }

  async setPassword(password: string): Promise<void> {
    const salt = randomBytes(16).toString('hex');
    const stored = password ? { salt, key: (await keyOf(password, salt)).toString('hex') } : undefined;
    this.#store.update({ lock: stored });
    [this.#stored, this.#isOpen] = [stored, true];
  }

  close(): void {
    if (!this.#stored) throw new YaguraError('no-lock');
    this.#isOpen = false;
  }

  open(password: string): Promise<void> {
    return this.#tries.add(async () => {
      const stored = this.#stored;
      if (!stored || timingSafeEqual(await keyOf(password, stored.salt), Buffer.from(stored.key, 'hex')))
        return void (this.#isOpen = true);
      await setTimeout(WRONG_MS);
      throw new YaguraError('lock-password');
    });
  }
}
