import {
  CalendarClock,
  CircleAlert,
  Ellipsis,
  FilePlus2,
  Cctv,
  ListEnd,
  Repeat,
  Repeat1,
  ArrowRightToLine,
  X,
} from 'lucide-react';
import { ContextMenu, DropdownMenu } from 'radix-ui';
import { type KeyboardEvent, useEffect, useMemo, useState } from 'react';
import { PLAY_ORDERS } from '../../common/api/settings.ts';
import { isAddress, type Source, sourceKey } from '../../common/recording.ts';
import { player, ticked, usePlayer, useReadout } from '../app/player.ts';
import { SidePane } from '../app/SidePane.tsx';
import { reportError, setUi, useUi, useWords } from '../app/store.ts';
import { PLAYLIST_ITEMS } from '../commands/menus.ts';
import { run } from '../commands/registry.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import { FileName } from '../controls/FileName.tsx';
import { MenuContent } from '../controls/MenuItems.tsx';
import { RowList } from '../controls/RowList.tsx';
import { nameOfSource } from '../player/tile.ts';
import { Preview } from '../previews/Preview.tsx';
import { startDrag } from '../tiles/dragging.ts';
import { filtered, survey, surveyed } from './filter.ts';
import './playlist.css';

const ROW_HEIGHT = 46;
const ORDER_ICONS = { single: ArrowRightToLine, 'in-order': ListEnd, 'repeat-one': Repeat1, 'repeat-all': Repeat };

function Entry({ source, entry, slot }: { source: Source; entry: number; slot: number }) {
  const { t } = useWords();
  const { path, channel, day, more } = source;
  const missing = useUi((state) => state.missing.has(path));
  const tile = player.grid.slots[slot];
  const notes = [
    missing && t('playlist.missing'),
    channel > 1 && t('playlist.channel', { channel }),
    day,
    more && t('playlist.files', { files: more.length + 1 }),
  ];
  return (
    <div
      className="playlist-entry"
      data-selected={(tile && tile === player.grid.selectedTile) ?? undefined}
      data-missing={missing || undefined}
      title={`${path}\n${t('playlist.hint')}`}
      draggable
      onDragStart={(event) => startDrag(event, { entry })}
    >
      {isAddress(path) ? (
        <span className="preview playlist-stream" style={{ width: 56 }}>
          <Cctv />
        </span>
      ) : (
        <Preview source={missing || tile?.problem ? null : (tile?.source ?? source)} frame={0} width={56} patient />
      )}
      {slot >= 0 && <span className="number">{slot + 1}</span>}
      <div>
        <FileName name={nameOfSource(path)} />
        {notes.some(Boolean) && (
          <small className={missing ? 'danger' : 'dim'}>{notes.filter(Boolean).join(' · ')}</small>
        )}
      </div>
      {tile?.problem && !missing && <CircleAlert className="danger" />}
      <span
        className="row-tool"
        aria-hidden
        title={t('command.remove-entry')}
        onClick={(event) => (event.stopPropagation(), run('remove-entry', String(entry)))}
      >
        <X />
      </span>
    </div>
  );
}

function useEntries() {
  const [playlist, filter, byMoment] = [
    useUi((state) => state.playlist),
    useUi((state) => state.filter),
    useUi((state) => state.filterMoment),
  ];
  // While the clock runs, once a second is enough.
  const moment = useReadout([ticked, surveyed], () => {
    const { positionMs, playing } = player.transport;
    return byMoment ? `${playing ? Math.floor(positionMs / 1000) : positionMs} ${surveyed.count}` : '';
  });
  // oxlint-disable-next-line react/exhaustive-deps -- `filtered` reads these from the store
  const found = useMemo(() => filtered(), [playlist, filter, moment]);
  useEffect(() => void (found.unknown.length > 0 && survey().catch(reportError)), [found]);
  return found;
}

