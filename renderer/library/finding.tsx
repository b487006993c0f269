import type { ReactNode } from 'react';
import { type LibraryHit, type LibraryState, RECORDING_KINDS } from '../../common/api/library.ts';
import { type Filters, toQuery } from '../../common/api/library-commands.ts';
import { EVENT_KINDS } from '../../common/api/site.ts';
import { fileName } from '../../common/recording.ts';
import { formatDate, formatDuration, formatZone } from '../../common/time/format.ts';
import type { ReadingMs } from '../../common/time/units.ts';
import { engine } from '../app/engine.ts';
import { useWords } from '../app/store.ts';
import { FileName } from '../controls/FileName.tsx';
import { formatBytes } from '../../common/bytes.ts';
import { RowList } from '../controls/RowList.tsx';
import { cameraText, timeText } from './hits.ts';
import { setBrowsing, shownDay, useAnswer, useBrowsing } from './store.ts';

// What the search and the copying have in common.

export function useHits(state: LibraryState) {
  const filters = useBrowsing((now) => now.filters);
  const day = useBrowsing((now) => shownDay(now, state));
  return { filters, day, ...useAnswer([filters, day], () => engine.searchLibrary(toQuery(filters, day))) };
}

export function FilterFields({ state, filters, day }: { state: LibraryState; filters: Filters; day: ReadingMs }) {
  const { t } = useWords();
  const change = (changes: Filters) => setBrowsing({ filters: { ...filters, ...changes } });
  const typed = (name: 'from' | 'to' | 'text', placeholder: string) => (
    <label>
      {t(`library.${name}`)}
      <input
        type="text"
        spellCheck={false}
        placeholder={placeholder}
        value={filters[name] ?? ''}
        onChange={({ target }) => change({ [name]: target.value })}
      />
    </label>
  );
  /** Each choice is the filters that it sets. */
  const chosen = (label: string, now: Filters, choices: [Filters, string][]) => (
    <label>
      {label}
      <select
        value={JSON.stringify(now)}
        onChange={({ target }) =>
          change({
            ...Object.fromEntries(Object.keys(now).map((name) => [name, undefined])),
            ...(JSON.parse(target.value) as Filters),
          })
        }
      >
        {choices.map(([own, text]) => (
          <option key={JSON.stringify(own)} value={JSON.stringify(own)}>
            {text}
          </option>
        ))}
      </select>
    </label>
  );
  const { device, channel, kind, event, bookmark } = filters;
  return (
    <div className="library-filters">
      {typed('from', t('library.example', { text: `${formatDate(day)} 09:00` }))}
      {typed('to', t('library.example', { text: `${formatDate(day)} 17:30` }))}
      {typed('text', t('library.text-hint'))}
      {chosen(t('library.camera'), { device, channel }, [
        [{}, t('library.all-cameras')],
        ...[...Map.groupBy(state.cameras, (camera) => camera.device)].flatMap(([name, own]): [Filters, string][] => [
          [{ device: name }, t('library.whole-device', { device: name })],
          ...own.map((each): [Filters, string] => [{ device: name, channel: each.channel }, cameraText(each)]),
        ]),
      ])}
      {chosen(t('library.kind'), { kind }, [
        [{}, t('library.any')],
        ...RECORDING_KINDS.map((each): [Filters, string] => [{ kind: each }, t(`library-kind.${each}`)]),
      ])}
      {chosen(t('library.mark'), { event, bookmark }, [
        [{}, t('library.no-mark')],
        [{ bookmark: 'any' }, t('library.bookmarks')],
        ...(['any', ...EVENT_KINDS] as const).map((each): [Filters, string] => [
          { event: each },
          t(`library-event.${each}`),
        ]),
      ])}
    </div>
  );
}

interface ListProps {
  hits: LibraryHit[];
  onChoose: (hit: LibraryHit) => void;
  before?: (hit: LibraryHit) => ReactNode;
}

export function HitList({ hits, onChoose, before }: ListProps) {
  const { t, language } = useWords();
  const places = new Map(hits.map((hit, i) => [hit, i]));
  return (
    <div className="panel-fill library-list">
      <RowList
        label={t('library.found')}
        items={hits}
        rowHeight={26}
        keyOf={(hit) => places.get(hit)!}
        onChoose={onChoose}
      >
        {(hit) => {
          const { mark, offline, known } = hit;
          const zone = t(known === 'both' ? 'library.zone' : 'library.zone-assumed', {
            zone: formatZone(hit.offsetMinutes),
          });
          return (
            <div
              className={`row library-hit ${offline ? 'dim' : ''}`}
              title={`${hit.path}\n${t(`clock.${hit.clock}`)} · ${zone}`}
            >
              {before?.(hit)}
              <span>{timeText(hit)}</span>
              <span>{cameraText(hit)}</span>
              <span>
                {offline
                  ? t('library.offline')
                  : mark?.event
                    ? t(`library-event.${mark.event}`)
                    : t(`library-kind.${hit.kind}`)}
              </span>
              <div>{mark?.note ? <span>{mark.note}</span> : <FileName name={fileName(hit.path)} />}</div>
              <span>{formatDuration(hit.end - hit.start).slice(0, -4)}</span>
              <span>{formatBytes(hit.bytes, language)}</span>
            </div>
          );
        }}
      </RowList>
    </div>
  );
}
