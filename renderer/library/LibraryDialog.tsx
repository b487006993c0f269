import { LIBRARY_PAGES } from '../../common/api/library-commands.ts';
import { useWords } from '../app/store.ts';
import { PagedDialog } from '../dialogs/PagedDialog.tsx';
import { CopyPage } from './CopyPage.tsx';
import { DayPage } from './DayPage.tsx';
import { FoldersPage } from './FoldersPage.tsx';
import './library.css';
import { LogPage } from './LogPage.tsx';
import { SearchPage } from './SearchPage.tsx';
import { useBrowsing, useLibrary } from './store.ts';

const PAGES = { timeline: DayPage, search: SearchPage, copy: CopyPage, log: LogPage, folders: FoldersPage };

export function LibraryDialog() {
  const { t, problem: say } = useWords();
  const page = useBrowsing((state) => state.page);
  const { value: state, problem } = useLibrary();
  const Page = PAGES[page];
  const pages = LIBRARY_PAGES.map((each) => ({ name: each, label: t(`library.${each}`) }));
  return (
    <PagedDialog title={t('side.library')} command="library" pages={pages} page={page}>
      {problem && <p className="danger">{say(problem)}</p>}
      {state && <Page state={state} />}
    </PagedDialog>
  );
}
