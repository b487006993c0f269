import { useState } from 'react';
import { type Device, DEVICE_KINDS, SITE_LIMITS } from '../../common/api/site.ts';
import { engine } from '../app/engine.ts';
import { useWords } from '../app/store.ts';
import { execute } from '../commands/registry.ts';
import { Confirm, Modal } from '../dialogs/Modal.tsx';
import { Check, Input, Select, useAttempt } from './fields.tsx';
import { changing } from './site.ts';

const withoutUser = (address = ''): string => address.replace(/\/\/[^/?]*@/, '//');

export function DeviceDialog({ device, address = '' }: { device?: Device; address?: string }) {
  const { t } = useWords();
  const { busy, attempt, refusal } = useAttempt();
  const [removing, setRemoving] = useState(false);
  const [names, setNames] = useState<Record<string, string>>({});
  const [form, setForm] = useState({
    kind: device?.kind ?? 'onvif',
    address: withoutUser(device?.address ?? address),
    sub: withoutUser(device?.kind === 'stream' ? device.channels[0]?.sub : ''),
    name: device?.name ?? '',
    user: decodeURIComponent(/\/\/([^/?]*)@/.exec(device?.address ?? '')?.[1] ?? ''),
    password: '',
    channels: String(device?.channels.length ?? 4),
    connect: device?.connect ?? false,
    archiveClock: device?.archiveClock ?? 'local',
  });
  const field = <Name extends keyof typeof form>(name: Name) => ({
    value: form[name],
    onChange: (value: (typeof form)[Name]) => setForm({ ...form, [name]: value }),
  });
  const isRecorder = form.kind === 'hikvision' || form.kind === 'dahua';

  async function save() {
    const { name, sub, channels } = form;
    for (const [id, own] of Object.entries(names)) if (own.trim()) await engine.renameChannel(id, own);
    const entry = {
      ...form,
      id: device?.id,
      name: name.trim() || undefined,
      sub: sub.trim() || undefined,
      channels: isRecorder ? Number(channels) : undefined,
    };
    await changing(engine.saveDevice(entry));
    await execute('side', ['cameras']);
  }
  const remove = () => (removing ? attempt(() => execute('remove-device', [device!.id])) : setRemoving(true));
  const actions = (
    <>
      {device && (
        <button type="button" className="button filled modal-aside" onClick={remove}>
          {t(removing ? 'site.remove-sure' : 'command.remove-device')}
        </button>
      )}
      <Confirm label={t(busy ? 'live.connecting' : device ? 'action.save' : 'site.add')} disabled={busy} />
    </>
  );
  return (
    <Modal
      title={device?.name ?? t('command.add-device')}
      size="medium"
      actions={actions}
      onSubmit={() => attempt(save)}
    >
      <div className="form-row">
        <Select
          label={t('site.kind')}
          values={DEVICE_KINDS}
          nameOf={(kind) => t(`device-kind.${kind}`)}
          {...field('kind')}
        />
        <Input
          label={t('address.field')}
          required
          data-first
          placeholder={form.kind === 'stream' ? 'rtsp://192.168.1.64/stream1' : '192.168.1.64'}
          {...field('address')}
        />
      </div>
      <div className="form-row">
        <Input label={t('address.user')} maxLength={256} {...field('user')} />
        <Input
          label={t('address.password')}
          type="password"
          maxLength={256}
          placeholder={device && t('address.remembered')}
          {...field('password')}
        />
        <Input
          label={t('share.name')}
          maxLength={SITE_LIMITS.nameLength}
          placeholder={t('share.optional')}
          {...field('name')}
        />
      </div>
      {form.kind === 'stream' && (
        <div className="form-row">
          <Input label={t('site.sub')} placeholder={t('share.optional')} {...field('sub')} />
        </div>
      )}
      {isRecorder && (
        <div className="form-row">
          <Input
            label={t('site.channels')}
            type="number"
            required
            min={1}
            max={SITE_LIMITS.channels}
            {...field('channels')}
          />
          <Select
            label={t('site.archive-clock')}
            values={['local', 'utc'] as const}
            nameOf={(clock) => t(`site.${clock}`)}
            {...field('archiveClock')}
          />
        </div>
      )}
      {device && device.channels.length > 1 && (
        <div className="make-fields site-names">
          {device.channels.map(({ id, name, number }) => (
            <Input
              key={id}
              label={`${t('details.channel')} ${number}`}
              maxLength={SITE_LIMITS.nameLength}
              value={names[id] ?? name}
              onChange={(own) => setNames({ ...names, [id]: own })}
            />
          ))}
        </div>
      )}
      <Check checked={form.connect} onChange={field('connect').onChange}>
        {t('site.connect')}
      </Check>
      {refusal ?? <p className="dim">{device?.model ?? t('site.hint')}</p>}
    </Modal>
  );
}
