import { ContextMenu } from 'radix-ui';
import { useLayoutEffect, useRef } from 'react';
import { player, usePlayer } from '../app/player.ts';
import { useUi } from '../app/store.ts';
import { TILE_MENU } from '../commands/menus.ts';
import { MenuContent } from '../controls/MenuItems.tsx';
import { Part } from '../controls/Part.tsx';
import type { Pane } from '../player/grid.ts';
import { EmptySlot, TileView } from './TileView.tsx';
import './tiles.css';
import { Welcome } from './Welcome.tsx';

const GAP = 2;

export function TileGrid({ pane }: { pane: Pane }) {
  const { grid } = usePlayer();
  const wall = useUi((state) => state.wall);
  const welcome = useUi((state) => state.playlist.length === 0 && state.adding === 0) && grid.slots.length === 1;
  const tool = useUi((state) => state.tool);
  const element = useRef<HTMLDivElement>(null);

  useLayoutEffect(() => {
    const own = element.current!.ownerDocument.defaultView!;
    const observer = new own.ResizeObserver(([entry]) => {
      const [{ inlineSize: width, blockSize: height }] = entry!.devicePixelContentBoxSize as [ResizeObserverSize];
      const ratio = own.devicePixelRatio;
      // Under X11 Chromium keeps a window one pixel short of its screen. A wall is laid out for the whole screen,
      // where tiles come out at a half or a third of their pictures, which is the cheapest to scale to.
      const whole = (pixels: number, ofScreen: number) =>
        wall && ofScreen * ratio === pixels + 1 ? pixels + 1 : pixels;
      const area = {
        width: whole(width, own.screen.width),
        height: whole(height, own.screen.height),
        gap: wall ? 0 : Math.round(GAP * ratio),
        ratio,
      };
      void player.arrange(() => Object.assign(pane, { area }));
    });
    observer.observe(element.current!, { box: 'device-pixel-content-box' });
    const noteHidden = () => void player.arrange(() => Object.assign(pane, { hidden: own.document.hidden }));
    own.document.addEventListener('visibilitychange', noteHidden);
    noteHidden();
    return () => {
      observer.disconnect();
      own.document.removeEventListener('visibilitychange', noteHidden);
    };
  }, [wall, pane]);

  // In the order they were opened, so that a swap moves no video element within the page.
  const tiles = pane.places.filter((tile) => tile !== null).sort((a, b) => a.id - b.id);
  return (
    <ContextMenu.Root>
      <ContextMenu.Trigger asChild disabled={welcome}>
        <div
          className="tile-grid"
          ref={element}
          data-outline={(!wall && grid.slots.length > 1 && pane.enlarged === null) || undefined}
          data-drawing={tool ?? undefined}
        >
          {tiles.map((tile) => (
            <Part key={tile.id}>
              <TileView tile={tile} />
            </Part>
          ))}
          {welcome ? (
            <Welcome />
          ) : (
            pane.shown.map(
              (tile, i) => !tile && <EmptySlot key={i} slot={grid.firstSlotOf(pane) + i} cell={pane.cellOf(i)} />,
            )
          )}
        </div>
      </ContextMenu.Trigger>
      <MenuContent items={TILE_MENU} parts={ContextMenu} />
    </ContextMenu.Root>
  );
}
