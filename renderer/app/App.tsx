import { Tooltip } from 'radix-ui';
import { Dialogs } from '../dialogs/Dialogs.tsx';
import { LibraryPanel } from '../library/LibraryPanel.tsx';
import { JobsPanel } from '../making/JobsPanel.tsx';
import { SidePanel } from '../panels/SidePanel.tsx';
import { PlaylistPanel } from '../playlist/PlaylistPanel.tsx';
import { DesktopBanner, SharesPanel } from '../shares/SharesPanel.tsx';
import { CamerasPanel } from '../site/CamerasPanel.tsx';
import { EventsPanel } from '../site/EventsPanel.tsx';
import { DesktopRecording } from '../site/Recording.tsx';
import { TileGrid } from '../tiles/TileGrid.tsx';
import { Timeline } from '../timeline/Timeline.tsx';
import { TransportBar } from '../transport/TransportBar.tsx';
import './app.css';
import { Notices } from './Notices.tsx';
import { Offer } from './Offer.tsx';
import { OtherWindows } from './OtherWindows.tsx';
import { player } from './player.ts';
import { useUi, useWords } from './store.ts';
import { TopBar } from './TopBar.tsx';

const SIDES = {
  playlist: PlaylistPanel,
  cameras: CamerasPanel,
  library: LibraryPanel,
  events: EventsPanel,
  shares: SharesPanel,
  jobs: JobsPanel,
};

export function App() {
  const { t } = useWords();
  const phase = useUi((state) => state.phase);
  const bare = useUi((state) => state.wall || state.fullscreen);
  const wall = useUi((state) => state.wall);
  const showPlaylist = useUi((state) => state.settings.showPlaylist);
  const Side = SIDES[useUi((state) => state.side)];
  const showDetails = useUi((state) => state.settings.showDetails);

  if (phase === 'starting') return null;
  if (phase !== 'ready') {
    return <p className="app-halt">{t(phase === 'unsupported' ? 'app.unsupported-browser' : 'app.disconnected')}</p>;
  }
  return (
    <Tooltip.Provider delayDuration={450} disableHoverableContent>
      <div className="app" data-bare={bare || undefined}>
        {!bare && <TopBar />}
        {!bare && showPlaylist && <Side />}
        <main className="app-stage">
          <DesktopBanner />
          <DesktopRecording />
          {!wall && <Offer />}
          <TileGrid pane={player.grid.panes[0]!} />
          <Notices />
        </main>
        {!bare && showDetails && <SidePanel />}
        {!wall && (
          <footer className="app-desk">
            <TransportBar />
            <Timeline />
          </footer>
        )}
      </div>
      <Dialogs />
      <OtherWindows />
    </Tooltip.Provider>
  );
}
