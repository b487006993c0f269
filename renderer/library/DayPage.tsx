import { ChevronLeft, ChevronRight } from 'lucide-react';
import { type MouseEvent, useState } from 'react';
import type { CameraChoice, LibraryLane, LibraryState } from '../../common/api/library.ts';
import { filterWords } from '../../common/api/library-commands.ts';
import { formatDate, formatReading, formatSeconds } from '../../common/time/format.ts';
import { clamp, DAY, type ReadingMs } from '../../common/time/units.ts';
import { engine } from '../app/engine.ts';
import { useWords } from '../app/store.ts';
import { run } from '../commands/registry.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import { RowList } from '../controls/RowList.tsx';
import { cameraText } from './hits.ts';
import { shownDay, useAnswer, useBrowsing } from './store.ts';

type Spans = LibraryLane['spans'];

const WIDTH = 640;
/** A clip of seconds is still to be seen, and can be hit. */
const [LEAST_WIDTH, REACH_MS] = [1.5, (3 * DAY) / WIDTH];
const LOOKS = ['recorded', 'triggered', 'guessed', 'offline'] as const;

const lookOf = ({ kind, guessed, offline }: Spans[number]): (typeof LOOKS)[number] =>
  offline ? 'offline' : guessed ? 'guessed' : kind === 'event' || kind === 'motion' ? 'triggered' : 'recorded';

/** The time under the pointer. Just beside footage, it is where that begins. */
function timeAt({ clientX, currentTarget }: MouseEvent, day: ReadingMs, spans: Spans): ReadingMs {
  const { left, width } = currentTarget.getBoundingClientRect();
  const at = day + clamp(Math.floor(((clientX - left) / width) * DAY), 0, DAY - 1);
  if (spans.some(({ from, to }) => at >= from && at < to)) return at;
  return spans.find(({ from, to }) => at > from - REACH_MS && at < to + REACH_MS)?.from ?? at;
}

function Bars({ spans, day }: { spans: Spans; day: ReadingMs }) {
  const bar = ({ from, to }: Spans[number]) =>
    `M${((from - day) / DAY) * WIDTH} 0h${Math.max(LEAST_WIDTH, ((to - from) / DAY) * WIDTH)}v1H${((from - day) / DAY) * WIDTH}z`;
  return (
    <svg viewBox={`0 0 ${WIDTH} 1`} preserveAspectRatio="none" aria-hidden>
      {Array.from(Map.groupBy(spans, lookOf), ([look, own]) => (
        <path key={look} data-look={look} d={own.map(bar).join('')} />
      ))}
    </svg>
  );
}

export function DayPage({ state }: { state: LibraryState }) {
  const { t } = useWords();
  const day = useBrowsing((now) => shownDay(now, state));
  const { value } = useAnswer(day, async () => ({ day, lanes: await engine.libraryDay(day) }));
  const [pointed, point] = useState<ReadingMs | null>(null);
  const lanes = value?.day === day ? value.lanes : [];
  const all: CameraChoice & { spans: Spans } = { spans: lanes.flatMap(({ spans }) => spans) };
  const play = ({ device, channel }: CameraChoice, at?: ReadingMs) =>
    run('library-play', ...filterWords({ device, channel, at: at === undefined ? at : formatReading(at) }));
  return (
    <>
      <div className="library-line">
        <CommandButton
          call={['library-day', formatDate(day - DAY)]}
          label="library.earlier-day"
          icon={<ChevronLeft />}
        />
        <input
          type="date"
          aria-label={t('command.library-day')}
          value={formatDate(day)}
          onChange={({ target }) => /^(19|2\d)\d\d-/.test(target.value) && run('library-day', target.value)}
        />
        <CommandButton
          call={['library-day', formatDate(day + DAY)]}
          label="library.later-day"
          icon={<ChevronRight />}
        />
        <span className="panel-grow dim">
          {t(lanes.length > 0 || !value ? 'library.day-hint' : 'library.day-empty')}
        </span>
        <b>{pointed !== null && formatSeconds(pointed)}</b>
      </div>
      <div className="library-lanes panel-fill">
        <div className="library-hours dim" aria-hidden>
          {Array.from({ length: 12 }, (_, i) => (
            <span key={i}>{2 * i}:00</span>
          ))}
        </div>
        <RowList
          label={t('library.timeline')}
          items={lanes.length > 1 ? [all, ...lanes] : lanes}
          rowHeight={24}
          keyOf={({ device, channel }) => JSON.stringify([device, channel])}
          onChoose={(lane) => play(lane)}
        >
          {(lane) => (
            <div className="row" title={cameraText(lane)}>
              <div>
                <span>{cameraText(lane) || t('library.all-cameras')}</span>
              </div>
              <span
                className="library-track"
                onPointerMove={(event) => point(timeAt(event, day, lane.spans))}
                onPointerLeave={() => point(null)}
                onClick={(event) => {
                  event.stopPropagation();
                  play(lane, timeAt(event, day, lane.spans));
                }}
              >
                <Bars spans={lane.spans} day={day} />
              </span>
            </div>
          )}
        </RowList>
      </div>
      <div className="library-line library-legend dim">
        {LOOKS.map((look) => (
          <span key={look} data-look={look}>
            {t(`library.${look}`)}
          </span>
        ))}
      </div>
    </>
  );
}
