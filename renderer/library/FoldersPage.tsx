import { FolderPlus, HardDrive, RefreshCw, Unplug, X } from 'lucide-react';
import type { LibraryState } from '../../common/api/library.ts';
import { engine } from '../app/engine.ts';
import { useWords } from '../app/store.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import { formatBytes } from '../../common/bytes.ts';
import { useAnswer } from './store.ts';

const MOST_PROBLEMS = 200;

export function FoldersPage({ state: { folders } }: { state: LibraryState }) {
  const { t, language, problem: say } = useWords();
  const { value: problems = [] } = useAnswer(null, () => engine.libraryProblems());
  return (
    <>
      <div className="library-line">
        <CommandButton call={['library-add']} label="library.add" icon={<FolderPlus />} text />
        {folders.length > 0 && <CommandButton call={['library-scan']} icon={<RefreshCw />} text />}
        <span className="dim">{t(folders.length > 0 ? 'library.folders-hint' : 'library.empty')}</span>
      </div>
      <div className="library-folders" role="group" aria-label={t('library.folders')} tabIndex={0}>
        {folders.map(({ path, offline, scanning, files, bytes, unreadable }) => (
          <div key={path} className="library-folder">
            {offline ? <Unplug className="danger" /> : <HardDrive />}
            <div className="panel-grow">
              <p className="modal-path">{path}</p>
              <small className="dim">
                {[
                  offline && t('library.offline-hint'),
                  scanning && t(scanning.total > 0 ? 'library.reading' : 'library.looking', scanning),
                  t('library.files', { files }),
                  formatBytes(bytes, language),
                  unreadable > 0 && t('library.unreadable', { files: unreadable }),
                ]
                  .filter(Boolean)
                  .join(' · ')}
              </small>
            </div>
            <CommandButton call={['library-remove', path]} icon={<X />} />
          </div>
        ))}
        {problems.length > 0 && <h3>{t('library.problems')}</h3>}
        {problems.slice(0, MOST_PROBLEMS).map(({ path, problem }, i) => (
          <p key={i} className="modal-path dim" title={path}>
            {say(problem)}
          </p>
        ))}
      </div>
    </>
  );
}
