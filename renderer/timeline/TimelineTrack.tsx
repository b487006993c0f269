import { type PointerEvent, useEffect, useRef, useState } from 'react';
import { formatDuration, formatReading } from '../../common/time/format.ts';
import { shift } from '../../common/time/spans.ts';
import { player, ticked, useReadout } from '../app/player.ts';
import { useWords } from '../app/store.ts';
import { run } from '../commands/registry.ts';
import type { Transport } from '../player/transport.ts';
import { axisOf } from './axis.ts';
import { laneHeight, paintTimeline, RULER_HEIGHT } from './paint.ts';
import { timelineView } from './view.ts';

const WHEEL_PIXELS_PER_DOUBLING = 240;

/** Draws outside React: the picture when it changes, and the playheads on every tick. */
function keepDrawn(track: HTMLElement, canvas: HTMLCanvasElement, heads: HTMLElement): () => void {
  let painted = '';
  let [width, height] = [0, 0];
  const draw = () => {
    const axis = axisOf(player);
    const span = timelineView.spanOf(axis);
    if (!span || width === 0) return;
    const state = [span.from, span.to, width, height, devicePixelRatio, player.changed.count].join();
    if (state !== painted) {
      painted = state;
      Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
      const context = canvas.getContext('2d')!;
      const style = getComputedStyle(track);
      const { loop } = player.transport;
      context.scale(devicePixelRatio, devicePixelRatio);
      const sheet = { context, width, height, span, token: (name: string) => style.getPropertyValue(name) };
      paintTimeline(sheet, axis, player.grid.selected, loop && shift(loop, axis.shiftMs));
    }
    const own = axis.lanes.map(({ tile, shiftMs }) => player.transportOf(tile).positionMs + shiftMs);
    [axis.playheadMs, ...own].forEach((atMs, i) => {
      const x = Math.min(Math.max(((atMs - span.from) / (span.to - span.from)) * width, -20), width + 20);
      (heads.children[i] as HTMLElement | undefined)?.style.setProperty('translate', `${Math.round(x)}px`);
    });
    track.ariaValueNow = String(Math.round((axis.playheadMs - axis.whole!.from) / 1000));
    track.ariaValueMax = String(Math.round((axis.whole!.to - axis.whole!.from) / 1000));
  };
  const observer = new ResizeObserver(() => {
    [width, height] = [track.clientWidth, track.clientHeight];
    draw();
  });
  observer.observe(track);
  const stops = [ticked.subscribe(draw), timelineView.changed.subscribe(draw), () => observer.disconnect()];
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

/** The time under the pointer, which also changes when the view moves under a pointer at rest. */
function Hover({ share }: { share: number }) {
  const read = () => {
    const axis = axisOf(player);
    const { from, to } = timelineView.spanOf(axis) ?? { from: 0, to: 0 };
    const atMs = from + share * (to - from);
    return axis.elapsed ? formatDuration(Math.max(0, atMs)) : formatReading(atMs);
  };
  const text = useReadout([ticked, timelineView.changed], read);
  return (
    <i className="timeline-hover" style={{ left: `${share * 100}%` }}>
      <span style={{ translate: `${-share * 100}%` }}>{text}</span>
    </i>
  );
}

export function TimelineTrack() {
  const { t } = useWords();
  const track = useRef<HTMLDivElement>(null);
  const canvas = useRef<HTMLCanvasElement>(null);
  const heads = useRef<HTMLDivElement>(null);
  const drag = useRef<{ scrubs: Transport; shiftMs: number } | { panX: number }>(null);
  const [hover, setHover] = useState<number | null>(null);
  const { lanes, elapsed } = axisOf(player);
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
  }, [elapsed, lanes.length]);

  const move = ({ currentTarget, clientX }: PointerEvent) => {
    const { share, width, atMs } = placeOf(currentTarget, clientX);
    setHover(share);
    if (!drag.current) return;
    if ('scrubs' in drag.current) return drag.current.scrubs.scrub(atMs - drag.current.shiftMs);
    timelineView.pan((drag.current.panX - clientX) / width);
    drag.current = { panX: clientX };
  };

  const press = (event: PointerEvent) => {
    event.preventDefault();
    event.currentTarget.setPointerCapture(event.pointerId);
    const lane =
      lanes[Math.floor((event.clientY - event.currentTarget.getBoundingClientRect().top - RULER_HEIGHT) / height)];
    const pans = event.button !== 0 || event.shiftKey;
    if (lane && elapsed && !pans) run('select', String(lane.slot + 1));
    drag.current = pans ? { panX: event.clientX } : { scrubs: player.transport, shiftMs: axisOf(player).shiftMs };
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
        <i className="timeline-playhead" data-faint={elapsed || undefined} />
        {elapsed &&
          lanes.map(({ tile }, i) => (
            <i key={tile.id} className="timeline-own" style={{ top: RULER_HEIGHT + i * height, height }} />
          ))}
      </div>
      {hover !== null && <Hover share={hover} />}
    </div>
  );
}
