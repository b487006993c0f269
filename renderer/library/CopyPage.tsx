import { FolderOpen, Square, SquareCheck } from 'lucide-react';
import type { LibraryState } from '../../common/api/library.ts';
import { filterWords, toQuery } from '../../common/api/library-commands.ts';
import { engine } from '../app/engine.ts';
import { pickPaths } from '../app/picking.ts';
import { reportError, useWords } from '../app/store.ts';
import { execute, run } from '../commands/registry.ts';
import { CommandButton, IconButton } from '../controls/CommandButton.tsx';
import { formatBytes } from '../../common/bytes.ts';
import { FilterFields, HitList, useHits } from './finding.tsx';
import { browsing, setBrowsing, useAnswer, useBrowsing } from './store.ts';

const change = (changes: Partial<ReturnType<typeof browsing>['copy']>): void =>
  setBrowsing({ copy: { ...browsing().copy, ...changes } });

function pickFolder(): void {
  const use = ([folder]: string[]) => {
    change({ folder });
    return execute('library', ['copy']);
  };
  pickPaths({ picks: 'folder', title: 'library.copy-to', use }).catch(reportError);
}

export function CopyPage({ state }: { state: LibraryState }) {
  const { t, language, problem: say } = useWords();
  const { filters, day, value, problem } = useHits(state);
  const { how, folder, ticked: everTicked } = useBrowsing((now) => now.copy);
  const hits = value?.hits ?? [];
  const ticked = everTicked.filter((id) => hits.some((hit) => hit.id === id));
  const chosen = { ...filters, id: ticked.join() || filters.id };
  const { value: plan } = useAnswer([chosen, day, folder], () => engine.planLibraryCopy(toQuery(chosen, day), folder));
  const bytes = (how === 'range' ? plan?.rangeBytes : plan?.bytes) ?? 0;
  const size = (count: number) => formatBytes(count, language);
  const free = plan?.freeBytes ?? null;
  const refusal = problem
    ? say(problem)
    : how === 'range' && !(filters.from && filters.to)
      ? t('error.library-range')
      : plan && folder && free === null && t('error.not-a-folder', { file: folder });
  const summary = plan && [
    t(how === 'range' ? 'library.range-size' : ticked.length > 0 ? 'library.ticked-size' : 'library.all-size', {
      files: plan.files,
      size: size(bytes),
    }),
    plan.offline > 0 && t('library.left-offline', { files: plan.offline }),
    free !== null && t(bytes > free ? 'library.too-little' : 'library.free', { size: size(free) }),
  ];
  return (
    <>
      <FilterFields state={state} filters={filters} day={day} />
      <HitList
        hits={hits}
        before={({ id }) =>
          ticked.includes(id) ? (
            <SquareCheck className="accent" role="img" aria-label={t('library.ticked')} />
          ) : (
            <Square className="dim" />
          )
        }
        onChoose={({ id }) =>
          change({ ticked: ticked.includes(id) ? ticked.filter((other) => other !== id) : [...ticked, id] })
        }
      />
      <p className={refusal || bytes > (free ?? Infinity) ? 'danger' : 'dim'} role="status">
        {refusal || summary?.filter(Boolean).join(' · ')}
      </p>
      <div className="library-line">
        <select
          aria-label={t('library.copy')}
          value={how}
          onChange={({ target }) => change({ how: target.value as typeof how })}
        >
          <option value="files">{t('library.copy-files')}</option>
          <option value="range">{t('library.copy-range')}</option>
        </select>
        <input
          type="text"
          className="panel-grow"
          spellCheck={false}
          aria-label={t('library.copy-to')}
          placeholder={t('library.copy-to')}
          value={folder}
          onChange={({ target }) => change({ folder: target.value })}
        />
        <IconButton label={t('library.pick')} icon={<FolderOpen />} onPress={pickFolder} />
        {state.copying ? (
          <>
            <progress aria-label={t('library.copy')} value={state.copying.done} max={state.copying.total} />
            <CommandButton call={['stop-library-copy']} text />
          </>
        ) : (
          <button
            type="button"
            className="button filled primary"
            disabled={!folder || !plan?.files || Boolean(refusal)}
            onClick={() => run('library-copy', folder, how, ...filterWords(chosen))}
          >
            {t('library.copy-now')}
          </button>
        )}
      </div>
    </>
  );
}
