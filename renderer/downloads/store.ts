import { create } from 'zustand';
import type { DownloadPage } from '../../common/api/download-commands.ts';
import type { DownloadsState, DownloadsSummary, Fetched } from '../../common/api/downloads.ts';
import { engine, windowApi } from '../app/engine.ts';
import { notify, openDialog, ui } from '../app/store.ts';

/** It outlives the dialog, which gives way to each job that is edited and each folder that is picked. */
interface Downloading extends DownloadsSummary {
  page: DownloadPage;
  /** Null until it has been asked for. */
  state: DownloadsState | null;
  /** Counts the engine's word of changes. */
  changes: number;
  words: string;
  chosen: Fetched[];
}

export const useDownloads = create<Downloading>(() => ({
  busy: 0,
  armed: false,
  page: 'queue',
  state: null,
  changes: 0,
  words: '',
  chosen: [],
}));
export const { getState: downloading, setState: setDownloading } = useDownloads;

export async function refreshDownloads(): Promise<DownloadsState> {
  const state = await engine.downloads();
  setDownloading({ state });
  return state;
}

export async function showDownloads(page = downloading().page): Promise<void> {
  const [{ DownloadsDialog }] = await Promise.all([import('./DownloadsDialog.tsx'), refreshDownloads()]);
  const { dialog } = ui();
  setDownloading({ page });
  if (dialog?.kind !== 'own' || dialog.element.type !== DownloadsDialog) openDialog(DownloadsDialog, {});
}

export function followDownloads(): void {
  windowApi.downloadsChanged = (summary) => setDownloading({ ...summary, changes: downloading().changes + 1 });
  windowApi.downloadTrouble = (name, problem) => {
    const text = ui().words.problem(problem);
    notify(text.startsWith(`${name} `) ? text : `${name}: ${text}`, true);
  };
}
