import type { LibraryState } from '../../common/api/library.ts';
import { useWords } from '../app/store.ts';
import { run } from '../commands/registry.ts';
import { FilterFields, HitList, useHits } from './finding.tsx';
import { playCall } from './hits.ts';

export function SearchPage({ state }: { state: LibraryState }) {
  const { t, problem: say } = useWords();
  const { filters, day, value, problem } = useHits(state);
  const found = value?.hits.length ?? 0;
  const summary = value?.more ? 'library.found-more' : found > 0 ? 'library.found-some' : 'library.none-found';
  return (
    <>
      <FilterFields state={state} filters={filters} day={day} />
      <HitList hits={value?.hits ?? []} onChoose={(hit) => run(...playCall(hit))} />
      <p className={problem ? 'danger' : 'dim'} role="status">
        {problem ? say(problem) : value && t(summary, { found })}
      </p>
    </>
  );
}
