import { ZoomIn, ZoomOut } from 'lucide-react';
import { useState } from 'react';
import type { FrameTable } from '../../common/frame-table.ts';
import { formatMillis, formatReading } from '../../common/time/format.ts';
import { player } from '../app/player.ts';
import { useWords } from '../app/store.ts';
import { IconButton } from '../controls/CommandButton.tsx';
import { closeDialog, Modal } from '../dialogs/Modal.tsx';
import type { Tile } from '../player/tile.ts';
import { Preview } from './Preview.tsx';

const PICTURES = 24;

/** From the first frame to before the second. */
type Range = [from: number, to: number];

/** Spread evenly. Where they are far apart each is moved to its keyframe, which is quickest to decode. */
function framesIn(table: FrameTable, [from, to]: Range): number[] {
  const count = Math.min(PICTURES, to - from);
  const step = (to - from) / count;
  return Array.from({ length: count }, (_, i) => {
    const frame = from + Math.floor(i * step);
    return i > 0 && frame - table.keyOf(frame) < step / 2 ? table.keyOf(frame) : frame;
  });
}

export function ContactSheet({ tile }: { tile: Tile }) {
  const { t } = useWords();
  const { table } = tile.footage!;
  const [ranges, setRanges] = useState<Range[]>([]);
  const range = ranges.at(-1) ?? [0, table.count];
  const frames = framesIn(table, range);
  const timeOf = (frame: number) => tile.recordedAt(table.timeOf(frame));
  const go = (frame: number) => {
    closeDialog();
    void player.transportOf(tile).step(tile.originMs + table.timeOf(frame));
  };
  const closer = (i: number): Range => {
    const from = Math.max(0, Math.min(frames[i]!, table.count - PICTURES));
    return [from, Math.max(frames[i + 1] ?? range[1], from + PICTURES)];
  };
  const actions = (
    <>
      <span className="modal-aside dim">
        {formatReading(timeOf(range[0]))} – {formatReading(timeOf(range[1] - 1))}
      </span>
      <button
        type="button"
        className="button filled"
        disabled={ranges.length === 0}
        onClick={() => setRanges(ranges.slice(0, -1))}
      >
        <ZoomOut />
        {t('sheet.wider')}
      </button>
    </>
  );
  return (
    <Modal title={t('sheet.title', { file: tile.name })} size="wide" actions={actions}>
      <div className="sheet">
        {frames.map((frame, i) => (
          <div key={frame}>
            <button type="button" onClick={() => go(frame)}>
              <Preview source={tile.source} frame={frame} width={132} />
              {formatMillis(timeOf(frame))}
            </button>
            {range[1] - range[0] > PICTURES && (
              <IconButton
                label={t('sheet.closer')}
                icon={<ZoomIn />}
                onPress={() => setRanges([...ranges, closer(i)])}
              />
            )}
          </div>
        ))}
      </div>
    </Modal>
  );
}
