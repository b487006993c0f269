import type { PickKind } from '../../common/api/desktop.ts';
import type { MessageKey } from '../../locales/translator.ts';
import { desktop } from './engine.ts';
import { changeSettings, setUi, ui } from './store.ts';

export interface Picking {
  picks: PickKind;
  title: MessageKey;
  /** Not called if the user cancels. */
  use: (paths: string[]) => Promise<unknown>;
}

/** Asks for paths, with the system's dialog where the shell has one. */
export async function pickPaths(picking: Picking): Promise<void> {
  if (!desktop) return setUi({ dialog: { kind: 'picker', picking } });
  const paths = await desktop.pick(picking.picks, ui().words.t(picking.title), ui().settings.lastFolder);
  if (paths[0])
    await Promise.all([changeSettings({ lastFolder: paths[0].replace(/[^\\/]*$/, '') }), picking.use(paths)]);
}
