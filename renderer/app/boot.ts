import type { Desktop } from '../../common/api/desktop.ts';
import { fromProblem, messageOf } from '../../common/errors.ts';
import { listenForHotkeys } from '../commands/hotkeys.ts';
import { keepNativeMenu } from '../commands/menus.ts';
import { execute, run } from '../commands/registry.ts';
import { listenForGamepads } from '../devices/gamepad.ts';
import { followCameras } from '../dewarp/cameras.ts';
import { followDownloads } from '../downloads/store.ts';
import { followLibrary, refreshLibrary } from '../library/library.ts';
import { followAddresses } from '../live/addresses.ts';
import { refreshJobs, showJob } from '../making/jobs.ts';
import { showMotionProgress } from '../motion/search.ts';
import { followOverlays } from '../overlays/scene.ts';
import { canShowVideo } from '../player/screen.ts';
import { addToPlaylist, keepPlaylist } from '../playlist/list.ts';
import { addPaths, launch } from '../playlist/opening.ts';
import { carryOn } from '../playlist/order.ts';
import { refreshShares } from '../shares/shares.ts';
import { followSite } from '../site/follow.ts';
import { site } from '../site/site.ts';
import { keepForRecovery } from '../workspace/recovery.ts';
import { desktop, engine, engineGone, logError, windowApi } from './engine.ts';
import { player } from './player.ts';
import { notify, reportError, setLanguage, setUi, ui, useUi } from './store.ts';
import { closeOtherWindows } from './windows.ts';

function followSettings(): void {
  const apply = () => {
    const { settings, motionOnly } = ui();
    const {
      skipGaps,
      decoder,
      hardwareDecoding: hardware,
      dropFrames: drop,
      smoothMotion: smooth,
      muted,
      volume,
    } = settings;
    const decoding = { engineOnly: decoder === 'engine', hardware, drop, smooth, dewarpWith: settings.dewarpWith };
    player.setPreferences({
      skipGaps,
      motionOnly,
      decoding,
      liveOverlays: settings.overlays.some((kind) => kind === 'objects' || kind === 'cells'),
      level: muted ? 0 : volume / 100,
    });
  };
  apply();
  useUi.subscribe(
    (state, before) => (state.settings !== before.settings || state.motionOnly !== before.motionOnly) && apply(),
  );
}

function keepOnTop(shell: Desktop): void {
  let onTop = false;
  player.changed.subscribe(() => {
    const mode = ui().settings.onTop;
    const wanted = mode === 'always' || (mode === 'playing' && player.transports.some(({ playing }) => playing));
    if (wanted !== onTop) shell.setOnTop((onTop = wanted));
  });
}

/** Left to itself the browser would navigate to a dropped file. */
function acceptDroppedFiles(): void {
  const hasFiles = (event: DragEvent) => event.dataTransfer?.types.includes('Files');
  addEventListener('dragover', (event) => hasFiles(event) && event.preventDefault());
  addEventListener('drop', (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    if (desktop) addPaths([...event.dataTransfer!.files].map((file) => desktop!.pathOf(file))).catch(reportError);
    else notify(ui().words.t('app.drop-needs-desktop'));
  });
}

async function start(): Promise<void> {
  const welcome = await engine.hello();
  setLanguage(welcome.launch.lang ?? welcome.settings.language);
  setUi({ welcome, settings: welcome.settings, wall: welcome.launch.wall ?? false });
  const { playlist, recent, bookmarks } = welcome.lists;
  setUi({ recent, bookmarks, recovered: welcome.recovered });
  if (welcome.settings.keepPlaylist) addToPlaylist(playlist);
  followSettings();
  followOverlays();
  followCameras();
  keepPlaylist();
  keepForRecovery();
  followAddresses();
  followLibrary();
  await followSite();
  refreshShares().catch(reportError);
  refreshJobs().catch(reportError);
  for (const file of welcome.setAside) notify(ui().words.t('app.set-aside', { file }), true);
  await player.setSynced(welcome.launch.paths.length === 0);
  const launched = launch(welcome.launch);
  setUi({ phase: 'ready' });
  await launched;
  const { startLayout } = site();
  if (startLayout !== null && welcome.launch.paths.length === 0) await execute('open-layout', [startLayout]);
  // A wall has no bar to offer it on, and often nobody to ask.
  if (ui().wall && ui().recovered && player.all.length === 0) {
    await execute('recover', []);
    if (player.lead) await execute('play', []);
  }
}

/** Connects the page to the engine, the keyboard and the shell, and does what the command line asked. */
export async function boot(): Promise<void> {
  if (!canShowVideo()) return setUi({ phase: 'unsupported' });
  addEventListener('error', (event) =>
    logError(event.error instanceof Error ? String(event.error.stack) : event.message),
  );
  addEventListener('unhandledrejection', (event) =>
    logError(event.reason instanceof Error ? String(event.reason.stack) : messageOf(event.reason)),
  );
  addEventListener('contextmenu', (event) => event.target instanceof HTMLInputElement || event.preventDefault());
  document.addEventListener('fullscreenchange', () => setUi({ fullscreen: document.fullscreenElement !== null }));
  listenForHotkeys(window);
  listenForGamepads();
  addEventListener('pagehide', closeOtherWindows);
  player.onEnd = (transport) => void carryOn(transport).catch(reportError);
  if (desktop) keepOnTop(desktop);
  acceptDroppedFiles();
  if (desktop?.hasScreenMenu) keepNativeMenu(desktop);

  const started = start().catch(reportError);
  // A command sent the moment the window appears is meant for the footage that is being opened.
  windowApi.run = (command, args) => started.then(() => execute(command, args));
  desktop?.onCommand((words) => void started.then(() => run(...(words as [never]))));
  windowApi.launch = (next) => started.then(() => launch(next));
  windowApi.motionProgress = showMotionProgress;
  windowApi.libraryChanged = refreshLibrary;
  followDownloads();
  windowApi.jobChanged = showJob;
  windowApi.report = (problem) => reportError(fromProblem(problem));
  windowApi.demoProgress = (done) => ui().demoProgress !== null && setUi({ demoProgress: done });

  await engineGone;
  setUi({ phase: 'disconnected' });
  player.close(...player.all);
  closeOtherWindows();
  window.close();
}
