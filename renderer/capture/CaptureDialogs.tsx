import { useEffect, useState } from 'react';
import { createPortal } from 'react-dom';
import { SERIES_LIMITS } from '../../common/api/commands.ts';
import { formatOffset, formatReading, formatZone } from '../../common/time/format.ts';
import { reportError, useUi, useWords } from '../app/store.ts';
import { run } from '../commands/registry.ts';
import { closeDialog, Confirm, Modal } from '../dialogs/Modal.tsx';
import type { Tile } from '../player/tile.ts';
import { cameraName, pictureOf } from './capture.ts';
import './capture.css';

export function SeriesDialog() {
  const { t } = useWords();
  const folder = useUi(({ settings, welcome }) => settings.captureFolder || welcome!.usualCaptureFolder);
  const [[every, unit, pictures], setPlan] = useState(['1', 'seconds', String(SERIES_LIMITS.pictures)]);
  const start = () => {
    closeDialog();
    run('capture-series', String(Number(every)), unit, String(Number(pictures)));
  };
  return (
    <Modal title={t('capture.series')} onSubmit={start} actions={<Confirm label={t('action.start')} />}>
      <div className="setting">
        <label htmlFor="series-every" className="panel-grow">
          {t('capture.every')}
        </label>
        <input
          id="series-every"
          data-first
          type="number"
          required
          min={1}
          max={SERIES_LIMITS.every}
          value={every}
          onChange={(event) => setPlan([event.target.value, unit, pictures])}
        />
        <select
          aria-label={t('capture.unit')}
          value={unit}
          onChange={(event) => setPlan([every, event.target.value, pictures])}
        >
          <option value="seconds">{t('capture.seconds')}</option>
          <option value="frames">{t('capture.frames')}</option>
        </select>
      </div>
      <label className="setting">
        {t('capture.at-most')}
        <input
          type="number"
          required
          min={1}
          max={SERIES_LIMITS.pictures}
          value={pictures}
          onChange={(event) => setPlan([every, unit, event.target.value])}
        />
      </label>
      <p className="dim modal-path">{t('capture.series-hint', { folder })}</p>
    </Modal>
  );
}

function Page({ tile, frame, picture, note }: { tile: Tile; frame: number; picture: string | null; note: string }) {
  const { t } = useWords();
  const as = useUi((state) => state.settings.captureAs);
  const { table, info } = tile.footage!;
  const reading = tile.recordedAt(table.timeOf(frame));
  const zone = t(info.start.known === 'both' ? 'details.zone-known' : 'details.zone-assumed', {
    zone: formatZone(tile.offsetMinutes),
  });
  const rows = [
    [t('print.camera'), cameraName(tile)],
    [t('details.time'), `${formatReading(reading)} (${zone})`],
    [t('details.clock'), t(`clock.${info.start.source}`)],
    ...(tile.correctionMs
      ? [[t('print.corrected'), `${formatReading(reading + tile.correctionMs)} (${formatOffset(tile.correctionMs)})`]]
      : []),
    [t('details.file'), `${tile.name}, ${t('print.frame', { frame })}, ${t(`capture-as.${as}`)}`],
    ...(note.trim() ? [[t('bookmarks.note'), note]] : []),
  ];
  return (
    <figure className="print-page">
      {picture ? (
        <img src={`data:image/png;base64,${picture}`} alt={t('print.frame', { frame })} />
      ) : (
        <p>{t('tile.opening')}</p>
      )}
      <dl>
        {rows.map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
    </figure>
  );
}

export function PrintDialog({ tile, frame, note: first }: { tile: Tile; frame: number; note: string }) {
  const { t } = useWords();
  const [picture, setPicture] = useState<string | null>(null);
  const [note, setNote] = useState(first);
  useEffect(() => void pictureOf(tile, frame).then(setPicture, reportError), [tile, frame]);
  const page = <Page tile={tile} frame={frame} picture={picture} note={note} />;
  return (
    <Modal
      title={t('print.title')}
      size="wide"
      onSubmit={() => window.print()}
      actions={<Confirm label={t('print.title')} disabled={!picture} />}
    >
      <div className="print-form">
        {page}
        <label className="field">
          {t('bookmarks.note')}
          <textarea data-first maxLength={2000} value={note} onChange={(event) => setNote(event.target.value)} />
        </label>
      </div>
      {createPortal(<div className="print-sheet">{page}</div>, document.body)}
    </Modal>
  );
}
