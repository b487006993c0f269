import { Camera, CircleHelp, Clock, Maximize2, Minimize2, Radio, Volume2, X } from 'lucide-react';
import { type ComponentProps, useLayoutEffect, useRef, useState } from 'react';
import { formatDate, formatMillis, formatOffset, formatSeconds } from '../../common/time/format.ts';
import { player, useReadout } from '../app/player.ts';
import { useUi, useWords } from '../app/store.ts';
import { run } from '../commands/registry.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import { FileName } from '../controls/FileName.tsx';
import { DewarpOffer, PortMarks } from '../dewarp/PortMarks.tsx';
import { OverlayCanvas } from '../overlays/OverlayCanvas.tsx';
import { Navigator } from '../picture/Navigator.tsx';
import { useGestures } from '../picture/use-gestures.ts';
import type { Cell } from '../player/grid.ts';
import { gammaFilterId } from '../player/screen.ts';
import type { Tile } from '../player/tile.ts';
import { RecordButton, RecordingMark } from '../site/Recording.tsx';
import { startDrag, useDropTarget } from './dragging.ts';
import { TileMessage } from './TileMessage.tsx';

interface Place {
  slot: number;
  cell: Cell | null;
}

function Slot({ slot, cell, children, ...props }: Place & Omit<ComponentProps<'section'>, 'slot'>) {
  const { t } = useWords();
  const { grid } = player;
  const { ratio = 1, ...rect } = cell ?? {};
  const style = Object.fromEntries(Object.entries<number>(rect).map(([name, pixels]) => [name, pixels / ratio]));
  return (
    <section
      className="tile"
      aria-label={t('tile.label', { tile: slot + 1 })}
      aria-current={slot === grid.selected || undefined}
      hidden={!cell}
      style={style}
      onPointerDownCapture={() => slot !== grid.selected && run('select', String(slot + 1))}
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

export function EmptySlot({ slot, cell }: Place) {
  const { t } = useWords();
  const wall = useUi((state) => state.wall);
  return (
    <Slot slot={slot} cell={cell} data-empty onDoubleClick={() => run('add-files')}>
      {!wall && <p className="tile-message">{t('tile.empty')}</p>}
    </Slot>
  );
}

/** The recorder's time for the picture on screen. Milliseconds are left out while they would only be a blur. */
function TileClock({ tile }: { tile: Tile }) {
  const { playing, clock } = player.transportOf(tile);
  const format = (playing && Math.abs(clock.rate) > 1 / 4) || !tile.footage ? formatSeconds : formatMillis;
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
    if (!synced || aligned || !lead || !tile.footage || lead.live || tile.live) return tile.correctionMs;
    const positionMs = Math.round(transport.positionMs);
    const steppedMs = lead.readingAt(positionMs) - tile.readingAt(positionMs);
    return tile.correctionMs + Math.round(steppedMs / 1000) * 1000;
  });
  const offset = formatOffset(apartMs);
  return (
    <div className="tile-caption">
      <span className="number">{slot + 1}</span>
      {(tile.source.held ?? tile.live?.state === 'live') && (
        <span className="live-badge" data-held={tile.source.held}>
          {t(tile.source.held ? 'live.held-badge' : 'live.badge')}
        </span>
      )}
      {tile.live && <RecordingMark tile={tile} />}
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
      {(info ?? tile.live)?.audio && !muted && slot === player.grid.selected && (
        <span title={t('tile.sound')}>
          <Volume2 />
        </span>
      )}
    </div>
  );
}

function GammaFilter({ gamma }: { gamma: number }) {
  const curve = { type: 'gamma', exponent: 100 / gamma };
  return (
    <svg width="0" height="0" aria-hidden>
      <filter id={gammaFilterId(gamma)} colorInterpolationFilters="sRGB">
        <feComponentTransfer>
          <feFuncR {...curve} />
          <feFuncG {...curve} />
          <feFuncB {...curve} />
        </feComponentTransfer>
      </filter>
    </svg>
  );
}

function Tools({ tile, number }: { tile: Tile; number: string }) {
  const pane = player.grid.paneOf(tile)!;
  return (
    <div className="tile-tools">
      {tile.source.held && <CommandButton call={['go-live', number]} icon={<Radio />} onTile />}
      {tile.live?.video && <RecordButton tile={tile} />}
      {tile.video && <CommandButton call={['capture', number]} icon={<Camera />} onTile />}
      {tile.footage && !tile.live && <CommandButton call={['correct-clock', number]} icon={<Clock />} onTile />}
      {pane.layout > 1 && (
        <CommandButton
          call={['enlarge', number]}
          label={pane.enlarged === null ? undefined : 'tile.restore'}
          icon={pane.enlarged === null ? <Maximize2 /> : <Minimize2 />}
          quiet
          onTile
        />
      )}
      <CommandButton call={['close', number]} icon={<X />} onTile />
    </div>
  );
}

export function TileView({ tile }: { tile: Tile }) {
  const { t } = useWords();
  const { grid, projector } = player;
  const [slot, pane, screen] = [grid.slotOf(tile), grid.paneOf(tile)!, projector.screenOf(tile)];
  const number = String(Math.max(0, slot) + 1);
  const picture = useRef<HTMLDivElement>(null);
  const surface = useRef<HTMLElement>(null);
  const { drawn, dragging, handlers } = useGestures(tile, surface);
  useLayoutEffect(() => (screen ? screen.mount(picture.current!) : picture.current!.replaceChildren()), [screen]);
  const zoomed = tile.view.zoom > 1 && !tile.dewarped && Boolean(tile.video);
  const wall = useUi((state) => state.wall);
  // Buttons cost more to draw than all the rest of a tile, so only one tile has them.
  const [pointed, setPointed] = useState(false);

  return (
    <Slot
      ref={surface}
      slot={slot}
      cell={grid.cellOf(tile)}
      data-movable={zoomed || tile.dewarped || undefined}
      draggable={pane.enlarged === null && grid.slots.length > 1}
      onDragStart={(event) => (dragging() ? event.preventDefault() : startDrag(event, { slot }))}
      onDoubleClick={() => (pane.layout > 1 ? run('enlarge', number) : run('fullscreen'))}
      onPointerOver={() => setPointed(true)}
      onPointerLeave={() => setPointed(false)}
      {...handlers}
    >
      <div className="tile-picture" ref={picture} />
      {tile.view.gamma !== 100 && <GammaFilter gamma={tile.view.gamma} />}
      {tile.video && <OverlayCanvas tile={tile} />}
      {tile.dewarped && tile.video && <PortMarks tile={tile} />}
      <TileMessage tile={tile} />
      {tile.looksFisheye && !wall && <DewarpOffer tile={tile} />}
      {tile.showing.smoothed && <p className="tile-late tile-smoothed">{t('tile.smoothed')}</p>}
      {zoomed && <Navigator tile={tile} />}
      {drawn && (
        <div className="tile-drawn" style={{ left: drawn[0], top: drawn[1], width: drawn[2], height: drawn[3] }} />
      )}
      <Caption tile={tile} slot={slot} />
      {pointed && <Tools tile={tile} number={number} />}
    </Slot>
  );
}
