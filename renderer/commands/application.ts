import { listCommands, parseCommand } from '../../common/api/commands.ts';
import { SETTING_PAGES } from '../../common/api/settings.ts';
import { activeOf } from '../../common/dewarp/aim.ts';
import { circleInPixels } from '../../common/dewarp/request.ts';
import { formatInstant } from '../../common/time/format.ts';
import { type ReadingMs, toEpoch } from '../../common/time/units.ts';
import { engine } from '../app/engine.ts';
import { player } from '../app/player.ts';
import { changeSettings, setUi, ui } from '../app/store.ts';
import { dewarpNow } from '../dewarp/dewarping.ts';
import type { Tile } from '../player/tile.ts';
import { type Handlers, isWatching, setting, switchOf, unlessLocked } from './command.ts';
import { assignKey } from './hotkeys.ts';

const instant = (reading: ReadingMs, offsetMinutes: number) =>
  formatInstant(toEpoch(reading, offsetMinutes), offsetMinutes);

function describeTile(tile: Tile) {
  const { shownReading, showing, view, live } = tile;
  const problem = tile.problem ?? live?.problem ?? null;
  const stopped = live && !tile.footage && /^(lost|failed|ended)$/.test(live.state) && live.state;
  return {
    tile: player.grid.slotOf(tile) + 1,
    ...tile.source,
    held: undefined,
    live: live && {
      state: live.state,
      held: Boolean(tile.footage),
      protocol: live.protocol,
      fps: live.fps,
      bitRate: Math.round(live.bitRate),
      delayMs: showing.live ? Math.round(showing.live.delayMs) : null,
      cameraAheadMs: live.cameraAheadMs,
      steps: live.steps.map(({ at, byMs }) => ({ time: formatInstant(at, tile.offsetMinutes), byMs })),
    },
    state: stopped ? stopped : tile.problem ? 'failed' : tile.soundOnly ? 'sound' : showing.state,
    playing: live && !tile.footage ? live.state === 'live' : player.transportOf(tile).playing,
    frame: tile.problem ? null : showing.frame,
    time: shownReading === null ? null : instant(shownReading, tile.offsetMinutes),
    offsetMs: tile.correctionMs,
    deinterlace: view.deinterlace,
    view,
    motion: { region: tile.motion.region, sensitivity: tile.motion.sensitivity },
    dewarp: tile.dewarped
      ? {
          ...dewarpNow(tile),
          circle: circleInPixels(tile.dewarp!.circle, tile.video ?? { width: 0, height: 0 }),
          active: activeOf(tile.dewarp!) + 1,
          scanning: tile.turning?.scan ?? false,
          drawnBy: player.projector.painter,
        }
      : null,
    smoothed: showing.smoothed ?? false,
    decoder: showing.decoder,
    error: problem && ui().words.problem(problem),
  };
}

function state() {
  const { transport, grid, lead } = player;
  const { volume, muted, skipGaps } = ui().settings;
  const at = (positionMs: ReadingMs) => lead && instant(lead.readingAt(positionMs), lead.offsetMinutes);
  return {
    playing: transport.playing || isWatching(),
    rate: transport.clock.rate,
    time: at(transport.positionMs),
    loop: transport.loop && { from: at(transport.loop.from), to: at(transport.loop.to) },
    sync: player.synced,
    aligned: player.aligned,
    skipGaps,
    layout: grid.pane.layout,
    windows: grid.panes.map(({ layout }) => ({ layout })),
    overlays: ui().settings.overlays,
    motionOnly: ui().motionOnly,
    capturing: ui().series !== null,
    selected: grid.selected + 1,
    enlarged: grid.enlarged,
    volume,
    muted,
    tiles: grid.tiles.map(describeTile),
    playlist: ui().playlist.map((source) => (ui().missing.has(source.path) ? { ...source, missing: true } : source)),
    recent: ui().recent,
  };
}

export const application = {
  list: { run: () => listCommands((id) => ui().words.t(`command.${id}`)) },
  state: { run: state },
  quit: { run: () => engine.quit() },
  language: setting('language'),
  decoder: setting('decoder'),
  'hardware-decoding': switchOf('hardwareDecoding'),
  settings: { run: unlessLocked((page = 'general') => setUi({ dialog: { kind: 'settings', page } })) },
  restore: { run: (page) => changeSettings(SETTING_PAGES[page]) },
  hotkey: {
    async run(key, command, ...words) {
      const losers = await assignKey(key, [parseCommand(command, words).id, ...words]);
      return { takenFrom: losers.map((call) => call.join(' ')) };
    },
  },
  palette: { run: () => setUi({ dialog: { kind: 'palette' } }) },
  hotkeys: { run: () => setUi({ dialog: { kind: 'hotkeys' } }) },
  about: { run: () => setUi({ dialog: { kind: 'about' } }) },
} satisfies Partial<Handlers>;
