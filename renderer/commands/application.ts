import { listCommands } from '../../common/api/commands.ts';
import { formatInstant } from '../../common/time/format.ts';
import { type ReadingMs, toEpoch } from '../../common/time/units.ts';
import { engine } from '../app/engine.ts';
import { player } from '../app/player.ts';
import { changeSettings, setUi, ui } from '../app/store.ts';
import type { Tile } from '../player/tile.ts';
import type { Handlers } from './command.ts';

const instant = (reading: ReadingMs, offsetMinutes: number) =>
  formatInstant(toEpoch(reading, offsetMinutes), offsetMinutes);

function describeTile(tile: Tile) {
  const { shownReading, showing, problem, deinterlace } = tile;
  return {
    tile: player.grid.slotOf(tile) + 1,
    ...tile.source,
    state: problem ? 'failed' : tile.soundOnly ? 'sound' : showing.state,
    playing: player.transportOf(tile).playing,
    frame: problem ? null : showing.frame,
    time: shownReading === null ? null : instant(shownReading, tile.offsetMinutes),
    offsetMs: tile.correctionMs,
    deinterlace,
    decoder: showing.decoder,
    error: problem && ui().words.problem(problem),
  };
}

function state() {
  const { transport, grid, lead } = player;
  const { volume, muted, skipGaps } = ui().settings;
  const at = (positionMs: ReadingMs) => lead && instant(lead.readingAt(positionMs), lead.offsetMinutes);
  return {
    playing: transport.playing,
    rate: transport.clock.rate,
    time: at(transport.positionMs),
    loop: transport.loop && { from: at(transport.loop.from), to: at(transport.loop.to) },
    sync: player.synced,
    aligned: player.aligned,
    skipGaps,
    layout: grid.layout,
    selected: grid.selected + 1,
    enlarged: grid.enlarged,
    volume,
    muted,
    tiles: grid.tiles.map(describeTile),
    playlist: ui().playlist,
  };
}

export const application = {
  list: { run: () => listCommands((id) => ui().words.t(`command.${id}`)) },
  state: { run: state },
  quit: { run: () => engine.quit() },
  language: {
    run: (language) => changeSettings({ language }),
    checked: (language) => ui().settings.language === language,
  },
  decoder: { run: (decoder) => changeSettings({ decoder }), checked: (decoder) => ui().settings.decoder === decoder },
  settings: { run: () => setUi({ dialog: { kind: 'settings' } }) },
  hotkeys: { run: () => setUi({ dialog: { kind: 'hotkeys' } }) },
  about: { run: () => setUi({ dialog: { kind: 'about' } }) },
} satisfies Partial<Handlers>;
