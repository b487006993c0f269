import { Plus, X } from 'lucide-react';
import { useEffect, useState } from 'react';
import type { Room, Storage } from '../../common/api/recorder.ts';
import { engine } from '../app/engine.ts';
import { pickPaths } from '../app/picking.ts';
import { openDialog, reportError, useWords } from '../app/store.ts';
import { IconButton } from '../controls/CommandButton.tsx';
import { formatBytes } from '../../common/bytes.ts';
import { Confirm, Modal } from '../dialogs/Modal.tsx';
import { Input, localTime, Select, useAttempt } from './fields.tsx';
import { changing, site } from './site.ts';

export function StorageDialog({ draft = site().storage }: { draft?: Storage }) {
  const { t, language } = useWords();
  const { busy, attempt, refusal } = useAttempt();
  const [storage, setStorage] = useState(draft);
  const [room, setRoom] = useState<Room>();
  useEffect(() => void engine.room().then(setRoom, reportError), []);
  const { folders, keepDays, keepGb, whenFull } = storage;
  const number = (name: 'segmentSeconds' | 'keepDays' | 'keepGb' | 'warnDays', min: number, max: number) => (
    <Input
      label={t(`storage.${name}`)}
      type="number"
      {...{ min, max, step: name === 'keepGb' ? 'any' : 1, required: min > 0, placeholder: '–' }}
      defaultValue={storage[name] || ''}
      onChange={(text) => setStorage({ ...storage, [name]: Number(text) })}
    />
  );
  const add = () =>
    pickPaths({
      picks: 'folder',
      title: 'storage.add',
      cancelled: () => openDialog(StorageDialog, { draft: storage }),
      use: ([path]) =>
        Promise.resolve(
          openDialog(StorageDialog, { draft: { ...storage, folders: [...new Set([...folders, path!])] } }),
        ),
    }).catch(reportError);
  const freeIn = (folder: string) => {
    const free = room?.folders.find(({ path }) => path === folder)?.freeBytes;
    if (typeof free === 'number') return t('storage.free', { size: formatBytes(free, language) });
    return free === null && folders.length > 0 && t('storage.offline');
  };
  return (
    <Modal
      title={t('storage.title')}
      size="medium"
      actions={<Confirm label={t('action.save')} disabled={busy} />}
      onSubmit={() => attempt(() => changing(engine.saveStorage(storage)))}
    >
      <h3>{t('storage.folders')}</h3>
      <ul className="make-files site-list">
        {(folders.length > 0 ? folders : [site().usualFolder]).map((folder) => (
          <li key={folder}>
            <span title={folder}>{folder}</span>
            <small className="dim">{freeIn(folder)}</small>
            {folders.length > 0 && (
              <IconButton
                label={t('recorder.remove')}
                icon={<X />}
                onPress={() => setStorage({ ...storage, folders: folders.filter((each) => each !== folder) })}
              />
            )}
          </li>
        ))}
      </ul>
      <button
        type="button"
        className="button filled site-add"
        disabled={folders.length >= 16}
        onClick={() => void add()}
      >
        <Plus />
        {t('storage.add')}
      </button>
      <div className="make-fields">
        {number('keepDays', 0, 3650)}
        {number('keepGb', 0, 1e6)}
        {number('warnDays', 0, 365)}
        {number('segmentSeconds', 1, 3600)}
      </div>
      <div className="form-row">
        <Select
          label={t('storage.whenFull')}
          value={whenFull}
          values={['stop', 'delete'] as const}
          nameOf={(each) => t(`storage.${each}`)}
          onChange={(next) => setStorage({ ...storage, whenFull: next })}
        />
      </div>
      {room && (
        <p>
          {t('storage.used', { size: formatBytes(room.recordedBytes, language) })}{' '}
          {room.days !== null &&
            t(site().storage.whenFull === 'delete' ? 'storage.days-kept' : 'storage.days-left', {
              days: room.days.toLocaleString(language, { maximumFractionDigits: room.days < 10 ? 1 : 0 }),
            })}
        </p>
      )}
      {refusal ?? <p className={keepDays || keepGb || whenFull === 'delete' ? 'accent' : 'dim'}>{t('storage.hint')}</p>}
      {room && room.protections.length > 0 && (
        <ul className="make-files site-list" aria-label={t('storage.protected')}>
          {room.protections.map(({ id, from, to }) => (
            <li key={id}>
              <span>{`${t('storage.protected')}: ${localTime(from)} – ${localTime(to)}`}</span>
              <IconButton
                label={t('command.unprotect')}
                icon={<X />}
                onPress={() =>
                  attempt(
                    () => engine.unprotect(id).then(engine.room).then(setRoom),
                    () => undefined,
                  )
                }
              />
            </li>
          ))}
        </ul>
      )}
    </Modal>
  );
}
