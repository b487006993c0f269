import { Cctv, ChartNoAxesGantt, FolderCog, FolderPlus, HardDrive, LayoutGrid, Play, Search } from 'lucide-react';
import type { CameraChoice, LibraryState } from '../../common/api/library.ts';
import { filterWords } from '../../common/api/library-commands.ts';
import { engine } from '../app/engine.ts';
import { SidePane } from '../app/SidePane.tsx';
import { useWords } from '../app/store.ts';
import { choice } from '../commands/menus.ts';
import { run } from '../commands/registry.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import { RowList } from '../controls/RowList.tsx';
import { Calendar } from './Calendar.tsx';
import './library.css';
import { isChosen, shownDay, useAnswer, useBrowsing, useLibrary } from './store.ts';

const play = (cameras: CameraChoice): void => run('library-play', ...filterWords(cameras));

function Browser({ state }: { state: LibraryState }) {
  const { t } = useWords();
  const cameras = useBrowsing((now) => now.cameras);
  const day = useBrowsing((now) => shownDay(now, state));
  const { value: lanes = [] } = useAnswer(day, () => engine.libraryDay(day));
  const rows = [...Map.groupBy(state.cameras, ({ device }) => device)].flatMap(([device, own]): CameraChoice[] => [
    { device },
    ...own.map(({ channel }) => ({ device, channel })),
  ]);
  return (
    <>
      <Calendar day={day} />
      <RowList<CameraChoice>
        label={t('library.cameras')}
        items={[{}, ...rows]}
        rowHeight={24}
        keyOf={(row) => JSON.stringify(row)}
        onChoose={({ device, channel }) => run('library-choose', ...[device ?? [], channel ?? []].flat())}
        onOpen={play}
      >
        {(row) => {
          const spans = lanes.filter((lane) => isChosen(row, lane)).flatMap((lane) => lane.spans);
          const name = row.channel ?? row.device ?? t('library.all-cameras');
          const Icon = row.channel ? Cctv : row.device ? HardDrive : LayoutGrid;
          const offline = spans.length > 0 && spans.every((span) => span.offline);
          return (
            <div
              className={`row library-camera ${spans.length === 0 || offline ? 'dim' : ''}`}
              title={name}
              data-inner={row.channel !== undefined}
              data-chosen={row.device === cameras.device && row.channel === cameras.channel}
            >
              <Icon />
              <div>
                <span>{name}</span>
              </div>
              {offline && <small>{t('library.offline')}</small>}
              {spans.length > 0 && !offline && (
                <span className="library-play" aria-hidden title={t('library.play-day')} onClick={() => play(row)}>
                  <Play />
                </span>
              )}
            </div>
          );
        }}
      </RowList>
    </>
  );
}

function Status({ folders, copying }: LibraryState) {
  const { t } = useWords();
  const scanning = folders.find((folder) => folder.scanning)?.scanning;
  const offline = folders.filter((folder) => folder.offline).length;
  const text = copying
    ? t('library.copying', { percent: Math.floor((100 * copying.done) / Math.max(1, copying.total)) })
    : scanning
      ? t(scanning.total > 0 ? 'library.reading' : 'library.looking', scanning)
      : offline > 0 && t('library.folders-offline', { folders: offline });
  return text && <p className="library-status dim">{text}</p>;
}

export function LibraryPanel() {
  const { t, problem: say } = useWords();
  const { value: state, problem } = useLibrary();
  const tools = (
    <>
      <CommandButton {...choice('library', 'timeline')} icon={<ChartNoAxesGantt />} />
      <CommandButton {...choice('library', 'search')} icon={<Search />} />
      <CommandButton {...choice('library', 'folders')} icon={<FolderCog />} />
    </>
  );
  return (
    <SidePane side="library" tools={tools}>
      {problem && <p className="panel-empty panel-note danger">{say(problem)}</p>}
      {state && <Status {...state} />}
      {state?.cameras.length === 0 && (
        <>
          <p className="panel-empty">{t(state.folders.length > 0 ? 'library.no-footage-yet' : 'library.empty')}</p>
          <div className="panel-row">
            <CommandButton
              call={['library-add']}
              label="library.add"
              icon={<FolderPlus />}
              className="panel-grow"
              text
            />
          </div>
        </>
      )}
      {state?.cameras[0] && (
        <>
          <Browser state={state} />
          <div className="panel-row library-foot">
            <CommandButton call={['every-camera']} className="panel-grow" text />
          </div>
        </>
      )}
    </SidePane>
  );
}
