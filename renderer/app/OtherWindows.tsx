import { useEffect } from 'react';
import { createPortal } from 'react-dom';
import { listenForHotkeys } from '../commands/hotkeys.ts';
import { PortalBody } from '../controls/portal.ts';
import type { Pane } from '../player/grid.ts';
import { TileGrid } from '../tiles/TileGrid.tsx';
import { useUi } from './store.ts';

function OtherWindow({ pane, window: own }: { pane: Pane; window: Window }) {
  const { body } = own.document;
  useEffect(() => listenForHotkeys(own), [own]);
  return createPortal(
    <PortalBody value={body}>
      <main className="app-stage app-other">
        <TileGrid pane={pane} />
      </main>
    </PortalBody>,
    body,
  );
}

export function OtherWindows() {
  return useUi((state) => state.windows).map((each) => <OtherWindow key={each.pane.id} {...each} />);
}
