import { Tooltip } from 'radix-ui';
import { Part } from '../controls/Part.tsx';
import { Dialogs } from '../dialogs/Dialogs.tsx';
import { closeDialog } from '../dialogs/Modal.tsx';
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
        <Part>{!bare && <TopBar />}</Part>
        <Part>{!bare && showPlaylist && <Side />}</Part>
        <main className="app-stage">
          <DesktopBanner />
          <DesktopRecording />
          {!wall && <Offer />}
          <TileGrid pane={player.grid.panes[0]!} />
          <Notices />
        </main>
        <Part>{!bare && showDetails && <SidePanel />}</Part>
        {!wall && (
          <footer className="app-desk">
            <Part>
              <TransportBar />
            </Part>
            <Part>
              <Timeline />
            </Part>
          </footer>
        )}
      </div>
      <Part onFault={closeDialog}>
        <Dialogs />
      </Part>
      <OtherWindows />
    </Tooltip.Provider>
  );
}
