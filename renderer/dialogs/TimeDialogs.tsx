import { Crosshair } from 'lucide-react';
import { useState } from 'react';
import { formatOffset, formatReading } from '../../common/time/format.ts';
import { parseOffset } from '../../common/time/parse.ts';
import { player } from '../app/player.ts';
import { useWords } from '../app/store.ts';
import { run } from '../commands/registry.ts';
import { useStatus } from '../controls/use-status.ts';
import type { Tile } from '../player/tile.ts';
import { closeDialog, Confirm, Field, Modal } from './Modal.tsx';
import { useEntry } from './use-entry.ts';

export function GoToDialog() {
  const { t } = useWords();
  const { field, submit } = useEntry(() =>
    player.lead ? formatReading(player.lead.readingAt(player.transport.positionMs)) : '',
  );
  return (
    <Modal
      title={t('go-to.title')}
      onSubmit={() => submit('seek', field.value)}
      actions={<Confirm label={t('action.go')} />}
    >
      <Field label={t('go-to.field')} hint={t('go-to.hint')} {...field} />
    </Modal>
  );
}

function offsetOrNull(text: string): number | null {
  try {
    return parseOffset(text);
  } catch {
    return null;
  }
}

export function CorrectDialog({ tile }: { tile: Tile }) {
  const { t } = useWords();
  const number = String(player.grid.slotOf(tile) + 1);
  const { field, submit } = useEntry(() => formatOffset(tile.correctionMs));
  const [recorded] = useState(() => tile.shownReading ?? tile.firstReading);
  const typed = offsetOrNull(field.value);
  const canMatch = useStatus(['same-moment', number]).enabled;
  const canMark = useStatus(['mark-moment', number]).enabled;
  const byFrames = canMatch ? 'same-moment' : 'mark-moment';
  const actions = (
    <>
      {tile.correctionMs !== 0 && (
        <button type="button" className="button modal-aside" onClick={() => submit('offset', '0', number)}>
          {t('correct.remove')}
        </button>
      )}
      <Confirm label={t('action.apply')} />
    </>
  );
  return (
    <Modal title={t('correct.title')} onSubmit={() => submit('offset', field.value, number)} actions={actions}>
      <p className="modal-subject">{tile.name}</p>
      <Field label={t('correct.field')} hint={t('correct.hint')} {...field} />
      <p className="modal-preview">
        {t('correct.preview', {
          recorded: formatReading(recorded),
          corrected: typed === null ? '…' : formatReading(recorded + typed),
        })}
      </p>
      {(canMark || canMatch) && (
        <section className="modal-section">
          <h3>{t('correct.by-frames')}</h3>
          <p className="dim">{t('correct.by-frames-hint')}</p>
          <button
            type="button"
            className="button filled"
            onClick={() => {
              closeDialog();
              run(byFrames, number);
            }}
          >
            <Crosshair />
            {t(`command.${byFrames}`)}
          </button>
        </section>
      )}
    </Modal>
  );
}
