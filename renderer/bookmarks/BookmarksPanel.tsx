import { BookmarkPlus, Download, Pencil, X } from 'lucide-react';
import type { KeyboardEvent, MouseEvent } from 'react';
import { type Bookmark, MAX_NOTE_LENGTH } from '../../common/api/documents.ts';
import { fileName } from '../../common/recording.ts';
import { formatReading } from '../../common/time/format.ts';
import { useUi, useWords } from '../app/store.ts';
import type { Call } from '../commands/command.ts';
import { run } from '../commands/registry.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import { FileName } from '../controls/FileName.tsx';
import { RowList } from '../controls/RowList.tsx';
import { Confirm, Field, Modal } from '../dialogs/Modal.tsx';
import { useEntry } from '../dialogs/use-entry.ts';
import { Preview } from '../previews/Preview.tsx';
import { putBookmark } from './bookmarks.ts';

export function BookmarkDialog({ bookmark }: { bookmark: Bookmark }) {
  const { t } = useWords();
  const { field, attempt } = useEntry(() => bookmark.note);
  const save = async () => putBookmark({ ...bookmark, note: field.value.trim().slice(0, MAX_NOTE_LENGTH) });
  return (
    <Modal title={t('bookmarks.title')} onSubmit={() => attempt(save())} actions={<Confirm label={t('action.save')} />}>
      <p className="modal-subject">
        {fileName(bookmark.source.path)} · {formatReading(bookmark.reading)}
      </p>
      <Field label={t('bookmarks.note')} hint={t('bookmarks.note-hint')} {...field} />
    </Modal>
  );
}

export function BookmarksPanel() {
  const { t } = useWords();
  const bookmarks = useUi((state) => state.bookmarks);
  const numberOf = (bookmark: Bookmark) => String(bookmarks.indexOf(bookmark) + 1);
  const tool = (...call: Call) => ({
    className: 'row-tool',
    'aria-hidden': true,
    title: t(`command.${call[0]}`),
    onClick(event: MouseEvent) {
      event.stopPropagation();
      run(...call);
    },
  });
  const onKeyDown = (event: KeyboardEvent, bookmark: Bookmark) => {
    if (event.key !== 'Delete' && event.key !== 'F2') return;
    event.preventDefault();
    run(event.key === 'F2' ? 'edit-bookmark' : 'remove-bookmark', numberOf(bookmark));
  };
  return (
    <>
      <div className="panel-row">
        <CommandButton call={['new-bookmark']} icon={<BookmarkPlus />} className="panel-grow" text />
        <CommandButton call={['export-bookmarks']} icon={<Download />} />
      </div>
      {bookmarks.length === 0 && <p className="panel-empty">{t('bookmarks.empty')}</p>}
      <RowList
        label={t('panel.bookmarks')}
        items={bookmarks}
        rowHeight={60}
        keyOf={({ id }) => id}
        onChoose={(bookmark) => run('go-to-bookmark', numberOf(bookmark))}
        onKeyDown={onKeyDown}
      >
        {(bookmark) => (
          <div className="row" title={bookmark.note}>
            <Preview source={bookmark.source} frame={bookmark.frame} width={64} patient />
            <div>
              <b>{bookmark.note || t('bookmarks.no-note')}</b>
              <small>{formatReading(bookmark.reading)}</small>
              <small className="dim">
                <FileName name={fileName(bookmark.source.path)} />
              </small>
            </div>
            <span {...tool('edit-bookmark', numberOf(bookmark))}>
              <Pencil />
            </span>
            <span {...tool('remove-bookmark', numberOf(bookmark))}>
              <X />
            </span>
          </div>
        )}
      </RowList>
    </>
  );
}
