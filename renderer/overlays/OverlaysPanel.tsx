import { FilePlus2, TriangleAlert } from 'lucide-react';
import { useMemo } from 'react';
import { KIND_OF, OVERLAY_KINDS, type OverlayKind } from '../../common/overlays.ts';
import { fileName } from '../../common/recording.ts';
import { formatSeconds } from '../../common/time/format.ts';
import { setUi, useUi, useWords } from '../app/store.ts';
import { run } from '../commands/registry.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import { RowList } from '../controls/RowList.tsx';
import type { Tile } from '../player/tile.ts';
import { salesOf } from './sales.ts';

function Sales({ tile }: { tile: Tile }) {
  const { t } = useWords();
  const search = useUi((state) => state.saleSearch);
  // oxlint-disable-next-line react/exhaustive-deps -- `salesOf` reads both
  const sales = useMemo(() => salesOf(tile).map((sale, i) => ({ sale, number: i + 1 })), [tile.overlays, search]);
  return (
    <>
      <div className="panel-row">
        <input
          type="search"
          id="sale-search"
          aria-label={t('overlay.search')}
          placeholder={t('overlay.search')}
          value={search}
          onChange={(event) => setUi({ saleSearch: event.target.value })}
        />
      </div>
      {sales.length === 0 && <p className="panel-empty">{t('overlay.no-sales')}</p>}
      <RowList
        label={t('overlay.pos')}
        items={sales}
        rowHeight={26}
        keyOf={({ number }) => number}
        onChoose={({ number }) => run('go-to-sale', String(number))}
      >
        {({ sale }) => (
          <div className="row" title={sale.text}>
            <time className="dim">{formatSeconds(tile.recordedAt(sale.from))}</time>
            <div>
              <span>{sale.text}</span>
            </div>
          </div>
        )}
      </RowList>
    </>
  );
}

export function OverlaysPanel({ tile }: { tile: Tile }) {
  const { t, problem } = useWords();
  const shown = useUi((state) => state.settings.overlays);
  const { overlays } = tile;
  const present = useMemo(() => new Set<OverlayKind>(overlays?.marks.map(({ type }) => KIND_OF[type])), [overlays]);
  return (
    <>
      <div className="panel-form">
        <div>
          {OVERLAY_KINDS.map((kind) => (
            <label key={kind} className="check">
              <input type="checkbox" checked={shown.includes(kind)} onChange={() => run('overlay', kind)} />
              <span className="panel-grow">{t(`overlay.${kind}`)}</span>
              {kind !== 'motion' && (
                <small className="dim">
                  {!overlays && !tile.live ? '…' : present.has(kind) ? '' : t('overlay.absent')}
                </small>
              )}
            </label>
          ))}
        </div>
        <CommandButton call={['add-overlay']} icon={<FilePlus2 />} text />
        {overlays?.problems.slice(0, 5).map((each, i) => (
          <p key={i} className="details-warning">
            <TriangleAlert />
            {problem(each)}
          </p>
        ))}
        {overlays && overlays.files.length > 0 && (
          <p className="dim panel-note">
            {t('overlay.from', { files: overlays.files.slice(0, 4).map(fileName).join(', ') })}
          </p>
        )}
        {tile.footage?.info.format === 'hikvision-ps' && <p className="dim">{t('overlay.hikvision')}</p>}
      </div>
      {present.has('pos') && <Sales tile={tile} />}
    </>
  );
}
