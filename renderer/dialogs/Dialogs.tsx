import { usePlayer } from '../app/player.ts';
import { useUi } from '../app/store.ts';
import './dialogs.css';
import { AboutDialog, HotkeysDialog } from './HelpDialogs.tsx';
import { Picker } from './Picker.tsx';
import { FrameRateDialog, KeyDialog } from './RecordingDialogs.tsx';
import { SettingsDialog } from './SettingsDialog.tsx';
import { CorrectDialog, GoToDialog } from './TimeDialogs.tsx';

export function Dialogs() {
  const dialog = useUi((state) => state.dialog);
  const player = usePlayer();
  switch (dialog?.kind) {
    case 'picker':
      return <Picker {...dialog.picking} />;
    case 'key':
      return <KeyDialog slot={dialog.slot} />;
    case 'frame-rate':
      return dialog.tile.footage && <FrameRateDialog tile={dialog.tile} />;
    case 'correct':
      return player.isOpen(dialog.tile) && dialog.tile.footage && <CorrectDialog tile={dialog.tile} />;
    case 'go-to':
      return <GoToDialog />;
    case 'settings':
      return <SettingsDialog />;
    case 'hotkeys':
      return <HotkeysDialog />;
    case 'about':
      return <AboutDialog />;
    case undefined:
      return null;
  }
}
