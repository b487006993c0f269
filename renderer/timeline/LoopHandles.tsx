import type { KeyboardEvent, PointerEvent } from 'react';
import { formatMillis } from '../../common/time/format.ts';
import { clamp } from '../../common/time/units.ts';
import { player, ticked, useReadout } from '../app/player.ts';
import { useWords } from '../app/store.ts';
import { type End, markedFrame, moveMark } from '../making/marks.ts';
import { axisOf } from './axis.ts';
import { timelineView } from './view.ts';

const moveTo = (end: End, frame: number): void => player.transport.scrub(moveMark(end, frame));

function Handle({ end }: { end: End }) {
  const { t } = useWords();
  const share = useReadout([ticked, timelineView.changed], () => {
    const [axis, { loop }] = [axisOf(player), player.transport];
    const span = timelineView.spanOf(axis);
    return span && loop ? (axis.scale.placeOf(loop[end]) - span.from) / (span.to - span.from) : -1;
  });
  const { lead, transport } = player;
  if (share < 0 || share > 1 || !lead || !transport.loop) return null;

  const drag = (event: PointerEvent) => {
    if (!(event.buttons & 1)) return;
    event.preventDefault();
    event.currentTarget.setPointerCapture(event.pointerId);
    if (event.type === 'pointerdown') return;
    const axis = axisOf(player);
    const { from, to } = timelineView.spanOf(axis)!;
    const { left, width } = event.currentTarget.parentElement!.getBoundingClientRect();
    const positionMs = axis.scale.positionOf(from + clamp((event.clientX - left) / width, 0, 1) * (to - from));
    moveTo(end, lead.footage!.table.frameAt(positionMs - lead.originMs));
  };
  const nudge = (event: KeyboardEvent) => {
    const way = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!way) return;
    event.preventDefault();
    moveTo(end, markedFrame(end) + way * (event.shiftKey ? 10 : 1));
    void transport.endScrub();
  };
  const label = t(end === 'from' ? 'timeline.loop-start' : 'timeline.loop-end');
  return (
    <div
      className="timeline-handle"
      data-end={end}
      style={{ left: `${share * 100}%` }}
      role="slider"
      tabIndex={0}
      title={label}
      aria-label={label}
      aria-valuemin={0}
      aria-valuemax={lead.footage!.table.count - 1}
      aria-valuenow={markedFrame(end)}
      aria-valuetext={formatMillis(lead.readingAt(transport.loop[end]))}
      onPointerDown={drag}
      onPointerMove={drag}
      onLostPointerCapture={() => void transport.endScrub()}
      onKeyDown={nudge}
    >
      {end === 'from' ? 'A' : 'B'}
    </div>
  );
}

export function LoopHandles() {
  return (['from', 'to'] as const).map((end) => <Handle key={end} end={end} />);
}
