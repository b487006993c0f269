import { useEffect } from 'react';
import { createPortal } from 'react-dom';
import { listenForHotkeys } from '../commands/hotkeys.ts';
import { PortalBody } from '../controls/portal.ts';
import type { Pane } from '../player/grid.ts';
import { TileGrid } from '../tiles/TileGrid.tsx';
import { useUi, useWords } from './store.ts';

function OtherWindow({ pane, window: own }: { pane: Pane; window: Window }) {
  const { body } = own.document;
  const { t } = useWords();
  const asking = useUi((state) => state.dialog !== null);
  useEffect(() => listenForHotkeys(own), [own]);
  // Dialogs belong to the first window.
  useEffect(() => void (asking && own.document.hasFocus() && window.focus()), [asking, own]);
  return createPortal(
    <PortalBody value={body}>
      <main className="app-stage app-other">
        <TileGrid pane={pane} />
        {asking && (
          <div className="notices">
            <p className="notice">{t('app.dialog-elsewhere')}</p>
          </div>
        )}
      </main>
    </PortalBody>,
    body,
  );
}

export function OtherWindows() {
  return useUi((state) => state.windows).map((each) => <OtherWindow key={each.pane.id} {...each} />);
}
