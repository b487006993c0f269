import { ArrowUp, Download, Film, HardDrive, House, Monitor } from 'lucide-react';
import { useCallback, useEffect, useRef, useState } from 'react';
import type { FolderListing, Place } from '../../common/api/engine.ts';
import { type Problem, toProblem } from '../../common/errors.ts';
import { startFolder } from '../app/picking.ts';
import { fileName } from '../../common/recording.ts';
import { engine } from '../app/engine.ts';
import type { Picking } from '../app/picking.ts';
import { changeSettings, reportError, useWords } from '../app/store.ts';
import { IconButton } from '../controls/CommandButton.tsx';
import { EntryList } from './EntryList.tsx';
import { closeDialog, Confirm, Modal } from './Modal.tsx';

type Entry = FolderListing['entries'][number];

const PLACE_ICONS = { home: House, videos: Film, desktop: Monitor, downloads: Download, drive: HardDrive };

/** A pasted path may come in quotes, and may name a file, which is then found in its folder. */
async function look(typed: string): Promise<{ listing: FolderListing; named?: Entry }> {
  const path = typed.trim().replace(/^(["'])(.*)\1$/, '$2') || '~';
  try {
    return { listing: await engine.browse(path) };
  } catch (error) {
    const listing = await engine.browse(path.replace(/[^\\/]+$/, '')).catch(() => null);
    const named = listing?.entries.find((entry) => entry.name === fileName(path) && !entry.folder);
    if (!listing || !named) throw error;
    return { listing, named };
  }
}

/** The browser shell's way to choose files, since a page's own file dialog tells it no paths. */
export function Picker({ picks, title, name: offered, use: take, cancelled }: Picking) {
  const { t, problem: describe } = useWords();
  const [places, setPlaces] = useState<Place[]>([]);
  const [listing, setListing] = useState<FolderListing | null>(null);
  const [typed, setTyped] = useState('');
  const [selected, setSelected] = useState<ReadonlySet<Entry>>(new Set());
  const [problem, setProblem] = useState<Problem | null>(null);
  const [name, setName] = useState(offered ?? '');
  const body = useRef<HTMLDivElement>(null);
  const visits = useRef(0);

  const visit = useCallback(async (path: string): Promise<boolean> => {
    const turn = ++visits.current;
    try {
      const found = await look(path);
      if (turn !== visits.current) return true;
      setListing(found.listing);
      setTyped(found.listing.path);
      setSelected(new Set(found.named && [found.named]));
      setProblem(null);
      return true;
    } catch (error) {
      if (turn === visits.current) setProblem(toProblem(error));
      return false;
    }
  }, []);

  useEffect(() => {
    engine.places().then(setPlaces, reportError);
    // The last folder may have been on a stick that is gone.
    void Promise.resolve(startFolder())
      .then(visit)
      .then((found) => found || visit('~'));
  }, [visit]);
  useEffect(
    () => void (picks !== 'save' && body.current?.querySelector<HTMLElement>('[role=listbox]')?.focus()),
    [listing, picks],
  );

  const ending = /\.\w+$/.exec(offered ?? '')?.[0] ?? '';
  const fullName = name.trim().toLowerCase().includes(ending) ? name.trim() : name.trim() + ending;
  const replaces =
    picks === 'save' &&
    (listing?.entries.some((entry) => entry.name.toLowerCase() === fullName.toLowerCase()) ?? false);
  const nameIsGood = /^[^.\\/][^\\/]*$/.test(fullName);

  const add = (entries: Iterable<Entry>) => {
    if (listing && typed !== listing.path) return void visit(typed);
    const paths =
      picks === 'save'
        ? nameIsGood
          ? [`${listing?.path.replace(/[\\/]$/, '')}/${fullName}`]
          : []
        : Array.from(entries, (entry) => entry.path);
    if (!listing || (paths.length === 0 && picks !== 'folder')) return;
    if (picks === 'file' && [...entries][0]!.folder) return void visit(paths[0]!);
    changeSettings({ lastFolder: listing.path }).catch(reportError);
    closeDialog();
    take(paths.length > 0 ? paths : [listing.path]).catch(reportError);
  };
  const openOrAdd = (entry: Entry) =>
    picks === 'save' && !entry.folder
      ? setName(entry.name)
      : entry.folder && selected.size <= 1
        ? void visit(entry.path)
        : add(selected.size > 0 ? selected : [entry]);
  const up = () => void (listing?.parent && visit(listing.parent));

  const status = problem
    ? describe(problem)
    : replaces
      ? t('picker.replaces', { file: fullName })
      : picks === 'save' && !nameIsGood
        ? t('picker.bad-name')
        : picks === 'save' || picks === 'file'
          ? ''
          : selected.size > 0
            ? t('picker.selected', { selected: selected.size })
            : t('picker.hint');
  const labels = {
    save: replaces ? 'picker.replace' : 'action.save',
    file: 'picker.choose',
    files: 'picker.add',
    folder: title !== 'picker.folder' ? 'picker.choose' : selected.size === 0 ? 'picker.add-folder' : 'picker.add',
  } as const;
  const actions = (
    <>
      <span
        className={`modal-aside ${problem || replaces ? 'danger' : 'dim'}`}
        role={problem || replaces ? 'alert' : undefined}
      >
        {status}
      </span>
      <Confirm
        label={t(labels[picks])}
        disabled={
          typed === listing?.path && (picks === 'save' ? !nameIsGood : picks !== 'folder' && selected.size === 0)
        }
      />
    </>
  );
  return (
    <Modal title={t(title)} size="wide" actions={actions} onSubmit={() => add(selected)} onCancel={cancelled}>
      <div className="picker" ref={body}>
        <nav aria-label={t('picker.places')}>
          {places.map(({ kind, path }) => {
            const Icon = PLACE_ICONS[kind];
            return (
              <button
                key={path}
                type="button"
                className="button"
                title={path}
                aria-current={path === listing?.path}
                onClick={() => void visit(path)}
              >
                <Icon />
                <span>{kind === 'drive' ? fileName(path) : t(`picker.${kind}`)}</span>
              </button>
            );
          })}
        </nav>
        <div className="picker-path">
          <IconButton
            label={t('picker.up')}
            hotkey="Backspace"
            icon={<ArrowUp />}
            disabled={!listing?.parent}
            onPress={up}
          />
          <input
            aria-label={t('picker.path')}
            value={typed}
            spellCheck={false}
            onChange={(event) => setTyped(event.target.value)}
          />
        </div>
        {listing?.entries.length === 0 && <p className="picker-list panel-empty">{t('picker.empty')}</p>}
        {listing && listing.entries.length > 0 && (
          <EntryList
            key={listing.path}
            label={listing.path}
            entries={listing.entries}
            selected={selected}
            foldersOnly={picks === 'folder'}
            onSelect={(entries) =>
              setSelected(new Set(picks === 'file' || picks === 'save' ? [...entries].slice(-1) : entries))
            }
            onOpen={openOrAdd}
            onUp={up}
          />
        )}
      </div>
      {picks === 'save' && (
        <label className="picker-name">
          {t('picker.name')}
          <input
            data-first
            value={name}
            spellCheck={false}
            aria-invalid={!nameIsGood}
            onChange={(event) => setName(event.target.value)}
          />
        </label>
      )}
    </Modal>
  );
}
