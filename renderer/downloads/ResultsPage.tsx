import { Ban, Clapperboard, Combine, File, FolderOpen, Play } from 'lucide-react';
import { useEffect, useRef, useState } from 'react';
import { MAX_NOTE_LENGTH } from '../../common/api/documents.ts';
import type { DownloadsState, Fetched } from '../../common/api/downloads.ts';
import { formatBytes } from '../../common/bytes.ts';
import { fileName } from '../../common/recording.ts';
import { engine } from '../app/engine.ts';
import { reportError, useWords } from '../app/store.ts';
import { run } from '../commands/registry.ts';
import { CommandButton, IconButton } from '../controls/CommandButton.tsx';
import { closeDialog } from '../dialogs/Modal.tsx';
import { Input, localTime } from '../site/fields.tsx';
import { setDownloading, useDownloads } from './store.ts';

const play = (files: Fetched[]): void => (closeDialog(), run('add', ...files.map(({ path }) => path)));

/** It is made once it is in view. */
function Thumbnail({ id }: { id: number }) {
  const box = useRef<HTMLSpanElement>(null);
  const [picture, setPicture] = useState<string | null>(null);
  useEffect(() => {
    const observer = new IntersectionObserver((entries) => {
      if (!entries.some(({ isIntersecting }) => isIntersecting)) return;
      observer.disconnect();
      engine.fetchedThumbnail(id).then(setPicture, () => undefined);
    });
    observer.observe(box.current!);
    return () => observer.disconnect();
  }, [id]);
  return (
    <span ref={box} className="download-picture">
      {picture ? <img alt="" src={`data:image/jpeg;base64,${picture}`} /> : <File className="dim" />}
    </span>
  );
}

function Details({ file }: { file: Fetched }) {
  const { t, language } = useWords();
  const { id, path, bytes, at, source, title, tags, note } = file;
  const host = URL.canParse(source) ? new URL(source).hostname : '';
  const save = (changes: Parameters<typeof engine.describeFetched>[1]) =>
    void engine.describeFetched(id, changes).catch(reportError);
  return (
    <>
      <b className="modal-path">{fileName(path)}</b>
      <small className="dim modal-path">
        {[title, source, `${formatBytes(bytes, language)} · ${localTime(at)}`].filter(Boolean).join('\n')}
      </small>
      <div className="make-fields">
        <Input
          label={t('download.tags')}
          maxLength={250}
          defaultValue={tags.join(', ')}
          onChange={(text) =>
            save({
              tags: text
                .split(/[,、，]/)
                .map((tag) => tag.trim())
                .filter(Boolean)
                .slice(0, 50),
            })
          }
        />
        <label>
          {t('download.note')}
          <textarea
            className="download-lines"
            rows={3}
            maxLength={MAX_NOTE_LENGTH}
            defaultValue={note}
            onChange={({ target }) => save({ note: target.value })}
          />
        </label>
      </div>
      <span>
        <IconButton label={t('command.play')} icon={<Play />} onPress={() => play([file])} />
        <IconButton
          label={t('command.show-in-folder')}
          icon={<FolderOpen />}
          onPress={() => void engine.reveal(path).catch(reportError)}
        />
        {host && <CommandButton call={['block-site', host]} icon={<Ban />} />}
      </span>
    </>
  );
}

export function ResultsPage(_: { state: DownloadsState }) {
  const { t } = useWords();
  const { words, chosen, changes } = useDownloads();
  const [found, setFound] = useState<{ files: Fetched[]; more: boolean }>();
  const [shownId, show] = useState<number>();
  useEffect(() => {
    const turn = { wanted: true };
    engine.fetched(words).then((answer) => turn.wanted && setFound(answer), reportError);
    return () => void (turn.wanted = false);
  }, [words, changes]);
  const files = found?.files ?? [];
  const shown = files.find(({ id }) => id === shownId) ?? files[0];
  const isChosen = (file: Fetched) => chosen.some(({ id }) => id === file.id);
  const choose = (some: Fetched[], on: boolean) =>
    setDownloading({
      chosen: [...chosen.filter(({ id }) => !some.some((file) => file.id === id)), ...(on ? some : [])],
    });
  return (
    <>
      <div className="library-line">
        <input
          type="text"
          className="panel-grow"
          spellCheck={false}
          maxLength={250}
          aria-label={t('download.search')}
          placeholder={t('download.search')}
          value={words}
          onChange={({ target }) => setDownloading({ words: target.value, chosen: [] })}
        />
        <CommandButton call={['join-clips']} icon={<Combine />} text />
        <CommandButton call={['clip-list']} icon={<Clapperboard />} text />
      </div>
      {shown ? (
        <div className="download-results">
          <ul className="download-list download-gallery" aria-label={t('download-page.results')}>
            {files.map((file) => (
              <li key={file.id}>
                <button
                  type="button"
                  aria-pressed={file === shown}
                  title={file.path}
                  onClick={() => show(file.id)}
                  onDoubleClick={() => play([file])}
                >
                  <Thumbnail id={file.id} />
                  <span>{fileName(file.path)}</span>
                  <small className="accent">{file.tags.join(', ')}</small>
                </button>
                <input
                  type="checkbox"
                  aria-label={fileName(file.path)}
                  checked={isChosen(file)}
                  onChange={({ target }) => choose([file], target.checked)}
                />
              </li>
            ))}
          </ul>
          <div className="download-details">
            <Details key={shown.id} file={shown} />
          </div>
        </div>
      ) : (
        <p className="download-list download-empty dim">
          {found && t(words.trim() ? 'download.no-match' : 'download.no-results')}
        </p>
      )}
      {shown && (
        <label className="check">
          <input
            type="checkbox"
            checked={files.every(isChosen)}
            onChange={({ target }) => choose(files, target.checked)}
          />
          {t(found?.more ? 'download.latest' : 'download.every', { files: files.length })}
        </label>
      )}
    </>
  );
}
