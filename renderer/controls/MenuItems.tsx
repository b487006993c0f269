import { Check, ChevronRight } from 'lucide-react';
import type { ContextMenu, DropdownMenu, Menubar } from 'radix-ui';
import { useContext } from 'react';
import { useUi, useWords } from '../app/store.ts';
import { hotkeyOf } from '../commands/hotkeys.ts';
import { type Action, itemsOf, labelOf, type MenuItem, type Submenu } from '../commands/menus.ts';
import { run } from '../commands/registry.ts';
import { PortalBody } from './portal.ts';
import { useStatus } from './use-status.ts';

/** A menu bar, a context menu and a drop-down have the same parts under different names. */
type Parts = Pick<
  typeof Menubar | typeof ContextMenu | typeof DropdownMenu,
  'Portal' | 'Content' | 'Item' | 'CheckboxItem' | 'Separator' | 'Sub' | 'SubTrigger' | 'SubContent'
>;

function Item({ action, parts }: { action: Action; parts: Parts }) {
  const words = useWords();
  const { enabled, checked } = useStatus(action.call);
  const shared = { className: 'menu-item', disabled: !enabled, onSelect: () => run(...action.call) };
  const content = (
    <>
      <span className="menu-check">{checked && <Check />}</span>
      <span className="menu-label">{labelOf(action, words)}</span>
      <span className="menu-hotkey" aria-hidden>
        {hotkeyOf(action.call)}
      </span>
    </>
  );
  if (checked === undefined) return <parts.Item {...shared}>{content}</parts.Item>;
  return (
    <parts.CheckboxItem {...shared} checked={checked}>
      {content}
    </parts.CheckboxItem>
  );
}

function Branch({ menu, parts }: { menu: Submenu; parts: Parts }) {
  const { t } = useWords();
  useUi((state) => state.recent);
  return (
    <parts.Sub>
      <parts.SubTrigger className="menu-item">
        <span className="menu-check" />
        {t(menu.label)}
        <span className="menu-hotkey">
          <ChevronRight />
        </span>
      </parts.SubTrigger>
      <parts.Portal container={useContext(PortalBody)}>
        <parts.SubContent className="menu" sideOffset={4} alignOffset={-5} collisionPadding={4}>
          <Items items={itemsOf(menu)} parts={parts} />
        </parts.SubContent>
      </parts.Portal>
    </parts.Sub>
  );
}

function Items({ items, parts }: { items: MenuItem[]; parts: Parts }) {
  return items.map((item, i) => {
    if (!item) return <parts.Separator key={i} className="menu-separator" />;
    return 'call' in item ? <Item key={i} action={item} parts={parts} /> : <Branch key={i} menu={item} parts={parts} />;
  });
}

export function MenuContent({ items, parts }: { items: MenuItem[]; parts: Parts }) {
  return (
    <parts.Portal container={useContext(PortalBody)}>
      <parts.Content className="menu" collisionPadding={4} onCloseAutoFocus={(event: Event) => event.preventDefault()}>
        <Items items={items} parts={parts} />
      </parts.Content>
    </parts.Portal>
  );
}
