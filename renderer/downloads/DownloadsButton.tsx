import { Download } from 'lucide-react';
import { CommandButton } from '../controls/CommandButton.tsx';
import { useDownloads } from './store.ts';

/** It is there only while something is being fetched. */
export function DownloadsButton() {
  const busy = useDownloads((state) => state.busy > 0);
  return (
    busy && (
      <CommandButton call={['downloads', 'queue']} label="download.title" icon={<Download className="accent" />} />
    )
  );
}
