import { File, Folder } from 'lucide-react';
import { type KeyboardEvent, useRef, useState } from 'react';
import type { FolderListing } from '../../common/api/engine.ts';
import { formatReading } from '../../common/time/format.ts';
import { localOffsetAt, toReading } from '../../common/time/units.ts';
import { useWords } from '../app/store.ts';
import { FileName } from '../controls/FileName.tsx';
import { formatBytes } from '../../common/bytes.ts';
import { scrollToRow, useRows } from '../controls/use-rows.ts';

type Entry = FolderListing['entries'][number];
type Modifiers = Pick<KeyboardEvent, 'shiftKey' | 'ctrlKey' | 'metaKey'>;

interface Props {
  label: string;
  entries: Entry[];
  selected: ReadonlySet<Entry>;
  /** Files are shown for orientation only. */
  foldersOnly: boolean;
  onSelect: (entries: Entry[]) => void;
  onOpen: (entry: Entry) => void;
  onUp: () => void;
}

const ROW_HEIGHT = 28;

/** A folder's entries, selected as in a file manager. Only the rows in view are in the page. */
export function EntryList({ label, entries, selected, foldersOnly, onSelect, onOpen, onUp }: Props) {
  const { language } = useWords();
  const list = useRef<HTMLDivElement>(null);
  const [{ cursor, anchor }, setPlace] = useState({ cursor: -1, anchor: 0 });
  const { first: firstRow, end, spacing } = useRows(list, ROW_HEIGHT, entries.length);
  const usable = (entry: Entry) => entry.folder || !foldersOnly;

  const choose = (index: number, { shiftKey, ctrlKey, metaKey }: Modifiers) => {
    const entry = entries[index];
    if (!entry || !usable(entry)) return;
    setPlace({ cursor: index, anchor: shiftKey ? anchor : index });
    if (shiftKey) onSelect(entries.slice(Math.min(anchor, index), Math.max(anchor, index) + 1));
    else
      onSelect(
        entries.filter((each) => (ctrlKey || metaKey ? selected.has(each) !== (each === entry) : each === entry)),
      );
    scrollToRow(list.current!, ROW_HEIGHT, index);
  };

  const onKeyDown = (event: KeyboardEvent) => {
    const target = { ArrowDown: cursor + 1, ArrowUp: cursor - 1, Home: 0, End: entries.findLastIndex(usable) }[
      event.key
    ];
    if (target !== undefined) choose(target, { shiftKey: event.shiftKey, ctrlKey: false, metaKey: false });
    else if (event.key === 'Enter' && selected.size > 0) onOpen([...selected][0]!);
    else if (event.key === 'Backspace') onUp();
    else if (event.key === 'a' && (event.ctrlKey || event.metaKey)) onSelect(entries.filter(usable));
    else return;
    event.preventDefault();
  };

  return (
    <div
      ref={list}
      className="picker-list"
      role="listbox"
      aria-label={label}
      aria-multiselectable
      aria-activedescendant={cursor < 0 ? undefined : `entry-${cursor}`}
      tabIndex={0}
      onKeyDown={onKeyDown}
    >
      <div style={spacing}>
        {entries.slice(firstRow, end).map((entry, i) => (
          <div
            key={entry.path}
            id={`entry-${firstRow + i}`}
            role="option"
            aria-selected={selected.has(entry)}
            aria-disabled={!usable(entry)}
            style={{ height: ROW_HEIGHT }}
            onClick={(event) => choose(firstRow + i, event)}
            onDoubleClick={() => usable(entry) && onOpen(entry)}
          >
            {entry.folder ? <Folder className="accent" /> : <File />}
            <FileName name={entry.name} />
            <span>{!entry.folder && formatBytes(entry.bytes, language)}</span>
            <span>{formatReading(toReading(entry.modifiedMs, localOffsetAt(entry.modifiedMs))).slice(0, 16)}</span>
          </div>
        ))}
      </div>
    </div>
  );
}
