import {
  ArrowLeftToLine,
  ArrowRightToLine,
  ChevronLeft,
  ChevronRight,
  Circle,
  EyeOff,
  Grid3x3,
  ListPlus,
  Move,
  Play,
  Scissors,
  VolumeX,
  X,
} from 'lucide-react';
import { useState } from 'react';
import { formatDuration, formatMillis } from '../../common/time/format.ts';
import { player } from '../app/player.ts';
import { useWords } from '../app/store.ts';
import { run } from '../commands/registry.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import type { Tile } from '../player/tile.ts';
import './making.css';
import { type End, listedRanges } from './marks.ts';

function Mark({ tile, end }: { tile: Tile; end: End }) {
  const { t } = useWords();
  const [typed, setTyped] = useState<string | null>(null);
  const [{ loop }, word] = [player.transport, end === 'from' ? 'in' : 'out'] as const;
  const commit = () => {
    if (typed?.trim()) run('mark', word, typed);
    setTyped(null);
  };
  return (
    <div className="clip-mark" role="group" aria-label={t(`mark.${word}`)}>
      <CommandButton
        call={[end === 'from' ? 'loop-start' : 'loop-end']}
        label={`mark.${word}-here`}
        icon={end === 'from' ? <ArrowLeftToLine /> : <ArrowRightToLine />}
      />
      <input
        aria-label={t(`mark.${word}`)}
        placeholder={t(`mark.${word}`)}
        spellCheck={false}
        value={typed ?? (loop ? formatMillis(tile.readingAt(loop[end])) : '')}
        onChange={({ target }) => setTyped(target.value)}
        onBlur={commit}
        onKeyDown={({ key, currentTarget }) => key === 'Enter' && currentTarget.blur()}
      />
      <CommandButton call={['nudge', word, '-1']} label="mark.earlier" icon={<ChevronLeft />} />
      <CommandButton call={['nudge', word, '1']} label="mark.later" icon={<ChevronRight />} />
    </div>
  );
}

function Hidden({ tile }: { tile: Tile }) {
  const { t } = useWords();
  const { masks, mutes } = tile.edits;
  return (
    <>
      <h3>{t('mark.privacy')}</h3>
      <div className="panel-tools">
        <CommandButton call={['mask']} icon={<EyeOff />} className="panel-grow" text />
        <CommandButton call={['mute-range']} icon={<VolumeX />} />
      </div>
      {masks.map(({ keys }, i) => (
        <div key={i} className="clip-row" role="group" aria-label={t('mark.mask', { number: i + 1 })}>
          <span>
            {t('mark.mask', { number: i + 1 })} {keys.length > 1 && <small className="dim">×{keys.length}</small>}
          </span>
          <CommandButton call={['move-mask', String(i + 1)]} icon={<Move />} />
          <CommandButton call={['mask-style', String(i + 1), 'ellipse']} label="mark.ellipse" icon={<Circle />} />
          <CommandButton call={['mask-style', String(i + 1), 'pixelated']} label="mark.pixelated" icon={<Grid3x3 />} />
          <CommandButton call={['remove-mask', String(i + 1)]} icon={<X />} />
        </div>
      ))}
      {mutes.map(({ from, to }, i) => (
        <div key={i} className="clip-row">
          <VolumeX />
          <span>{`${formatMillis(tile.recordedAt(from))} +${formatDuration(to - from)}`}</span>
          <CommandButton call={['remove-mute', String(i + 1)]} icon={<X />} />
        </div>
      ))}
      <p className="dim">{t('mark.privacy-hint')}</p>
    </>
  );
}

export function ClipPanel({ tile }: { tile: Tile }) {
  const { t } = useWords();
  const { loop } = player.transport;
  return (
    <div className="panel-form">
      <Mark tile={tile} end="from" />
      <Mark tile={tile} end="to" />
      <div className="panel-tools">
        <span className="panel-grow dim">{loop ? formatDuration(loop.to - loop.from) : t('mark.nothing')}</span>
        <CommandButton call={['preview-range']} icon={<Play />} />
        <CommandButton call={['add-range']} icon={<ListPlus />} />
        <CommandButton call={['loop', 'off']} label="mark.clear" icon={<X />} />
      </div>
      {listedRanges().map(({ from, to }, i) => (
        <div key={i} className="clip-row">
          <CommandButton
            call={['go-to-range', String(i + 1)]}
            className="panel-grow"
            readout={`${formatMillis(tile.readingAt(from))} +${formatDuration(to - from)}`}
          >
            {`${formatMillis(tile.readingAt(from))} +${formatDuration(to - from)}`}
          </CommandButton>
          <CommandButton call={['remove-range', String(i + 1)]} icon={<X />} />
        </div>
      ))}
      <CommandButton call={['clip']} icon={<Scissors />} text primary />
      <CommandButton call={['export']} text />
      <Hidden tile={tile} />
    </div>
  );
}
