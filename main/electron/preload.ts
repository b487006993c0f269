import { contextBridge, ipcRenderer, webUtils } from 'electron';
import { type Desktop, DESKTOP_CHANNELS } from '../../common/api/desktop.ts';

const desktop: Desktop = {
  hasScreenMenu: process.platform === 'darwin',
  pick: (kind, title, startIn) => ipcRenderer.invoke(DESKTOP_CHANNELS.pick, kind, title, startIn) as Promise<string[]>,
  setOnTop: (onTop) => ipcRenderer.send(DESKTOP_CHANNELS.onTop, onTop),
  setTray: (words) => ipcRenderer.send(DESKTOP_CHANNELS.tray, words),
  pathOf: (file) => webUtils.getPathForFile(file as File),
  setMenu: (menus) => ipcRenderer.send(DESKTOP_CHANNELS.menu, menus),
  onCommand: (run) => void ipcRenderer.on(DESKTOP_CHANNELS.command, (_event, words: string[]) => run(words)),
};

contextBridge.exposeInMainWorld('desktop', desktop);
