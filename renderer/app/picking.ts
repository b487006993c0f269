import type { PickKind } from '../../common/api/desktop.ts';
import { isAddress } from '../../common/recording.ts';
import type { MessageKey } from '../../locales/translator.ts';
import { desktop } from './engine.ts';
import { changeSettings, notify, setUi, ui } from './store.ts';

export interface Picking {
  picks: PickKind;
  title: MessageKey;
  /** For saving: the name to offer. Its ending is added to a name that lacks it. */
  name?: string;
  /** Not called if the user cancels. A file to save that exists already has been agreed to. */
  use: (paths: string[]) => Promise<unknown>;
  /** Brings back the dialog that Yagura's own picker took the place of. */
  cancelled?: () => void;
}

/** Where the user last picked something, or else where the footage is. */
export const startFolder = (): string =>
  ui().settings.lastFolder ||
  (ui()
    .playlist.find(({ path }) => !isAddress(path))
    ?.path.replace(/[^\\/]*$/, '') ??
    '');

/** Asks for paths, with the system's dialog where the shell has one. */
export async function pickPaths(picking: Picking): Promise<void> {
  if (!desktop) return setUi({ dialog: { kind: 'picker', picking } });
  const paths = await desktop.pick(
    picking.picks,
    ui().words.t(picking.title),
    [startFolder(), picking.name].filter(Boolean).join('/'),
  );
  if (paths[0])
    await Promise.all([changeSettings({ lastFolder: paths[0].replace(/[^\\/]*$/, '') }), picking.use(paths)]);
}

/** A command that reads the file it is given, or asks for one. */
export const reading = (title: MessageKey, read: (path: string) => Promise<unknown>) => (path?: string) =>
  path ? read(path) : pickPaths({ picks: 'file', title, use: ([picked]) => read(picked!) });

/** The same for writing. A file that is named replaces another only with `force`. */
export const writing =
  (title: MessageKey, name: string, write: (path: string, replace: boolean) => Promise<void>) =>
  (path?: string, force?: 'force') => {
    const save = (to: string, replace: boolean) =>
      write(to, replace).then(() => notify(ui().words.t('app.saved', { file: to })));
    return path
      ? save(path, force !== undefined)
      : pickPaths({ picks: 'save', title, name, use: ([picked]) => save(picked!, true) });
  };