function Entries() {
  const { t } = useWords();
  const { grid } = usePlayer();
  const { entries, unknown } = useEntries();
  const [pointedAt, setPointedAt] = useState('1');
  const slots = new Map(grid.tiles.toReversed().map((tile) => [sourceKey(tile.source), grid.slotOf(tile)]));
  const slotOf = (source: Source) => slots.get(sourceKey(source)) ?? -1;
  const onKeyDown = (event: KeyboardEvent, { entry }: { entry: number }) => {
    if (event.key !== 'Delete') return;
    event.preventDefault();
    run('remove-entry', String(entry));
  };
  return (
    <>
      {unknown.length > 0 && (
        <p className="panel-empty" role="status">
          {t('playlist.reading', { files: unknown.length })}
        </p>
      )}
      {entries.length === 0 && unknown.length === 0 && <p className="panel-empty">{t('playlist.no-match')}</p>}
      <ContextMenu.Root>
        <ContextMenu.Trigger className="panel-fill" disabled={entries.length === 0}>
          <RowList
            label={t('command.playlist')}
            items={entries}
            rowHeight={ROW_HEIGHT}
            keyOf={({ source }) => sourceKey(source)}
            onChoose={({ source }) => slotOf(source) >= 0 && run('select', String(slotOf(source) + 1))}
            onOpen={({ source, entry }) =>
              slotOf(source) < 0 ? run('open-entry', String(entry)) : run('select', String(slotOf(source) + 1))
            }
            onPoint={({ entry }) => setPointedAt(String(entry))}
            onKeyDown={onKeyDown}
          >
            {({ source, entry }) => <Entry source={source} entry={entry} slot={slotOf(source)} />}
          </RowList>
        </ContextMenu.Trigger>
        <MenuContent
          parts={ContextMenu}
          items={[
            { call: ['open-entry', pointedAt], label: 'playlist.open' },
            { call: ['show-in-folder', pointedAt] },
            { call: ['remove-entry', pointedAt] },
          ]}
        />
      </ContextMenu.Root>
    </>
  );
}

export function PlaylistPanel() {
  const { t } = useWords();
  const empty = useUi((state) => state.playlist.length === 0);
  const filter = useUi((state) => state.filter);
  const order = useUi((state) => state.settings.playOrder);
  const anyMissing = useUi(
    (state) => state.missing.size > 0 && state.playlist.some(({ path }) => state.missing.has(path)),
  );
  const OrderIcon = ORDER_ICONS[order];
  const nextOrder = PLAY_ORDERS[(PLAY_ORDERS.indexOf(order) + 1) % PLAY_ORDERS.length]!;
  return (
    <SidePane
      side="playlist"
      tools={
        <>
          <CommandButton call={['add-files']} icon={<FilePlus2 />} />
          <DropdownMenu.Root modal={false}>
            <DropdownMenu.Trigger className="button icon" aria-label={t('playlist.more')} title={t('playlist.more')}>
              <Ellipsis />
            </DropdownMenu.Trigger>
            <MenuContent
              parts={DropdownMenu}
              items={[{ call: ['add-folder'] }, { call: ['open-address'] }, null, ...PLAYLIST_ITEMS]}
            />
          </DropdownMenu.Root>
        </>
      }
    >
      {empty ? (
        <p className="panel-empty">{t('playlist.empty')}</p>
      ) : (
        <>
          <div className="panel-row playlist-filter">
            <input
              type="search"
              id="playlist-filter"
              aria-label={t('playlist.filter')}
              placeholder={t('playlist.filter')}
              value={filter}
              onChange={(event) => setUi({ filter: event.target.value })}
            />
            <CommandButton call={['filter-moment']} icon={<CalendarClock />} />
            <CommandButton
              call={['play-order', nextOrder]}
              label={`play-order.${order}`}
              className={order === 'single' ? '' : 'accent'}
              icon={<OrderIcon />}
              plain
            />
          </div>
          {anyMissing && <CommandButton call={['remove-missing']} className="playlist-prune" text />}
          <Entries />
        </>
      )}
    </SidePane>
  );
}
