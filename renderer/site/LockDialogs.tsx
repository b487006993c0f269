import { useState } from 'react';
import { YaguraError } from '../../common/errors.ts';
import { engine } from '../app/engine.ts';
import { useWords } from '../app/store.ts';
import { Confirm, Modal } from '../dialogs/Modal.tsx';
import { Input, useAttempt } from './fields.tsx';
import { changing } from './site.ts';

export function UnlockDialog() {
  const { t } = useWords();
  const { busy, attempt, refusal } = useAttempt();
  const [password, setPassword] = useState('');
  return (
    <Modal
      title={t('action.unlock')}
      actions={<Confirm label={t('action.unlock')} disabled={busy} />}
      onSubmit={() => attempt(() => changing(engine.unlock(password)))}
    >
      <div className="form-row">
        <Input
          label={t('address.password')}
          type="password"
          data-first
          maxLength={256}
          value={password}
          onChange={setPassword}
        />
      </div>
      {refusal}
    </Modal>
  );
}

export function SetLockDialog() {
  const { t } = useWords();
  const { busy, attempt, refusal } = useAttempt();
  const [[password, again], setBoth] = useState(['', '']);
  const save = async () => {
    if (password !== again) throw new YaguraError('passwords-differ');
    await changing(engine.setLockPassword(password).then(() => (password ? engine.lock() : undefined)));
  };
  return (
    <Modal
      title={t('lock.title')}
      actions={<Confirm label={t(password ? 'command.lock' : 'lock.none')} disabled={busy} />}
      onSubmit={() => attempt(save)}
    >
      <div className="form-row">
        <Input
          label={t('address.password')}
          type="password"
          data-first
          maxLength={256}
          value={password}
          onChange={(text) => setBoth([text, again])}
        />
        <Input
          label={t('lock.again')}
          type="password"
          maxLength={256}
          value={again}
          onChange={(text) => setBoth([password, text])}
        />
      </div>
      {refusal ?? <p className="dim">{t('lock.hint')}</p>}
    </Modal>
  );
}
