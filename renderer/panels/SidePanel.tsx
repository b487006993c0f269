import { Bookmark, Info, Layers, Radar, ScanEye, Scissors, SlidersHorizontal } from 'lucide-react';
import { PANELS } from '../../common/api/settings.ts';
import { usePlayer } from '../app/player.ts';
import { useUi, useWords } from '../app/store.ts';
import { BookmarksPanel } from '../bookmarks/BookmarksPanel.tsx';
import { choice } from '../commands/menus.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import { DetailsPanel } from '../details/DetailsPanel.tsx';
import { DewarpPanel } from '../dewarp/DewarpPanel.tsx';
import { LiveDetails } from '../live/LiveDetails.tsx';
import { ClipPanel } from '../making/ClipPanel.tsx';
import { MotionPanel } from '../motion/MotionPanel.tsx';
import { OverlaysPanel } from '../overlays/OverlaysPanel.tsx';
import { PicturePanel } from '../picture/PicturePanel.tsx';
import './panels.css';

const ICONS = {
  details: Info,
  picture: SlidersHorizontal,
  dewarp: ScanEye,
  overlays: Layers,
  motion: Radar,
  bookmarks: Bookmark,
  clip: Scissors,
};
const OF_A_TILE = {
  details: DetailsPanel,
  picture: PicturePanel,
  dewarp: DewarpPanel,
  overlays: OverlaysPanel,
  motion: MotionPanel,
  clip: ClipPanel,
};

export function SidePanel() {
  const { t } = useWords();
  const panel = useUi((state) => state.settings.panel);
  const tile = usePlayer().grid.selectedTile;
  const Body = panel === 'bookmarks' ? null : panel === 'details' && tile?.live ? LiveDetails : OF_A_TILE[panel];
  const fits = tile?.live
    ? panel === 'details' || (panel !== 'motion' && panel !== 'clip' && tile.video)
    : tile?.footage;
  return (
    <aside className="panel details" aria-label={t(`panel.${panel}`)}>
      <div className="panel-head">
        <h2>{t(`panel.${panel}`)}</h2>
        {PANELS.map((each) => {
          const Icon = ICONS[each];
          return <CommandButton key={each} {...choice('panel', each)} icon={<Icon />} />;
        })}
      </div>
      {!Body ? (
        <BookmarksPanel />
      ) : tile && fits ? (
        <Body key={tile.id} tile={tile} />
      ) : (
        <p className="panel-empty">
          {t(
            panel === 'details' ? 'details.empty' : tile?.live && panel === 'motion' ? 'live.no-search' : 'panel.empty',
          )}
        </p>
      )}
    </aside>
  );
}
