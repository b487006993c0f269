import { CircleDot } from 'lucide-react';
import { DESKTOP } from '../../common/api/recorder.ts';
import { useWords } from '../app/store.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import type { Tile } from '../player/tile.ts';
import { recordingOf, sourceOf, useSite } from './site.ts';

const useRecording = (address: string) => useSite(() => recordingOf(sourceOf(address)));

export function RecordingMark({ tile }: { tile: Tile }) {
  const label = useWords().t('recorder.writing');
  return useRecording(tile.source.path)?.writing && <CircleDot className="danger" role="img" aria-label={label} />;
}

export function RecordButton({ tile: { source } }: { tile: Tile }) {
  const isByHand = useRecording(source.path)?.until !== undefined;
  return (
    <CommandButton
      call={[isByHand ? 'stop-recording' : 'record', source.path]}
      icon={<CircleDot className={isByHand ? 'danger' : ''} />}
    />
  );
}

/** Nobody at this screen should be recorded without seeing so. */
export function DesktopRecording() {
  const { t } = useWords();
  const recording = useRecording(DESKTOP);
  return (
    recording?.kind && (
      <div className="share-banner" role="status">
        <CircleDot />
        <span>{t('recorder.desktop-on')}</span>
        <CommandButton call={[recording.kind === 'manual' ? 'stop-recording' : 'record-rule', DESKTOP]} text />
      </div>
    )
  );
}
