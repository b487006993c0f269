import { Bell, Cctv, Library, ListChecks, ListVideo, RadioTower } from 'lucide-react';
import type { ReactNode } from 'react';
import { SIDES } from '../../common/api/settings.ts';
import { choice } from '../commands/menus.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import { useWords } from './store.ts';

const ICONS = {
  playlist: ListVideo,
  cameras: Cctv,
  library: Library,
  events: Bell,
  shares: RadioTower,
  jobs: ListChecks,
};

interface Props {
  side: (typeof SIDES)[number];
  /** Buttons beside its title. */
  tools?: ReactNode;
  children: ReactNode;
}

/** The left panel, with the tabs that choose what it shows. */
export function SidePane({ side, tools, children }: Props) {
  const { t } = useWords();
  return (
    <aside className="panel playlist" aria-label={t(`side.${side}`)}>
      <div className="side-tabs">
        {SIDES.map((each) => {
          const Icon = ICONS[each];
          return <CommandButton key={each} {...choice('side', each)} icon={<Icon />} />;
        })}
      </div>
      <div className="panel-head">
        <h2>{t(`side.${side}`)}</h2>
        {tools}
      </div>
      {children}
    </aside>
  );
}
