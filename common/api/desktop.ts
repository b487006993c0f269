export type PickKind = 'files' | 'file' | 'folder' | 'save';

export interface NativeMenuItem {
  label: string;
  /** A command and its arguments. An item with neither that nor items is a separator. */
  run?: string[];
  items?: NativeMenuItem[];
  checked?: boolean;
  enabled?: boolean;
}

export interface TrayWords {
  tip: string;
  show: string;
  quit: string;
}

/** What the Electron shell adds to the page, as `window.desktop`. The browser shell has none of it. */
export interface Desktop {
  /** True where menus belong to the screen rather than to the window. */
  hasScreenMenu: boolean;
  /** For `save`, `startIn` ends in the name to offer. */
  pick(kind: PickKind, title: string, startIn: string): Promise<string[]>;
  setOnTop(onTop: boolean): void;
  /** While it has an icon in the tray, the window goes there when it is closed. */
  setTray(words: TrayWords | null): void;
  pathOf(droppedFile: unknown): string;
  setMenu(menus: NativeMenuItem[]): void;
  onCommand(run: (words: string[]) => void): void;
}

export const DESKTOP_CHANNELS = { pick: 'pick', menu: 'menu', command: 'command', onTop: 'on-top', tray: 'tray' };
