import { useEffect } from 'react';
import { usePlayer } from '../app/player.ts';
import { useUi } from '../app/store.ts';
import { BookmarkDialog } from '../bookmarks/BookmarksPanel.tsx';
import { PrintDialog, SeriesDialog } from '../capture/CaptureDialogs.tsx';
import { AddressDialog } from '../live/AddressDialog.tsx';
import { JobDialog, PasswordDialog } from '../making/JobsPanel.tsx';
import { MakeDialog } from '../making/MakeDialog.tsx';
import { AspectDialog } from '../picture/PicturePanel.tsx';
import { ContactSheet } from '../previews/ContactSheet.tsx';
import { SettingsDialog } from '../settings/SettingsDialog.tsx';
import { ShareDialog } from '../shares/ShareDialog.tsx';
import { CodeDialog } from '../shares/SharesPanel.tsx';
import './dialogs.css';
import { AboutDialog, HotkeysDialog } from './HelpDialogs.tsx';
import { closeDialog } from './Modal.tsx';
import { Palette } from './Palette.tsx';
import { Picker } from './Picker.tsx';
import { FrameRateDialog, KeyDialog } from './RecordingDialogs.tsx';
import { CorrectDialog, GoToDialog } from './TimeDialogs.tsx';

const PLAIN = {
  'go-to': GoToDialog,
  hotkeys: HotkeysDialog,
  about: AboutDialog,
  palette: Palette,
  series: SeriesDialog,
  share: ShareDialog,
};
const OF_A_TILE = { correct: CorrectDialog, 'frame-rate': FrameRateDialog, aspect: AspectDialog, sheet: ContactSheet };

export function Dialogs() {
  const dialog = useUi((state) => state.dialog);
  const player = usePlayer();
  const orphaned =
    dialog !== null &&
    'tile' in dialog &&
    !(player.isOpen(dialog.tile) && (dialog.kind === 'aspect' ? dialog.tile.video : dialog.tile.footage));
  useEffect(() => void (orphaned && closeDialog()), [orphaned]);
  if (!dialog || orphaned) return null;
  if (dialog.kind === 'own') return dialog.element;
  if (dialog.kind === 'picker') return <Picker key={dialog.picking.title} {...dialog.picking} />;
  if (dialog.kind === 'settings') return <SettingsDialog page={dialog.page} />;
  if (dialog.kind === 'key') return <KeyDialog slot={dialog.slot} />;
  if (dialog.kind === 'bookmark') return <BookmarkDialog bookmark={dialog.bookmark} />;
  if (dialog.kind === 'print') return <PrintDialog {...dialog} />;
  if (dialog.kind === 'address') return <AddressDialog tile={dialog.editing} />;
  if (dialog.kind === 'code') return <CodeDialog {...dialog} />;
  if (dialog.kind === 'make') return <MakeDialog key={dialog.making} {...dialog} />;
  if (dialog.kind === 'job') return <JobDialog id={dialog.id} />;
  if (dialog.kind === 'password') return <PasswordDialog {...dialog} />;
  if ('tile' in dialog) {
    const Dialog = OF_A_TILE[dialog.kind];
    return <Dialog tile={dialog.tile} />;
  }
  const Dialog = PLAIN[dialog.kind];
  return <Dialog />;
}
