import { type PointerEvent, useEffect, useRef, useState } from 'react';
import { player, ticked } from '../app/player.ts';
import { ui, useUi, useWords } from '../app/store.ts';
import { run } from '../commands/registry.ts';
import type { Transport } from '../player/transport.ts';
import { axisOf, placed, type Scale } from './axis.ts';
import { Hover, type Pointing } from './Hover.tsx';
import { laneHeight, paintTimeline, RULER_HEIGHT } from './paint.ts';
import { timelineView } from './view.ts';

const WHEEL_PIXELS_PER_DOUBLING = 240;

/** Draws outside React: the picture when it changes, and the playheads on every tick. */
function keepDrawn(track: HTMLElement, canvas: HTMLCanvasElement, heads: HTMLElement): () => void {
  let painted = '';
  let { bookmarks } = ui();
  let [width, height] = [0, 0];
  const draw = () => {
    const axis = axisOf(player);
    const span = timelineView.spanOf(axis);
    if (!span || width === 0) return;
    const state = [span.from, span.to, width, height, devicePixelRatio, player.changed.count, axis.kind].join();
    if (state !== painted || bookmarks !== ui().bookmarks) {
      [painted, bookmarks] = [state, ui().bookmarks];
      Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
      const context = canvas.getContext('2d')!;
      const style = getComputedStyle(track);
      const { loop } = player.transport;
      context.scale(devicePixelRatio, devicePixelRatio);
      const sheet = { context, width, height, span, token: (name: string) => style.getPropertyValue(name) };
      paintTimeline(sheet, axis, player.grid.selected, loop && placed(axis.scale, loop));
    }
    const own = axis.lanes.map((lane) => lane.placeOf(player.transportOf(lane.tile).positionMs));
    [axis.playhead, ...own].forEach((atMs, i) => {
      const x = Math.min(Math.max(((atMs - span.from) / (span.to - span.from)) * width, -20), width + 20);
      (heads.children[i] as HTMLElement | undefined)?.style.setProperty('translate', `${Math.round(x)}px`);
    });
    track.ariaValueNow = String(Math.round((axis.playhead - axis.whole!.from) / 1000));
    track.ariaValueMax = String(Math.round((axis.whole!.to - axis.whole!.from) / 1000));
  };
  const observer = new ResizeObserver(() => {
    [width, height] = [track.clientWidth, track.clientHeight];
    draw();
  });
  observer.observe(track);
  const stops = [
    ticked.subscribe(draw),
    timelineView.changed.subscribe(draw),
    useUi.subscribe(draw),
    () => observer.disconnect(),
  ];
  return () => stops.forEach((stop) => stop());
}

function placeOf(track: Element, clientX: number) {
  const axis = axisOf(player);
  const { from, to } = timelineView.spanOf(axis)!;
  const { left, width } = track.getBoundingClientRect();
  const share = Math.min(Math.max((clientX - left) / width, 0), 1);
  return { share, width, atMs: from + share * (to - from) };
}

function onWheel(event: WheelEvent): void {
  event.preventDefault();
  const { atMs, width } = placeOf(event.currentTarget as Element, event.clientX);
  const sideways = event.shiftKey
    ? event.deltaY + event.deltaX
    : Math.abs(event.deltaX) > Math.abs(event.deltaY)
      ? event.deltaX
      : 0;
  if (sideways) timelineView.pan(sideways / width);
  else timelineView.zoom(2 ** (event.deltaY / WHEEL_PIXELS_PER_DOUBLING), atMs);
}

export function TimelineTrack() {
  const { t } = useWords();
  const track = useRef<HTMLDivElement>(null);
  const canvas = useRef<HTMLCanvasElement>(null);
  const heads = useRef<HTMLDivElement>(null);
  const drag = useRef<{ scrubs: Transport; scale: Scale } | { panX: number }>(null);
  const [hover, setHover] = useState<Pointing | null>(null);
  const { lanes, apart } = axisOf(player);
  const height = laneHeight(lanes.length);

  useEffect(() => {
    const element = track.current!;
    // React's own wheel listener is passive, and could not keep Ctrl+wheel from zooming the page.
    element.addEventListener('wheel', onWheel, { passive: false });
    const stop = keepDrawn(element, canvas.current!, heads.current!);
    return () => {
      stop();
      element.removeEventListener('wheel', onWheel);
    };
  }, [apart, lanes.length]);

  const rowOf = ({ currentTarget, clientY }: PointerEvent) =>
    Math.floor((clientY - currentTarget.getBoundingClientRect().top - RULER_HEIGHT) / height);

  const move = (event: PointerEvent) => {
    const { currentTarget, clientX } = event;
    const { share, width, atMs } = placeOf(currentTarget, clientX);
    setHover({
      share,
      lane: rowOf(event),
      track: currentTarget.getBoundingClientRect(),
      dragging: drag.current !== null,
    });
    if (!drag.current) return;
    if ('scrubs' in drag.current) return drag.current.scrubs.scrub(drag.current.scale.positionOf(atMs));
    timelineView.pan((drag.current.panX - clientX) / width);
    drag.current = { panX: clientX };
  };

  const press = (event: PointerEvent) => {
    event.preventDefault();
    event.currentTarget.setPointerCapture(event.pointerId);
    const lane = lanes[rowOf(event)];
    const pans = event.button !== 0 || event.shiftKey;
    if (lane && apart && !pans) run('select', String(lane.slot + 1));
    drag.current = pans ? { panX: event.clientX } : { scrubs: player.transport, scale: axisOf(player).scale };
    move(event);
  };

  const release = () => {
    if (drag.current && 'scrubs' in drag.current) void drag.current.scrubs.endScrub();
    drag.current = null;
  };

  return (
    <div
      ref={track}
      className="timeline-track"
      role="slider"
      tabIndex={0}
      aria-label={t('timeline.label')}
      aria-valuemin={0}
      onPointerDown={press}
      onPointerMove={move}
      onLostPointerCapture={release}
      onPointerLeave={() => setHover(null)}
    >
      <canvas ref={canvas} />
      <div ref={heads}>
        <i className="timeline-playhead" data-faint={apart || undefined} />
        {apart &&
          lanes.map(({ tile }, i) => (
            <i key={tile.id} className="timeline-own" style={{ top: RULER_HEIGHT + i * height, height }} />
          ))}
      </div>
      {hover && <Hover {...hover} />}
    </div>
  );
}
