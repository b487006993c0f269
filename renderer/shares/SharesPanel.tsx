import { Copy, ListX, Lock, Play, Plus, QrCode, ScreenShare, Square, Trash2 } from 'lucide-react';
import { useEffect, useMemo } from 'react';
import { encode } from 'uqr';
import { SHARE_PROTOCOLS, type ShareState, showsDesktop } from '../../common/api/live.ts';
import { formatReading } from '../../common/time/format.ts';
import { localOffsetAt, toReading } from '../../common/time/units.ts';
import { SidePane } from '../app/SidePane.tsx';
import { useUi, useWords } from '../app/store.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import { Modal } from '../dialogs/Modal.tsx';
import { formatBitRate } from '../live/LiveMessage.tsx';
import './shares.css';

function ShareCard({ share, number }: { share: ShareState; number: string }) {
  const { t, problem: describe } = useWords();
  const { name, state, problem, addresses, createdAt, viewers, bitRate, locked, converting, push } = share;
  const running = state !== 'stopped' && state !== 'ended';
  return (
    <section className="share" aria-label={name} data-state={state}>
      <div className="share-head">
        <b title={name}>{name}</b>
        {locked && <Lock aria-label={t('share.locked')} />}
        {running ? (
          <CommandButton call={['stop-share', number]} icon={<Square />} />
        ) : (
          <CommandButton call={['resume-share', number]} icon={<Play />} />
        )}
        <CommandButton call={['delete-share', number]} icon={<Trash2 />} />
      </div>
      <p>
        <span className="share-state">{t(`share-state.${state}`)}</span>
        {running && ` · ${t('share.viewers', { viewers })} · ${formatBitRate(bitRate)}`}
      </p>
      <p className="dim">
        {t('share.created', { time: formatReading(toReading(createdAt, localOffsetAt(createdAt))).slice(0, 19) })}
      </p>
      {converting.length > 0 && (
        <p className="dim">
          {t(converting.length > 1 ? 'share.converting-both' : `share.converting-${converting[0]!}`)}
        </p>
      )}
      {problem && <p className="danger">{describe(problem)}</p>}
      {running && push && (
        <p className={push.problem ? 'danger' : 'dim'}>
          {push.problem ? describe(push.problem) : t('share.pushing', { to: push.to })}
        </p>
      )}
      {running &&
        SHARE_PROTOCOLS.map((protocol) => (
          <div key={protocol} className="share-address" role="group" aria-label={t(`share.${protocol}`)}>
            <div>
              {t(`share.${protocol}`)}
              <small className="dim" title={addresses[protocol]}>
                {addresses[protocol]}
              </small>
            </div>
            <CommandButton call={['copy-share', number, protocol]} icon={<Copy />} />
            <CommandButton call={['share-code', number, protocol]} icon={<QrCode />} />
          </div>
        ))}
    </section>
  );
}

export function SharesPanel() {
  const { t } = useWords();
  const shares = useUi((state) => state.shares);
  return (
    <SidePane
      side="shares"
      tools={
        <>
          <CommandButton call={['new-share']} icon={<Plus />} />
          <CommandButton call={['clear-shares']} icon={<ListX />} />
        </>
      }
    >
      <div className="panel-body shares">
        {shares.length === 0 && <p className="dim">{t('share.empty')}</p>}
        {shares.length === 0 && <CommandButton call={['new-share']} text primary />}
        {shares.map((share, i) => (
          <ShareCard key={share.id} share={share} number={String(i + 1)} />
        ))}
      </div>
    </SidePane>
  );
}

export function CodeDialog({ name, address }: { name: string; address: string }) {
  const { t } = useWords();
  const { data, size } = useMemo(() => encode(address, { border: 4, ecc: 'M' }), [address]);
  const dots = data.flatMap((row, y) => row.map((dark, x) => (dark ? `M${x} ${y}h1v1h-1z` : ''))).join('');
  return (
    <Modal title={name}>
      <svg
        className="share-code"
        viewBox={`0 0 ${size} ${size}`}
        shapeRendering="crispEdges"
        role="img"
        aria-label={t('share.code')}
      >
        <path d={dots} />
      </svg>
      <p className="modal-path">{address}</p>
    </Modal>
  );
}

/** It is there in every mode of the window, and in its title. */
export function DesktopBanner() {
  const { t } = useWords();
  const shares = useUi((state) => state.shares).filter(showsDesktop);
  const title = shares.length > 0 ? `● ${t('share.desktop-on')} – Yagura` : 'Yagura';
  useEffect(() => void (document.title = title), [title]);
  return (
    shares.length > 0 && (
      <div className="share-banner" role="status">
        <ScreenShare />
        <span>
          {t('share.desktop-on')} ·{' '}
          {t('share.viewers', { viewers: shares.reduce((sum, { viewers }) => sum + viewers, 0) })}
        </span>
        <CommandButton call={['stop-desktop']} text />
      </div>
    )
  );
}
