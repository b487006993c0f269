import { Clock, X } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { formatMillis } from '../../common/time/format.ts';
import { overlaps } from '../../common/time/spans.ts';
import { CommandButton, IconButton } from '../controls/CommandButton.tsx';
import type { Player } from '../player/player.ts';
import { usePlayer } from './player.ts';
import { setUi, useUi, useWords } from './store.ts';

function suggestion({ loaded, grid, aligned, synced }: Player): 'align' | 'sync' | null {
  const known = grid.tiles.every((tile) => tile.problem ?? tile.live ?? tile.footage?.info.indexed === 1);
  if (loaded.length < 2 || loaded[0]!.live || aligned || !known) return null;
  if (loaded.some((tile) => !loaded.some((other) => other !== tile && overlaps(tile.span, other.span)))) return 'align';
  return synced ? null : 'sync';
}

function Bar({ text, children, onClose }: { text: string; children: ReactNode; onClose: () => void }) {
  const { t } = useWords();
  return (
    <div className="offer" role="status">
      <Clock />
      <span>{text}</span>
      {children}
      <IconButton label={t('action.dismiss')} icon={<X />} onPress={onClose} />
    </div>
  );
}

/** The next step in getting the tiles onto one clock, where there is one. */
export function Offer() {
  const { t } = useWords();
  const player = usePlayer();
  const mark = useUi((state) => state.mark);
  const recovered = useUi((state) => state.recovered);
  /** An offer is made once for a set of tiles. Turning it down and taking it both count. */
  const [answered, setAnswered] = useState<string[]>([]);
  const kind = suggestion(player);
  const ids = player.loaded
    .map((tile) => tile.id)
    .sort((a, b) => a - b)
    .join();
  const inForce = player.aligned ? `align ${ids}` : player.synced ? `sync ${ids}` : null;
  if (inForce && !answered.includes(inForce)) setAnswered([...answered.slice(-8), inForce]);

  if (recovered) {
    return (
      <Bar text={t('offer.recover')} onClose={() => setUi({ recovered: null })}>
        <CommandButton call={['recover']} text primary />
      </Bar>
    );
  }
  if (mark?.tile.footage && player.isOpen(mark.tile)) {
    const time = formatMillis(mark.tile.firstReading + mark.tile.footage.table.recordedTimeOf(mark.frame));
    return (
      <Bar text={t('offer.marked', { file: mark.tile.name, time })} onClose={() => setUi({ mark: null })}>
        <CommandButton call={['same-moment']} text primary />
      </Bar>
    );
  }
  if (!kind || answered.includes(`${kind} ${ids}`)) return null;
  return (
    <Bar text={t(`offer.${kind}`)} onClose={() => setAnswered([...answered, `${kind} ${ids}`])}>
      <CommandButton call={[kind === 'align' ? 'align-starts' : 'sync', 'on']} text primary />
    </Bar>
  );
}
