import { LIBRARY_PAGES } from '../../common/api/library-commands.ts';
import { useWords } from '../app/store.ts';
import { run } from '../commands/registry.ts';
import { Modal } from '../dialogs/Modal.tsx';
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
  return (
    // Lists follow their fields as they are typed in, so Enter has nothing to submit.
    <Modal title={t('side.library')} size="wide" onSubmit={() => undefined}>
      <div className="library-dialog">
        <nav className="library-line">
          {LIBRARY_PAGES.map((each) => (
            <button
              key={each}
              type="button"
              className="button"
              aria-pressed={each === page}
              onClick={() => run('library', each)}
            >
              {t(`library.${each}`)}
            </button>
          ))}
        </nav>
        {problem && <p className="danger">{say(problem)}</p>}
        {state && <Page state={state} />}
      </div>
    </Modal>
  );
}
