import { Plus, RefreshCw } from 'lucide-react';
import type { FoundDevice } from '../../common/api/devices.ts';
import { useWords } from '../app/store.ts';
import { execute, run } from '../commands/registry.ts';
import { Modal } from '../dialogs/Modal.tsx';
import { Answer } from './Answer.tsx';
import { onvifDevices } from './control.ts';

const hostOf = (address: string): string => new URL(address).host;

function Found({ address, name, model }: FoundDevice) {
  const { t } = useWords();
  const listed = onvifDevices().some((device) => hostOf(device.address) === hostOf(address));
  return (
    <tr>
      <th scope="row">{name}</th>
      <td>{model}</td>
      <td>{hostOf(address)}</td>
      <td className="device-end">
        {listed ? (
          <span className="dim">{t('discovery.listed')}</span>
        ) : (
          <button type="button" className="button filled" onClick={() => run('new-device', address)}>
            <Plus />
            {t('discovery.add')}
          </button>
        )}
      </td>
    </tr>
  );
}

export function DiscoveryDialog({ found, loopback }: { found: Promise<FoundDevice[]>; loopback?: string }) {
  const { t } = useWords();
  // The dialog that this opens shows any failure.
  const again = () => void execute('discover', loopback ? [loopback] : []).catch(() => undefined);
  const actions = (
    <>
      <button type="button" className="button filled modal-aside" onClick={() => run('new-device')}>
        {t('discovery.by-address')}
      </button>
      <button type="button" className="button filled" onClick={again}>
        <RefreshCw />
        {t('discovery.again')}
      </button>
    </>
  );
  return (
    <Modal title={t('discovery.title')} size="medium" actions={actions}>
      <Answer to={found} waiting="discovery.searching">
        {(devices) =>
          devices.length === 0 ? (
            <p>{t('discovery.none')}</p>
          ) : (
            <table className="device-table">
              <thead>
                <tr>
                  <th>{t('discovery.name')}</th>
                  <th>{t('discovery.model')}</th>
                  <th colSpan={2}>{t('discovery.address')}</th>
                </tr>
              </thead>
              <tbody>
                {devices.map((device) => (
                  <Found key={device.address} {...device} />
                ))}
              </tbody>
            </table>
          )
        }
      </Answer>
    </Modal>
  );
}
