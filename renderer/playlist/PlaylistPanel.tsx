import { CircleAlert, FilePlus2, Film, FolderPlus, X } from 'lucide-react';
import { memo } from 'react';
import { fileName, type Source, sourceKey } from '../../common/recording.ts';
import { usePlayer } from '../app/player.ts';
import { useUi, useWords } from '../app/store.ts';
import { run } from '../commands/registry.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import { FileName } from '../controls/FileName.tsx';
import { startDrag } from '../tiles/dragging.ts';
import './playlist.css';

interface EntryProps {
  source: Source;
  /** Its place in the list, from 1. */
  entry: number;
  /** Where it is open, or -1. */
  slot: number;
  selected: boolean;
  failed: boolean;
}

const Entry = memo(function Entry({ source, entry, slot, selected, failed }: EntryProps) {
  const { t } = useWords();
  const { path, channel, day, more } = source;
  const open = () => run('open-entry', String(entry));
  const remove = () => run('remove-entry', String(entry));
  const notes = [
    channel > 1 && t('playlist.channel', { channel }),
    day,
    more && t('playlist.files', { files: more.length + 1 }),
  ];
  return (
    <li className="playlist-entry" data-selected={selected || undefined}>
      <div
        role="button"
        tabIndex={0}
        title={`${path}\n${t('playlist.hint')}`}
        draggable
        onDragStart={(event) => startDrag(event, { entry })}
        onClick={() => slot >= 0 && run('select', String(slot + 1))}
        onDoubleClick={() => slot < 0 && open()}
        onKeyDown={(event) => {
          if (event.key !== 'Enter' && event.key !== 'Delete') return;
          event.preventDefault();
          if (event.key === 'Enter') open();
          else remove();
        }}
      >
        {slot < 0 ? (
          <Film />
        ) : (
          <span className="number" title={t('playlist.in-tile', { tile: slot + 1 })}>
            {slot + 1}
          </span>
        )}
        <FileName name={fileName(path)} />
        {failed && <CircleAlert className="danger" />}
        {notes.some(Boolean) && <span className="dim playlist-channel">{notes.filter(Boolean).join(' · ')}</span>}
      </div>
      <button type="button" className="button icon" tabIndex={-1} title={t('command.remove-entry')} onClick={remove}>
        <X />
      </button>
    </li>
  );
});

export function PlaylistPanel() {
  const { t } = useWords();
  const { grid } = usePlayer();
  const playlist = useUi((state) => state.playlist);
  const slots = new Map(grid.tiles.toReversed().map((tile) => [sourceKey(tile.source), grid.slotOf(tile)]));
  return (
    <aside className="panel playlist" aria-label={t('command.playlist')}>
      <div className="panel-head">
        <h2>{t('command.playlist')}</h2>
        <CommandButton call={['add-files']} icon={<FilePlus2 />} />
        <CommandButton call={['add-folder']} icon={<FolderPlus />} />
      </div>
      {playlist.length === 0 ? (
        <p className="panel-empty">{t('playlist.empty')}</p>
      ) : (
        <ul className="panel-body">
          {playlist.map((source, i) => {
            const slot = slots.get(sourceKey(source)) ?? -1;
            return (
              <Entry
                key={sourceKey(source)}
                source={source}
                entry={i + 1}
                slot={slot}
                selected={slot === grid.selected}
                failed={Boolean(grid.slots[slot]?.problem)}
              />
            );
          })}
        </ul>
      )}
    </aside>
  );
}
