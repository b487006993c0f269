import { useState } from 'react';
import { RECORDER_LIMITS } from '../../common/api/recorder.ts';
import { type Camera, cameraName } from '../../common/api/site.ts';
import { MINUTE, toEpoch } from '../../common/time/units.ts';
import { pickPaths } from '../app/picking.ts';
import { player } from '../app/player.ts';
import { useWords } from '../app/store.ts';
import { execute } from '../commands/registry.ts';
import { closeDialog, Confirm, Modal } from '../dialogs/Modal.tsx';
import { playArchive, saveArchive, spanOf } from './archive.ts';
import { Input, localTime, useAttempt } from './fields.tsx';

const USUAL_MS = 5 * MINUTE;

/** The marked range, the moment on the timeline, or the last minutes. */
function usualRange(): { from: string; to: string } {
  const { lead, transport } = player;
  if (!lead || lead.live) return { from: localTime(Date.now() - USUAL_MS), to: localTime(Date.now()) };
  const { from, to } = transport.loop ?? { from: transport.positionMs, to: transport.positionMs + USUAL_MS };
  return {
    from: localTime(toEpoch(from, lead.siteOffsetMinutes)),
    to: localTime(toEpoch(to + 999, lead.siteOffsetMinutes)),
  };
}

export function ArchiveDialog({ camera }: { camera: Camera }) {
  const { t } = useWords();
  const { busy, attempt, refusal } = useAttempt();
  const [range, setRange] = useState(usualRange);
  const save = () => {
    const span = spanOf(range.from, range.to);
    closeDialog();
    return pickPaths({
      picks: 'folder',
      title: 'make.save-in',
      use: ([folder]) => execute('side', ['cameras']).then(() => saveArchive(camera, span, folder!)),
    });
  };
  const actions = (
    <>
      <button
        type="button"
        className="button filled modal-aside"
        disabled={busy}
        onClick={() => attempt(save, () => undefined)}
      >
        {t('archive.save')}
      </button>
      <Confirm label={t(busy ? 'live.connecting' : 'command.play')} disabled={busy} />
    </>
  );
  return (
    <Modal
      title={t('archive.title', { name: cameraName(camera) })}
      actions={actions}
      onSubmit={() => attempt(() => playArchive(camera, spanOf(range.from, range.to)))}
    >
      <div className="form-row">
        <Input
          label={t('recorder.from')}
          data-first
          required
          value={range.from}
          onChange={(from) => setRange({ ...range, from })}
        />
        <Input label={t('recorder.to')} required value={range.to} onChange={(to) => setRange({ ...range, to })} />
      </div>
      {refusal ?? <p className="dim">{t('archive.hint', { hours: RECORDER_LIMITS.archiveHours })}</p>}
    </Modal>
  );
}
