import { type KeyboardEvent, type ReactNode, useId, useRef, useState } from 'react';
import { scrollToRow, useRows } from './use-rows.ts';

interface Props<Item> {
  label: string;
  items: Item[];
  rowHeight: number;
  keyOf: (item: Item) => string | number;
  /** By a click. */
  onChoose: (item: Item) => void;
  /** By Enter or a double click. It is the same as choosing unless given. */
  onOpen?: (item: Item) => void;
  /** The row that a context menu would be for. */
  onPoint?: (item: Item) => void;
  onKeyDown?: (event: KeyboardEvent, item: Item) => void;
  children: (item: Item) => ReactNode;
}

/** A list of any length with rows of one height, for mouse and keyboard. */
export function RowList<Item>({
  label,
  items,
  rowHeight,
  keyOf,
  onChoose,
  onOpen,
  onPoint,
  onKeyDown,
  children,
}: Props<Item>) {
  const list = useRef<HTMLDivElement>(null);
  const id = useId();
  const [wanted, setCursor] = useState(0);
  const cursor = Math.min(wanted, items.length - 1);
  const { first, end, spacing } = useRows(list, rowHeight, items.length);

  const point = (row: number) => {
    setCursor(row);
    onPoint?.(items[row]!);
  };
  const onKey = (event: KeyboardEvent) => {
    const page = Math.floor(list.current!.clientHeight / rowHeight);
    const moves = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, Home: -Infinity, End: Infinity };
    const move = moves[event.key as keyof typeof moves] as number | undefined;
    if (move !== undefined) {
      const row = Math.min(Math.max(cursor + move, 0), items.length - 1);
      point(row);
      scrollToRow(list.current!, rowHeight, row);
    } else if (event.key === 'Enter') (onOpen ?? onChoose)(items[cursor]!);
    else return onKeyDown?.(event, items[cursor]!);
    event.preventDefault();
  };

  return (
    <div
      ref={list}
      className="rows"
      role="listbox"
      hidden={items.length === 0}
      aria-label={label}
      aria-activedescendant={cursor >= first && cursor < end ? `${id}-${cursor}` : undefined}
      tabIndex={0}
      onKeyDown={onKey}
      // After a click the arrow keys go back to stepping frames.
      onClick={(event) => event.currentTarget.blur()}
    >
      <div style={spacing}>
        {items.slice(first, end).map((item, i) => (
          <div
            key={keyOf(item)}
            id={`${id}-${first + i}`}
            role="option"
            aria-selected={first + i === cursor}
            aria-setsize={items.length}
            aria-posinset={first + i + 1}
            style={{ height: rowHeight }}
            onPointerDown={() => point(first + i)}
            onClick={() => onChoose(item)}
            onDoubleClick={() => onOpen?.(item)}
          >
            {children(item)}
          </div>
        ))}
      </div>
    </div>
  );
}
