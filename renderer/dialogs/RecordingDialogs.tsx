import { useState } from 'react';
import { toNumber } from '../../common/api/command-shapes.ts';
import { frameRateSchema } from '../../common/api/source.ts';
import { FRAME_RATES } from '../../common/limits.ts';
import { engine } from '../app/engine.ts';
import { player } from '../app/player.ts';
import { useWords } from '../app/store.ts';
import { retryLocked } from '../commands/recording.ts';
import type { Tile } from '../player/tile.ts';
import { Confirm, Field, Modal } from './Modal.tsx';
import { useEntry } from './use-entry.ts';

/** The key goes straight to the engine. As a command's argument, `yagura ctl` would put it in a process's arguments. */
export function KeyDialog({ slot }: { slot: number }) {
  const { t } = useWords();
  const { field, attempt } = useEntry(() => '');
  const [shown, setShown] = useState(false);
  const tile = player.grid.slots[slot] ?? undefined;
  const key = field.value.trim().slice(0, 256);
  return (
    <Modal
      title={t('key.title')}
      onSubmit={() => attempt(engine.addKeys([key]).then(() => retryLocked(tile)))}
      actions={<Confirm label={t('action.unlock')} disabled={key === ''} />}
    >
      <p className="modal-subject">{tile?.name}</p>
      <Field label={t('key.field')} hint={t('key.hint')} secret={!shown} {...field} />
      <label className="check">
        <input type="checkbox" checked={shown} onChange={() => setShown(!shown)} />
        {t('key.show')}
      </label>
    </Modal>
  );
}

export function FrameRateDialog({ tile }: { tile: Tile }) {
  const { t } = useWords();
  const [number] = useState(() => String(player.grid.slotOf(tile) + 1));
  const pace = tile.footage!.info.pace!;
  const { field, submit, refuse } = useEntry(() => String(Number(pace.rate.toFixed(3))));
  const actions = (
    <>
      {pace.from === 'user' && (
        <button type="button" className="button modal-aside" onClick={() => submit('frame-rate', 'auto', number)}>
          {t('frame-rate.reset')}
        </button>
      )}
      <Confirm label={t('action.apply')} />
    </>
  );
  const apply = () =>
    frameRateSchema.safeParse(toNumber(field.value)).success
      ? submit('frame-rate', field.value, number)
      : refuse(t('cli.expect-rate', FRAME_RATES));
  return (
    <Modal title={t('frame-rate.title')} onSubmit={apply} actions={actions}>
      <p className="modal-subject">{tile.name}</p>
      <Field label={t('frame-rate.field')} hint={t('frame-rate.hint')} {...field} />
    </Modal>
  );
}
