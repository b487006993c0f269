import { Maximize, PanelLeft, PanelRight, Settings } from 'lucide-react';
import { Menubar } from 'radix-ui';
import { type Layout, LAYOUTS } from '../../common/api/engine.ts';
import { layoutItem, MENUS } from '../commands/menus.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import { MenuItems } from '../controls/MenuItems.tsx';
import { desktop } from './engine.ts';
import { useWords } from './store.ts';

function LayoutIcon({ tiles }: { tiles: Layout }) {
  const side = Math.sqrt(tiles);
  const step = 17 / side;
  return (
    <svg width="16" height="16" viewBox="0 0 16 16" fill="currentColor" aria-hidden>
      {Array.from({ length: tiles }, (_, i) => (
        <rect
          key={i}
          x={(i % side) * step}
          y={Math.floor(i / side) * step * 0.8 + 1.5}
          width={step - 1.2}
          height={step * 0.8 - 1.2}
          rx="0.7"
        />
      ))}
    </svg>
  );
}

export function TopBar() {
  const { t } = useWords();
  return (
    <header className="top-bar">
      <span className="top-bar-brand">
        <img src="/icon.svg" alt="" width="20" height="20" />
        Yagura
      </span>
      {!desktop?.hasScreenMenu && (
        <Menubar.Root className="top-bar-menus">
          {MENUS.map(({ label, items }) => (
            <Menubar.Menu key={label}>
              <Menubar.Trigger className="button">{t(label)}</Menubar.Trigger>
              <Menubar.Portal>
                <Menubar.Content className="menu" sideOffset={4} onCloseAutoFocus={(event) => event.preventDefault()}>
                  <MenuItems items={items} parts={Menubar} />
                </Menubar.Content>
              </Menubar.Portal>
            </Menubar.Menu>
          ))}
        </Menubar.Root>
      )}
      <div className="segments" role="group" aria-label={t('command.layout')}>
        {LAYOUTS.map((tiles) => (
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
