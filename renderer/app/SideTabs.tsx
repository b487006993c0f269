import { SIDES } from '../../common/api/settings.ts';
import { choice } from '../commands/menus.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import { useWords } from './store.ts';

/** What the left panel shows. */
export function SideTabs() {
  const { t } = useWords();
  return (
    <div className="side-tabs">
      {SIDES.map((side) => (
        <CommandButton key={side} {...choice('side', side)} quiet>
          {t(`side.${side}`)}
        </CommandButton>
      ))}
    </div>
  );
}
