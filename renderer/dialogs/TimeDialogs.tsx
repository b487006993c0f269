import { Crosshair } from 'lucide-react';
import { useState } from 'react';
import { formatDuration, formatOffset, formatReading } from '../../common/time/format.ts';
import { parseOffset } from '../../common/time/parse.ts';
import { player } from '../app/player.ts';
import { useWords } from '../app/store.ts';
import { run } from '../commands/registry.ts';
import { useStatus } from '../controls/use-status.ts';
import type { Tile } from '../player/tile.ts';
import { closeDialog, Confirm, Field, Modal } from './Modal.tsx';
import { useEntry } from './use-entry.ts';

/** For each way of saying where: the present position in it, and the typed text as `seek` takes it. */
const WAYS = {
  wall: {
    now: (lead: Tile, atMs: number) => formatReading(lead.readingAt(atMs)),
    // Bare digits are a time of day here, and seconds from the start anywhere else.
    typed: (text: string) =>
      text
        .normalize('NFKC')
        .trim()
        .replace(
          /^(\d\d?)(\d\d)?(\d\d)?([.,]\d+)?$/,
          (_, hour: string, minute?: string, second?: string, fraction?: string) =>
            `${hour}:${minute ?? '00'}:${second ?? '00'}${fraction ?? ''}`,
        ),
  },
  elapsed: {
    now: (_: Tile, atMs: number) => formatDuration(atMs - player.transport.extent!.from),
    typed: (text: string) => text.replace(/^\s*[+＋]?/, '+'),
  },
  frame: {
    now: (lead: Tile, atMs: number) => String(Math.max(0, lead.footage!.table.frameAt(atMs - lead.originMs))),
    typed: (text: string) => text.replace(/^\s*[#＃]?/, '#').replace(/[,，]/g, ''),
  },
};
type Way = keyof typeof WAYS;

export function GoToDialog() {
  const { t } = useWords();
  const [way, setWay] = useState<Way>('wall');
  const nowAs = (each: Way) => (player.lead ? WAYS[each].now(player.lead, player.transport.positionMs) : '');
  const { field, submit } = useEntry(() => nowAs('wall'));
  const choose = (next: Way) => {
    setWay(next);
    field.onChange(nowAs(next));
  };
  return (
    <Modal
      title={t('go-to.title')}
      onSubmit={() => submit('seek', WAYS[way].typed(field.value))}
      actions={<Confirm label={t('action.go')} />}
    >
      <div className="go-to-modes" role="radiogroup" aria-label={t('go-to.title')}>
        {(Object.keys(WAYS) as Way[]).map((each) => (
          <label key={each} className="check">
            <input type="radio" name="way" checked={each === way} onChange={() => choose(each)} />
            {t(`go-to.${each}`)}
          </label>
        ))}
      </div>
      <Field label={t(way === 'frame' ? 'details.frame' : 'go-to.field')} hint={t(`go-to.${way}-hint`)} {...field} />
    </Modal>
  );
}

function offsetOrNull(text: string): number | null {
  try {
    return parseOffset(text);
  } catch {
    return null;
  }
}

export function CorrectDialog({ tile }: { tile: Tile }) {
  const { t } = useWords();
  const number = String(player.grid.slotOf(tile) + 1);
  const { field, submit } = useEntry(() => formatOffset(tile.correctionMs));
  const [recorded] = useState(() => tile.shownReading ?? tile.firstReading);
  const typed = offsetOrNull(field.value);
  const canMatch = useStatus(['same-moment', number]).enabled;
  const canMark = useStatus(['mark-moment', number]).enabled;
  const byFrames = canMatch ? 'same-moment' : 'mark-moment';
  const actions = (
    <>
      {tile.correctionMs !== 0 && (
        <button type="button" className="button modal-aside" onClick={() => submit('offset', '0', number)}>
          {t('correct.remove')}
        </button>
      )}
      <Confirm label={t('action.apply')} />
    </>
  );
  return (
    <Modal title={t('correct.title')} onSubmit={() => submit('offset', field.value, number)} actions={actions}>
      <p className="modal-subject">{tile.name}</p>
      <Field label={t('correct.field')} hint={t('correct.hint')} {...field} />
      <p className="modal-preview">
        {t('correct.preview', {
          recorded: formatReading(recorded),
          corrected: typed === null ? '…' : formatReading(recorded + typed),
        })}
      </p>
      {(canMark || canMatch) && (
        <section className="modal-section">
          <h3>{t('correct.by-frames')}</h3>
          <p className="dim">{t('correct.by-frames-hint')}</p>
          <button
            type="button"
            className="button filled"
            onClick={() => {
              closeDialog();
              run(byFrames, number);
            }}
          >
            <Crosshair />
            {t(`command.${byFrames}`)}
          </button>
        </section>
      )}
    </Modal>
  );
}
