import { createPortal } from 'react-dom';
import { formatDuration, formatMillis, formatReading } from '../../common/time/format.ts';
import { player, ticked, useReadout } from '../app/player.ts';
import { useWords } from '../app/store.ts';
import { placedIn } from '../bookmarks/bookmarks.ts';
import { Preview } from '../previews/Preview.tsx';
import { axisOf, FRAME_UNITS } from './axis.ts';
import { timelineView } from './view.ts';

const PREVIEW_WIDTH = 176;
/** A keyframe stands in for the frames after it that are within this many pixels. It is the quickest to decode. */
const NEAR_PIXELS = 10;

export interface Pointing {
  share: number;
  /** The lane under the pointer, if any. */
  lane: number;
  track: DOMRect;
  dragging: boolean;
}

/** The time under the pointer and a picture of it. They also change when the view moves under a pointer at rest. */
export function Hover({ share, lane: row, track, dragging }: Pointing) {
  const { t } = useWords();
  const axis = axisOf(player);
  const place = useReadout([ticked, timelineView.changed], () => {
    const { from, to } = timelineView.spanOf(axisOf(player)) ?? { from: 0, to: 0 };
    return from + share * (to - from);
  });
  const span = timelineView.spanOf(axis);
  const lane = axis.lanes[row] ?? axis.lanes.find(({ tile }) => tile === player.lead);
  if (!lane || !span) return null;

  const { tile } = lane;
  const { table } = tile.footage!;
  const isNear = (positionMs: number) =>
    (Math.abs(lane.placeOf(positionMs) - place) / (span.to - span.from)) * track.width < NEAR_PIXELS;
  const exact = tile.soundOnly || dragging ? null : table.shownAt(lane.positionOf(place) - tile.originMs);
  const frame = exact !== null && isNear(tile.originMs + table.timeOf(table.keyOf(exact))) ? table.keyOf(exact) : exact;
  const note = placedIn([tile]).find(({ positionMs }) => isNear(positionMs))?.bookmark.note;
  const texts = {
    wall: () => formatReading(place),
    elapsed: () => formatDuration(Math.max(0, place)),
    frame: () => t('print.frame', { frame: Math.max(0, Math.floor(place / FRAME_UNITS)) }),
  };
  const left = Math.min(track.left + share * track.width - PREVIEW_WIDTH / 2, innerWidth - PREVIEW_WIDTH - 12);
  return (
    <i className="timeline-hover" style={{ left: `${share * 100}%` }}>
      <span style={{ translate: `${-share * 100}%` }}>{texts[axis.kind]()}</span>
      {frame !== null &&
        createPortal(
          <div className="timeline-preview" aria-hidden style={{ left, bottom: innerHeight - track.top + 4 }}>
            <Preview source={tile.source} frame={frame} width={PREVIEW_WIDTH} urgent />
            <p>
              {lane.slot + 1} · {formatMillis(tile.recordedAt(table.timeOf(frame)))}
            </p>
            {note && <p className="accent">{note}</p>}
          </div>,
          document.body,
        )}
    </i>
  );
}
