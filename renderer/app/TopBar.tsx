import {
  BookmarkPlus,
  Camera,
  Command,
  Images,
  Maximize,
  PanelLeft,
  PanelRight,
  ScanSearch,
  Settings,
} from 'lucide-react';
import { Menubar } from 'radix-ui';
import { type Layout, placeInLayout } from '../../common/api/layouts.ts';
import { itemsOf, layoutItem, MENUS } from '../commands/menus.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import { MenuContent } from '../controls/MenuItems.tsx';
import { DownloadsButton } from '../downloads/DownloadsButton.tsx';
import { desktop } from './engine.ts';
import { useWords } from './store.ts';

const QUICK_LAYOUTS: Layout[] = [1, 4, 6, 8, 9, 16];

function LayoutIcon({ tiles }: { tiles: Layout }) {
  return (
    <svg width="16" height="16" viewBox="0 0 16 16" fill="currentColor" aria-hidden>
      {Array.from({ length: tiles }, (_, i) => {
        const { side, column, row, span } = placeInLayout(tiles, i);
        const step = 17 / side;
        return (
          <rect
            key={i}
            x={column * step}
            y={row * step * 0.8 + 1.5}
            width={span * step - 1.2}
            height={span * step * 0.8 - 1.2}
            rx="0.7"
          />
        );
      })}
    </svg>
  );
}

export function TopBar() {
  const { t } = useWords();
  return (
    <header className="top-bar">
      <h1 className="top-bar-brand">
        <img src="/icon.svg" alt="" width="20" height="20" />
        Yagura
      </h1>
      {!desktop?.hasScreenMenu && (
        <Menubar.Root className="top-bar-menus">
          {MENUS.map((menu) => (
            <Menubar.Menu key={menu.label}>
              <Menubar.Trigger className="button">{t(menu.label)}</Menubar.Trigger>
              <MenuContent items={itemsOf(menu)} parts={Menubar} />
            </Menubar.Menu>
          ))}
        </Menubar.Root>
      )}
      <div className="top-bar-tools">
        <DownloadsButton />
        <CommandButton call={['magnify-area']} icon={<ScanSearch />} />
        <CommandButton call={['capture']} icon={<Camera />} />
        <CommandButton call={['new-bookmark']} icon={<BookmarkPlus />} />
        <CommandButton call={['contact-sheet']} icon={<Images />} />
        <CommandButton call={['palette']} icon={<Command />} />
      </div>
      <div className="segments" role="group" aria-label={t('command.layout')}>
        {QUICK_LAYOUTS.map((tiles) => (
          <CommandButton key={tiles} {...layoutItem(tiles)} icon={<LayoutIcon tiles={tiles} />} />
        ))}
      </div>
      <CommandButton call={['playlist']} icon={<PanelLeft />} quiet />
      <CommandButton call={['details']} icon={<PanelRight />} quiet />
      <CommandButton call={['fullscreen']} icon={<Maximize />} />
      <CommandButton call={['settings']} icon={<Settings />} />
    </header>
  );
}
