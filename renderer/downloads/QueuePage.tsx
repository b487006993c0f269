import { ListX, Pause, Play, RotateCw, X } from 'lucide-react';
import {
  ACTS_ON,
  type Download,
  DOWNLOAD_ACTIONS,
  type DownloadsState,
  type DownloadStatus,
} from '../../common/api/downloads.ts';
import { formatBytes } from '../../common/bytes.ts';
import { formatDuration } from '../../common/time/format.ts';
import { useWords } from '../app/store.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import { NewButtons } from './JobsPage.tsx';

const ICONS = { pause: <Pause />, resume: <Play />, retry: <RotateCw />, cancel: <X /> };

function Row({ item }: { item: Download }) {
  const { t, language, problem: say } = useWords();
  const { id, name, source, state, bytes, done, bytesPerSecond, secondsLeft, problem } = item;
  const status = [
    state !== 'running' && t(state === 'waiting' && problem ? 'download.again' : `download-status.${state}`),
    state !== 'done' && done !== null && `${Math.floor(done * 100)}%`,
    bytes > 0 && formatBytes(bytes, language),
    state === 'running' && `${formatBytes(bytesPerSecond, language)}/s`,
    secondsLeft !== null && t('job.left', { time: formatDuration(secondsLeft * 1000).slice(0, -4) }),
  ];
  return (
    <li className="download-row" aria-label={name || source}>
      <div>
        <p className="download-head">
          <b title={source}>{name || source}</b>
          <span className="dim">{status.filter(Boolean).join(' · ')}</span>
        </p>
        {(state === 'running' || (state === 'paused' && done !== null)) && (
          <progress value={done ?? undefined} aria-label={t('download-status.running')} />
        )}
        {problem && <small className={state === 'failed' ? 'danger' : 'dim'}>{say(problem)}</small>}
      </div>
      <span className="download-buttons">
        {DOWNLOAD_ACTIONS.filter((action) => ACTS_ON[action].includes(state)).map((action) => (
          <CommandButton
            key={action}
            call={[`${action}-download`, String(id)]}
            label={`download-action.${action}`}
            icon={ICONS[action]}
          />
        ))}
      </span>
    </li>
  );
}

export function QueuePage({ state: { downloads, counts, tasks } }: { state: DownloadsState }) {
  const { t } = useWords();
  const totals = Object.entries(counts).flatMap(([state, count]) =>
    count > 0 ? `${t(`download-status.${state as DownloadStatus}`)} ${count}` : [],
  );
  const looking = tasks.filter(({ busy }) => busy).length;
  return (
    <>
      <NewButtons />
      {downloads.length === 0 ? (
        <p className="download-list download-empty dim">{t(looking > 0 ? 'download.looking' : 'download.empty')}</p>
      ) : (
        <ul className="download-list" aria-label={t('download-page.queue')} tabIndex={0}>
          {downloads.map((item) => (
            <Row key={item.id} item={item} />
          ))}
        </ul>
      )}
      <div className="library-line">
        <p className="dim panel-grow" role="status">
          {totals.join(' · ')}
        </p>
        {DOWNLOAD_ACTIONS.map((action) => (
          <CommandButton key={action} call={[`${action}-download`]} icon={ICONS[action]} />
        ))}
        <CommandButton call={['clear-downloads']} icon={<ListX />} />
      </div>
    </>
  );
}
