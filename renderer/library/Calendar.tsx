import { ChevronLeft, ChevronRight } from 'lucide-react';
import { type KeyboardEvent, useState } from 'react';
import { formatDate } from '../../common/time/format.ts';
import { DAY, type ReadingMs } from '../../common/time/units.ts';
import { engine } from '../app/engine.ts';
import { useWords } from '../app/store.ts';
import { run } from '../commands/registry.ts';
import { IconButton } from '../controls/CommandButton.tsx';
import { useAnswer, useBrowsing } from './store.ts';

const MOVES: Record<string, number | undefined> = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -7, ArrowDown: 7 };
const A_SUNDAY = 3 * DAY;

const firstOfMonth = (day: ReadingMs, months = 0): ReadingMs =>
  Date.UTC(new Date(day).getUTCFullYear(), new Date(day).getUTCMonth() + months);

/** A month, with a mark on each day that the chosen cameras have footage of. */
export function Calendar({ day }: { day: ReadingMs }) {
  const { t, language } = useWords();
  const cameras = useBrowsing((state) => state.cameras);
  const [turned, turn] = useState({ day, months: 0 });
  const months = turned.day === day ? turned.months : 0;
  const first = firstOfMonth(day, months);
  const { value: marked = [] } = useAnswer([first, cameras], () => engine.libraryDays(first, cameras));
  const days = Array.from({ length: (firstOfMonth(first, 1) - first) / DAY }, (_, i) => first + i * DAY);
  const named = (at: ReadingMs, parts: Intl.DateTimeFormatOptions) =>
    new Date(at).toLocaleDateString(language, { ...parts, timeZone: 'UTC' });
  const onKeyDown = (event: KeyboardEvent) => {
    const [move, grid] = [MOVES[event.key], event.currentTarget];
    if (move === undefined) return;
    event.preventDefault();
    event.stopPropagation();
    run('library-day', formatDate((months === 0 ? day : first) + move * DAY));
    setTimeout(() => grid.querySelector<HTMLElement>('[aria-current=date]')?.focus());
  };
  return (
    <div className="calendar">
      <div className="calendar-head">
        <IconButton
          label={t('library.earlier-month')}
          icon={<ChevronLeft />}
          onPress={() => turn({ day, months: months - 1 })}
        />
        <b>{named(first, { year: 'numeric', month: 'long' })}</b>
        <IconButton
          label={t('library.later-month')}
          icon={<ChevronRight />}
          onPress={() => turn({ day, months: months + 1 })}
        />
      </div>
      <div className="calendar-days" onKeyDown={onKeyDown}>
        {Array.from({ length: 7 }, (_, i) => (
          <span key={i} className="dim" aria-hidden>
            {named(A_SUNDAY + i * DAY, { weekday: 'narrow' })}
          </span>
        ))}
        {days.map((each, i) => (
          <button
            key={each}
            type="button"
            style={i === 0 ? { gridColumn: new Date(first).getUTCDay() + 1 } : undefined}
            tabIndex={each === (months === 0 ? day : first) ? 0 : -1}
            aria-current={each === day ? 'date' : undefined}
            title={marked.includes(each) ? t('library.has-footage', { day: formatDate(each) }) : formatDate(each)}
            data-footage={marked.includes(each)}
            onMouseDown={(event) => event.preventDefault()}
            onClick={() => run('library-day', formatDate(each))}
            onDoubleClick={() => run('library', 'timeline')}
          >
            {i + 1}
          </button>
        ))}
      </div>
    </div>
  );
}
