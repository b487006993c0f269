import { ContextMenu } from 'radix-ui';
import { useLayoutEffect, useRef } from 'react';
import { player, usePlayer } from '../app/player.ts';
import { useUi } from '../app/store.ts';
import { TILE_MENU } from '../commands/menus.ts';
import { MenuItems } from '../controls/MenuItems.tsx';
import { EmptySlot, TileView } from './TileView.tsx';
import './tiles.css';
import { Welcome } from './Welcome.tsx';

const GAP = 2;

export function TileGrid() {
  const { grid } = usePlayer();
  const wall = useUi((state) => state.wall);
  const welcome = useUi((state) => state.playlist.length === 0 && state.adding === 0) && grid.layout === 1;
  const element = useRef<HTMLDivElement>(null);

  useLayoutEffect(() => {
    const observer = new ResizeObserver(([entry]) => {
      const [{ inlineSize: width, blockSize: height }] = entry!.devicePixelContentBoxSize as [ResizeObserverSize];
      // Under X11 Chromium keeps a window one pixel short of its screen. A wall is laid out for the whole screen,
      // where tiles come out at a half or a third of their pictures, which is the cheapest to scale to.
      const whole = (pixels: number, ofScreen: number) =>
        wall && ofScreen * devicePixelRatio === pixels + 1 ? pixels + 1 : pixels;
      const gap = wall ? 0 : Math.round(GAP * devicePixelRatio);
      player.setArea({ width: whole(width, screen.width), height: whole(height, screen.height), gap });
    });
    observer.observe(element.current!, { box: 'device-pixel-content-box' });
    return () => observer.disconnect();
  }, [wall]);

  // In the order they were opened, so that a swap moves no video element within the page.
  const tiles = grid.slots.filter((tile) => tile !== null).sort((a, b) => a.id - b.id);
  return (
    <ContextMenu.Root>
      <ContextMenu.Trigger asChild disabled={welcome}>
        <div
          className="tile-grid"
          ref={element}
          data-outline={(!wall && grid.layout > 1 && !grid.enlarged) || undefined}
        >
          {tiles.map((tile) => (
            <TileView key={tile.id} tile={tile} />
          ))}
          {welcome ? (
            <Welcome />
          ) : (
            grid.slots.map((tile, slot) => !tile && grid.cellOf(slot) && <EmptySlot key={slot} slot={slot} />)
          )}
        </div>
      </ContextMenu.Trigger>
      <ContextMenu.Portal>
        <ContextMenu.Content className="menu" onCloseAutoFocus={(event) => event.preventDefault()}>
          <MenuItems items={TILE_MENU} parts={ContextMenu} />
        </ContextMenu.Content>
      </ContextMenu.Portal>
    </ContextMenu.Root>
  );
}
