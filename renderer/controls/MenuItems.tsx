import { Check } from 'lucide-react';
import type { ContextMenu, Menubar } from 'radix-ui';
import { useWords } from '../app/store.ts';
import { hotkeyOf } from '../commands/hotkeys.ts';
import { type Action, labelOf, type MenuItem } from '../commands/menus.ts';
import { run } from '../commands/registry.ts';
import { useStatus } from './use-status.ts';

/** A menu bar and a context menu have the same parts under different names. */
type Parts = Pick<typeof Menubar | typeof ContextMenu, 'Item' | 'CheckboxItem' | 'Separator'>;

function Item({ action, parts }: { action: Action; parts: Parts }) {
  const words = useWords();
  const { enabled, checked } = useStatus(action.call);
  const shared = { className: 'menu-item', disabled: !enabled, onSelect: () => run(...action.call) };
  const content = (
    <>
      <span className="menu-check">{checked && <Check />}</span>
      {labelOf(action, words)}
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

export function MenuItems({ items, parts }: { items: MenuItem[]; parts: Parts }) {
  return items.map((action, i) =>
    action ? <Item key={i} action={action} parts={parts} /> : <parts.Separator key={i} className="menu-separator" />,
  );
}
