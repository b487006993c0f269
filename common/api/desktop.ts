export type PickKind = 'files' | 'file' | 'folder';

export interface NativeMenuItem {
  label: string;
  /** A command and its arguments. An item with none is a separator. */
  run?: string[];
  checked?: boolean;
  enabled?: boolean;
}

export interface NativeMenu {
  label: string;
  items: NativeMenuItem[];
}

/** What the Electron shell adds to the page, as `window.desktop`. The browser shell has none of it. */
export interface Desktop {
  /** True where menus belong to the screen rather than to the window. */
  hasScreenMenu: boolean;
  pick(kind: PickKind, title: string, startIn: string): Promise<string[]>;
  pathOf(droppedFile: unknown): string;
  setMenu(menus: NativeMenu[]): void;
  onCommand(run: (words: string[]) => void): void;
}

export const DESKTOP_CHANNELS = { pick: 'pick', menu: 'menu', command: 'command' };
