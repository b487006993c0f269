import { fromProblem, YaguraError } from '../../common/errors.ts';
import { WHOLE_PICTURE } from '../../common/motion.ts';
import { KIND_OF, type OverlayKind } from '../../common/overlays.ts';
import { fileName } from '../../common/recording.ts';
import { formatInstant } from '../../common/time/format.ts';
import { toEpoch } from '../../common/time/units.ts';
import { reading } from '../app/picking.ts';
import { player } from '../app/player.ts';
import { changeSettings, notify, setUi, ui } from '../app/store.ts';
import { changeQuery, clearMotion, eventsOf, searchMotion } from '../motion/search.ts';
import { goToSale, salesOf } from '../overlays/sales.ts';
import { loadOverlays, readyOverlays } from '../overlays/scene.ts';
import type { Tile } from '../player/tile.ts';
import {
  findTile,
  focusSoon,
  type Handlers,
  nth,
  pictureTile,
  requireTile,
  showPanel,
  tileHasFootage,
  tileHasPictures,
  toggle,
} from './command.ts';

const enabled = (): boolean => tileHasPictures() && tileHasFootage();
const recorded = () => (requireTile(), pictureTile());
const hasEvents = (): boolean => Boolean(findTile()?.motion.events?.length);
const timeIn = (tile: Tile, elapsedMs: number): string =>
  formatInstant(toEpoch(tile.recordedAt(elapsedMs), tile.offsetMinutes), tile.offsetMinutes);

function setOverlays(kinds: OverlayKind[], on: boolean): Promise<unknown> {
  const others = ui().settings.overlays.filter((kind) => !kinds.includes(kind));
  const overlays = on ? [...others, ...kinds] : others;
  setUi({ demoOverlays: ui().demoOverlays.filter((kind) => !kinds.includes(kind)) });
  const chosen = overlays.filter((kind) => !ui().demoOverlays.includes(kind));
  return Promise.all([changeSettings({ overlays }, { overlays: chosen }), readyOverlays()]).then(() => undefined);
}

/** Whoever adds a file wants to see it, so the kinds that it brings are switched on. */
async function addOverlay(path: string): Promise<void> {
  const tile = recorded();
  await loadOverlays(tile);
  const [before, known] = [tile.overlayFiles, Map.groupBy(tile.overlays?.marks ?? [], ({ type }) => KIND_OF[type])];
  tile.overlayFiles = [...new Set([...before, path])];
  await loadOverlays(tile, true);
  const { marks = [], files = [], problems = [] } = tile.overlays ?? {};
  const problem =
    problems.find(({ values }) => values.file === fileName(path)) ??
    (files.includes(path) ? undefined : problems.at(-1));
  if (!files.includes(path)) {
    tile.overlayFiles = before;
    await loadOverlays(tile, true);
    throw problem ? fromProblem(problem) : new YaguraError('overlay-empty', { file: fileName(path) });
  }
  if (problem) notify(ui().words.problem(problem), true);
  const kinds = [...Map.groupBy(marks, ({ type }) => KIND_OF[type])];
  const grown = kinds.filter(([kind, own]) => own.length > (known.get(kind)?.length ?? 0));
  await setOverlays(
    (grown.length > 0 ? grown : kinds).map(([kind]) => kind),
    true,
  );
}

const describeEvents = (tile: Tile) => ({
  events: (tile.motion.events ?? []).map(({ from, to }) => ({ from: timeIn(tile, from), to: timeIn(tile, to) })),
});

function toEvent(way: number): Promise<void> {
  const tile = requireTile();
  const transport = player.transportOf(tile);
  // During play, "previous" means the one before that which has just begun.
  const elapsedMs = transport.positionMs - tile.originMs - (transport.playing && way < 0 ? 1000 : 0);
  const event =
    way > 0
      ? eventsOf(tile).find(({ from }) => from > elapsedMs)
      : eventsOf(tile).findLast(({ from }) => from < elapsedMs);
  if (!event) throw new YaguraError('no-more');
  return transport.seek(tile.originMs + event.from);
}

/** Overlays, point-of-sale rows and motion search. */
export const analysis = {
  overlay: {
    checked: (kind) => ui().settings.overlays.includes(kind),
    run: (kind, word) => setOverlays([kind], word ? word === 'on' : !ui().settings.overlays.includes(kind)),
  },
  'add-overlay': { enabled, run: reading('picker.overlay', addOverlay) },
  'find-sale': {
    enabled,
    async run(...words) {
      const tile = requireTile();
      setUi({ saleSearch: words.join(' ') });
      await Promise.all([showPanel('overlays'), loadOverlays(tile)]);
      if (!tile.overlays?.marks.some(({ type }) => type === 'pos'))
        throw new YaguraError('no-sales', { file: tile.name });
      if (words.length === 0) focusSoon('sale-search');
      return salesOf(tile).map(({ from, text }) => ({ time: timeIn(tile, from), text }));
    },
  },
  'go-to-sale': {
    run: (number) =>
      Promise.all([
        goToSale(requireTile(), nth(salesOf(requireTile()), number, 'no-sale')),
        setOverlays(['pos'], true),
      ]).then(() => undefined),
  },
  'motion-search': {
    enabled,
    async run() {
      const tile = recorded();
      await Promise.all([showPanel('motion'), searchMotion(tile)]);
      return describeEvents(tile);
    },
  },
  'motion-region': {
    enabled,
    checked: () => ui().tool === 'motion-region',
    async run(region) {
      const tile = recorded();
      setUi({ tool: region || ui().tool === 'motion-region' ? null : 'motion-region' });
      await Promise.all([
        showPanel('motion'),
        region && changeQuery(tile, { region: region === 'all' ? WHOLE_PICTURE : region }),
      ]);
    },
  },
  sensitivity: { run: (sensitivity) => changeQuery(recorded(), { sensitivity }) },
  'next-motion': { enabled: hasEvents, run: () => toEvent(1) },
  'previous-motion': { enabled: hasEvents, run: () => toEvent(-1) },
  'go-to-motion': {
    run: (number) =>
      player
        .transportOf(requireTile())
        .seek(requireTile().originMs + nth(eventsOf(requireTile()), number, 'no-event').from),
  },
  'motion-only': {
    ...toggle(
      () => ui().motionOnly,
      (motionOnly) => {
        if (motionOnly && !player.loaded.some(({ motion }) => motion.events?.length))
          throw new YaguraError('no-motion', { file: requireTile().name });
        setUi({ motionOnly });
      },
    ),
    enabled: () => ui().motionOnly || hasEvents(),
  },
  'clear-motion': {
    enabled: () => Boolean(findTile()?.motion.events) || typeof findTile()?.motion.progress === 'number',
    run: () => clearMotion(requireTile()),
  },
} satisfies Partial<Handlers>;
