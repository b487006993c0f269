import { type PointerEvent, useEffect, useRef } from 'react';
import { turned } from '../../common/picture.ts';
import { place, regionInCell, toPicture, visibleRegion } from '../../common/view.ts';
import { player } from '../app/player.ts';
import { useWords } from '../app/store.ts';
import { orientation } from '../player/screen.ts';
import type { Tile } from '../player/tile.ts';
import { lookAt } from './zooming.ts';

const SHARE = 0.22;
const COPY = { width: 320, height: 240 };
/** Copying a full-size frame costs as much as showing it, so the small picture moves less often. */
const COPY_MS = 250;

/** The whole picture, small, with the zoomed part outlined. A click or a drag looks there. */
export function Navigator({ tile }: { tile: Tile }) {
  const { t } = useWords();
  const canvas = useRef<HTMLCanvasElement>(null);
  const [cell, screen] = [player.grid.cellOf(tile), player.projector.screenOf(tile)];
  useEffect(() => {
    let [stamp, looks] = [NaN, 0];
    const copy = () => {
      // The element gets a picture a little after the page hears of it, so each is looked for twice.
      looks = stamp === tile.showing.stamp ? looks + 1 : 0;
      stamp = tile.showing.stamp;
      if (screen && looks < 2)
        canvas.current?.getContext('2d')!.drawImage(screen.element, 0, 0, COPY.width, COPY.height);
    };
    copy();
    const timer = setInterval(copy, COPY_MS);
    return () => clearInterval(timer);
  }, [screen, tile]);

  const room = {
    width: ((cell?.width ?? 0) * SHARE) / (cell?.ratio ?? 1),
    height: ((cell?.height ?? 0) * SHARE * 1.4) / (cell?.ratio ?? 1),
  };
  const fitted = place(tile.video!, { ...tile.view, zoom: 1 }, room);
  const placing = { ...fitted, rect: { ...fitted.rect, left: 0, top: 0 } };
  const size = turned(placing.rect, placing.rotation);
  const [left, top, width, height] =
    cell && screen?.placing ? regionInCell(placing, visibleRegion(screen.placing, cell)) : [];
  const look = (event: PointerEvent) => {
    event.stopPropagation();
    if (!(event.buttons & 1)) return;
    event.currentTarget.setPointerCapture(event.pointerId);
    const box = event.currentTarget.getBoundingClientRect();
    void lookAt(tile, toPicture(placing, [event.clientX - box.left, event.clientY - box.top]));
  };
  return (
    <div
      className="tile-navigator"
      title={t('picture.navigator')}
      style={{ width: placing.rect.width, height: placing.rect.height }}
      onPointerDown={look}
      onPointerMove={look}
      onDoubleClick={(event) => event.stopPropagation()}
    >
      <canvas
        ref={canvas}
        {...COPY}
        style={{
          width: size.width,
          height: size.height,
          left: (placing.rect.width - size.width) / 2,
          top: (placing.rect.height - size.height) / 2,
          transform: orientation(placing),
        }}
      />
      <i style={{ left, top, width, height }} />
      <span>{Number(tile.view.zoom.toFixed(1))}×</span>
    </div>
  );
}
