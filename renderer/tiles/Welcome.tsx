import { Cctv, FilePlus2, FolderPlus, Play } from 'lucide-react';
import { useUi, useWords } from '../app/store.ts';
import { CommandButton } from '../controls/CommandButton.tsx';

export function Welcome() {
  const { t } = useWords();
  const progress = useUi((state) => state.demoProgress);
  return (
    <div className="welcome">
      <img src="/icon.svg" alt="" width="56" height="56" />
      <h2>{t('welcome.title')}</h2>
      <p>{t('welcome.body')}</p>
      <div className="welcome-actions">
        <CommandButton call={['add-files']} icon={<FilePlus2 />} text primary />
        <CommandButton call={['add-folder']} icon={<FolderPlus />} text />
        <CommandButton call={['open-address']} icon={<Cctv />} text />
      </div>
      <div className="welcome-demo">
        <div>
          <strong>{t(progress === null ? 'welcome.demo-title' : 'welcome.demo-making')}</strong>
          <p>{t('welcome.demo-body')}</p>
        </div>
        {progress === null ? (
          <CommandButton call={['demo']} icon={<Play />} text />
        ) : (
          <progress value={progress} aria-label={t('welcome.demo-making')} />
        )}
      </div>
    </div>
  );
}
