import { CircleHelp, Clock, Maximize2, Minimize2, Volume2, X } from 'lucide-react';
import { type ComponentProps, useLayoutEffect, useRef } from 'react';
import { formatDate, formatMillis, formatOffset, formatSeconds } from '../../common/time/format.ts';
import { player, useReadout } from '../app/player.ts';
import { useUi, useWords } from '../app/store.ts';
import { run } from '../commands/registry.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import { FileName } from '../controls/FileName.tsx';
import type { Tile } from '../player/tile.ts';
import { startDrag, useDropTarget } from './dragging.ts';
import { TileMessage } from './TileMessage.tsx';

function Slot({ slot, children, ...props }: { slot: number } & Omit<ComponentProps<'section'>, 'slot'>) {
  const { t } = useWords();
  const { grid } = player;
  const cell = grid.cellOf(slot);
  const style = cell
    ? Object.fromEntries(Object.entries(cell).map(([name, pixels]) => [name, pixels / devicePixelRatio]))
    : {};
  return (
    <section
      className="tile"
      aria-label={t('tile.label', { tile: slot + 1 })}
      aria-current={slot === grid.selected || undefined}
      hidden={!cell}
      style={style}
      onPointerDown={() => slot !== grid.selected && run('select', String(slot + 1))}
      {...useDropTarget(slot)}
      {...props}
    >
      {children}
      {[0, 1, 2, 3].map((side) => (
        <i key={side} className="tile-edge" />
      ))}
    </section>
  );
}

export function EmptySlot({ slot }: { slot: number }) {
  const { t } = useWords();
  const wall = useUi((state) => state.wall);
  return (
    <Slot slot={slot} data-empty onDoubleClick={() => run('add-files')}>
      {!wall && <p className="tile-message">{t('tile.empty')}</p>}
    </Slot>
  );
}

/** The recorder's time for the picture on screen. Milliseconds are left out while they would only be a blur. */
function TileClock({ tile }: { tile: Tile }) {
  const { playing, clock } = player.transportOf(tile);
  const format = playing && Math.abs(clock.rate) > 1 / 4 ? formatSeconds : formatMillis;
  const text = useReadout(player.pictured, () => {
    const reading = tile.shownReading;
    return reading === null ? null : `${formatDate(reading)} ${format(reading)}`;
  });
  const [date, time] = text?.split(' ') ?? [];
  return (
    text && (
      <time>
        <span className="tile-date">{date} </span>
        {time}
      </time>
    )
  );
}

function Caption({ tile, slot }: { tile: Tile; slot: number }) {
  const { t } = useWords();
  const muted = useUi((state) => state.settings.muted);
  const info = tile.footage?.info;
  // A clock that has stepped back, or keeps another zone, is as much apart from the large one as a corrected one.
  const apartMs = useReadout(player.pictured, () => {
    const { lead, synced, aligned, transport } = player;
    if (!synced || aligned || !lead || !tile.footage) return tile.correctionMs;
    const positionMs = Math.round(transport.positionMs);
    const steppedMs = lead.readingAt(positionMs) - tile.readingAt(positionMs);
    return tile.correctionMs + Math.round(steppedMs / 1000) * 1000;
  });
  const offset = formatOffset(apartMs);
  return (
    <div className="tile-caption">
      <span className="number">{slot + 1}</span>
      <FileName name={tile.name} />
      {info && info.channels > 1 && <span>· {tile.source.channel}</span>}
      <TileClock tile={tile} />
      {apartMs !== 0 && (
        <span className="tile-offset" title={t('tile.corrected', { offset })}>
          {offset}
        </span>
      )}
      {info?.start.source === 'file-date' && (
        <span className="tile-offset" title={t('tile.guessed')}>
          <CircleHelp />
        </span>
      )}
      {info?.audio && !muted && slot === player.grid.selected && (
        <span title={t('tile.sound')}>
          <Volume2 />
        </span>
      )}
    </div>
  );
}

export function TileView({ tile }: { tile: Tile }) {
  const { grid, projector } = player;
  const slot = grid.slotOf(tile);
  const number = String(slot + 1);
  const picture = useRef<HTMLDivElement>(null);
  const video = projector.elementOf(tile);
  useLayoutEffect(() => picture.current!.replaceChildren(...(video ? [video] : [])), [video]);

  return (
    <Slot
      slot={slot}
      draggable={!grid.enlarged && grid.layout > 1}
      onDragStart={(event) => startDrag(event, { slot })}
      onDoubleClick={() => (grid.layout > 1 ? run('enlarge', number) : run('fullscreen'))}
    >
      <div className="tile-picture" ref={picture} />
      <TileMessage tile={tile} />
      <Caption tile={tile} slot={slot} />
      <div className="tile-tools">
        {tile.footage && <CommandButton call={['correct-clock', number]} hotkey="C" icon={<Clock />} />}
        {grid.layout > 1 && (
          <CommandButton
            call={['enlarge', number]}
            label={grid.enlarged ? 'tile.restore' : undefined}
            hotkey="Enter"
            icon={grid.enlarged ? <Minimize2 /> : <Maximize2 />}
            quiet
          />
        )}
        <CommandButton call={['close', number]} hotkey="Delete" icon={<X />} />
      </div>
    </Slot>
  );
}
