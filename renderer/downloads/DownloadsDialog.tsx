import { useEffect } from 'react';
import { DOWNLOAD_PAGES } from '../../common/api/download-commands.ts';
import { useWords } from '../app/store.ts';
import { PagedDialog } from '../dialogs/PagedDialog.tsx';
import './downloads.css';
import { JobsPage } from './JobsPage.tsx';
import { QueuePage } from './QueuePage.tsx';
import { ResultsPage } from './ResultsPage.tsx';
import { SettingsPage } from './SettingsPage.tsx';
import { refreshDownloads, useDownloads } from './store.ts';

const PAGES = { queue: QueuePage, jobs: JobsPage, results: ResultsPage, settings: SettingsPage };

export function DownloadsDialog() {
  const { t } = useWords();
  const { page, state, changes } = useDownloads();
  useEffect(() => void refreshDownloads().catch(() => undefined), [changes]);
  const Page = PAGES[page];
  const pages = DOWNLOAD_PAGES.map((each) => ({ name: each, label: t(`download-page.${each}`) }));
  return (
    <PagedDialog title={t('download.title')} command="downloads" pages={pages} page={page}>
      {state && <Page state={state} />}
    </PagedDialog>
  );
}
