import { toNumber } from '../../common/api/command-shapes.ts';
import {
  CONTAINERS,
  type Format,
  hidesSomething,
  type Input,
  isOneOf,
  type Making,
  type MakingKind,
  MAKING_RANGES,
  PAINTED_OVERLAYS,
  PRESETS,
  type Recipe,
  SOUND_FORMATS,
} from '../../common/api/making.ts';
import { sizeSchema, SIDES } from '../../common/dewarp/request.ts';
import { YaguraError } from '../../common/errors.ts';
import { USUAL_SENSITIVITY, WHOLE_PICTURE } from '../../common/motion.ts';
import { type Source, sourceKey } from '../../common/recording.ts';
import { visibleRegion } from '../../common/view.ts';
import { player } from '../app/player.ts';
import { ui } from '../app/store.ts';
import { dewarpNow, fullSizeOf } from '../dewarp/dewarping.ts';
import type { Tile } from '../player/tile.ts';
import { listedFiles } from '../playlist/filter.ts';
import { chosenRanges, tilesInStep } from './marks.ts';

export const METHODS = ['exact', 'untouched', ...PRESETS, 'fit', 'custom'] as const;
export const SOURCE_CHOICES = ['selected', 'tiles', 'playlist'] as const;
const FIRST_CHOICES = {
  clip: ['tiles', 'selected'],
  export: ['tiles', 'selected'],
  merge: ['playlist', 'selected', 'tiles'],
  convert: ['selected', 'playlist', 'tiles'],
} as const;
const MOST_DEWARPED = 1920;

const USUAL = {
  sources: 'selected' as (typeof SOURCE_CHOICES)[number],
  /** Of the playlist, in the order chosen. */
  files: [] as Source[],
  format: 'mp4' as Format,
  method: 'exact' as (typeof METHODS)[number],
  codec: 'h264' as NonNullable<Recipe['codec']>,
  ...{
    size: '',
    frameRate: '',
    bitRate: '',
    quality: '',
    keyframeSeconds: '',
    fitMb: '25',
    speed: '',
    splitMb: '',
    splitSeconds: '',
    seconds: '',
  },
  ...{ marked: true, joined: false, sound: true, closeGaps: false, byHand: false, keepOverlaps: false },
  ...{ timestamp: false, overlays: false, view: false, deinterlace: false, motionOnly: false, mosaic: false },
  ...{ zip: false, password: '', originals: false, note: '' },
};
/** What a dialog holds. Numbers are as they were typed. */
export type Form = typeof USUAL;
export type Field = keyof Form;

const remembered: Partial<Record<MakingKind, Form>> = {};
export const remember = (kind: MakingKind, form: Form): Form => (remembered[kind] = { ...form, password: '' });

export const recordedTiles = (): Tile[] => tilesInStep().filter((tile) => !tile.live);

export function canTake(kind: MakingKind, sources: Form['sources']): boolean {
  const tile = player.grid.selectedTile;
  if (sources === 'selected') return Boolean(tile?.live ? kind === 'convert' && tile.video : tile?.footage);
  return sources === 'tiles'
    ? recordedTiles().length > 1
    : (kind === 'merge' || kind === 'convert') && listedFiles().length > 0;
}

/** The choices of last time, for the footage that is there now. */
export function formFor(kind: MakingKind): Form {
  const sources = FIRST_CHOICES[kind].find((each) => canTake(kind, each));
  if (!sources) throw new YaguraError('no-footage');
  const usual = {
    ...USUAL,
    closeGaps: kind === 'merge',
    method: kind === 'convert' ? ('everywhere' as const) : USUAL.method,
  };
  return { ...(remembered[kind] ?? usual), sources, files: listedFiles(), marked: true };
}

export function tilesOf({ sources, files, view }: Form): Tile[] {
  if (sources === 'selected') return [player.grid.selectedTile].filter((tile) => tile !== null);
  if (sources === 'playlist')
    return player.loaded.filter(({ source }) => files.some((file) => sourceKey(file) === sourceKey(source)));
  const tiles = recordedTiles();
  return tiles.filter((tile) => !view || !tiles.some(({ dewarped, partners }) => dewarped && partners.includes(tile)));
}

/** The fields that have a meaning, given the others. No other is shown or used. */
export function fieldsOf(kind: MakingKind, form: Form): Set<Field> {
  const [tiles, { sources, method }] = [tilesOf(form), form];
  const format = kind === 'export' ? 'mp4' : form.format;
  const [isVideo, hasPictures] = [isOneOf(CONTAINERS, format), !isOneOf(SOUND_FORMATS, format)];
  const [isLive, converts] = [tiles.some(({ live }) => live), kind === 'convert'];
  const changes = hasPictures && (!isVideo || method !== 'untouched');
  const isCustom = isVideo && method === 'custom';
  const marked = kind !== 'merge' && sources !== 'playlist' && !isLive && chosenRanges().length > 0;
  const splits = isVideo && method !== 'fit';
  const used: Partial<Record<Field, boolean>> = {
    format: kind !== 'export',
    method: isVideo,
    marked,
    joined:
      marked &&
      form.marked &&
      chosenRanges().length > 1 &&
      kind !== 'export' &&
      (tiles.length === 1 || (converts && form.mosaic)),
    ...{
      codec: isCustom,
      bitRate: isCustom && !form.quality,
      keyframeSeconds: isCustom,
      fitMb: isVideo && method === 'fit',
    },
    ...{ size: isCustom || (hasPictures && !isVideo), frameRate: isCustom || (hasPictures && !isVideo) },
    quality: (isCustom && !form.bitRate) || format === 'jpg',
    ...{
      sound: isVideo,
      closeGaps: isVideo && format !== 'avi',
      byHand: kind === 'merge' && sources === 'playlist',
      keepOverlaps: kind === 'merge',
    },
    ...{
      timestamp: changes,
      overlays: changes && kind !== 'merge' && !isLive,
      view: changes && kind !== 'merge' && sources !== 'playlist',
    },
    ...{
      deinterlace: changes && converts,
      speed: changes && converts,
      motionOnly: converts && hasPictures && !isLive,
      mosaic: changes && converts && sources === 'tiles',
    },
    ...{ splitMb: splits && kind !== 'clip', splitSeconds: splits && converts, seconds: isLive },
    ...{ zip: kind === 'export', password: kind === 'export' && form.zip, note: kind === 'export' },
    originals:
      kind === 'export' &&
      tiles
        .flatMap((tile) => [tile, ...(form.view ? tile.partners : [])])
        .every(({ edits }) => edits.masks.length + edits.mutes.length === 0),
  };
  return new Set((Object.keys(used) as Field[]).filter((name) => used[name]));
}

function viewOf(tile: Tile): Partial<Input> {
  const { rotation, flipX, flipY, aspect } = tile.view;
  if (tile.dewarped) {
    const partners = tile.partners.map(({ source, footage, edits: { masks, mutes } }, i) => ({
      masks,
      mutes,
      source,
      afterMs: footage ? tile.partners[i]!.originMs - tile.originMs : undefined,
    }));
    return { reshaping: { dewarp: dewarpNow(tile), size: fullSizeOf(tile, MOST_DEWARPED) }, partners };
  }
  const [placing, cell] = [player.projector.screenOf(tile)?.placing, player.grid.cellOf(tile)];
  const crop = tile.view.zoom > 1 && placing && cell ? visibleRegion(placing, cell) : undefined;
  const isPlain = !crop && !rotation && !flipX && !flipY && typeof aspect !== 'number';
  return isPlain
    ? {}
    : { framing: { crop, rotation, flipX, flipY, aspect: typeof aspect === 'number' ? aspect : undefined } };
}

function recipeOf(kind: MakingKind, form: Partial<Form>): Recipe {
  const { t } = ui().words;
  const number = (name: Field & keyof typeof MAKING_RANGES, unit = 1) => {
    if (!form[name]?.trim() && (name !== 'fitMb' || form.fitMb === undefined)) return undefined;
    const [value, { least, most }] = [toNumber(form[name]!), MAKING_RANGES[name]];
    if (!(value * unit >= least && value * unit <= most))
      throw new YaguraError('out-of-range', {
        name: t(`make.${name}`),
        least: least / unit,
        most: most / unit,
        value: `"${form[name]}"`,
      });
    return value * unit;
  };
  const [width, height] = (form.size ?? '').normalize('NFKC').split(/[x×*]/i).map(Number);
  const size = form.size?.trim() ? sizeSchema.safeParse({ width, height }).data : undefined;
  if (form.size?.trim() && !size) throw new YaguraError('bad-size', { ...SIDES });
  const { method = 'exact', format, sound, timestamp, mosaic, originals, keepOverlaps } = form;
  const shown = PAINTED_OVERLAYS.filter((each) => ui().settings.overlays.includes(each));
  return {
    ...{ format, sound, timestamp, mosaic, originals, keepOverlaps, size },
    codec: method === 'untouched' ? 'copy' : form.codec,
    preset: isOneOf(PRESETS, method) ? method : undefined,
    ...Object.fromEntries(
      (
        ['frameRate', 'quality', 'keyframeSeconds', 'fitMb', 'speed', 'splitMb', 'splitSeconds', 'seconds'] as const
      ).map((name) => [name, number(name)]),
    ),
    bitRate: number('bitRate', 1000),
    gaps: form.closeGaps ? 'close' : kind === 'merge' ? 'keep' : undefined,
    order: form.byHand ? 'given' : 'time',
    overlays: form.overlays ? (shown.length > 0 ? shown : PAINTED_OVERLAYS) : undefined,
  };
}

/** The job that a form asks for. A file that is open in a tile has that tile's masks, however it was chosen. */
export function makingOf(kind: MakingKind, whole: Form): Omit<Making, 'output' | 'replace'> {
  const form: Partial<Form> = Object.fromEntries([...fieldsOf(kind, whole)].map((name) => [name, whole[name]]));
  const tiles = tilesOf({ ...whole, view: form.view ?? false });
  const inputOf = (source: Source, tile?: Tile): Input => ({
    source: { ...source, held: undefined },
    deinterlace: form.deinterlace === true || (form.view && tile?.view.deinterlace),
    motion: form.motionOnly
      ? { region: tile?.motion.region ?? WHOLE_PICTURE, sensitivity: tile?.motion.sensitivity ?? USUAL_SENSITIVITY }
      : undefined,
    ...(tile && {
      correctionMs: tile.correctionMs,
      masks: isOneOf(SOUND_FORMATS, form.format ?? '') ? [] : tile.edits.masks,
      mutes: tile.edits.mutes,
      overlayFiles: tile.overlayFiles,
    }),
    ...(tile && !tile.live && kind !== 'merge' && { originMs: tile.originMs }),
    ...(tile && form.view && viewOf(tile)),
  });
  const inputs =
    whole.sources === 'playlist'
      ? whole.files.map((source) =>
          inputOf(
            source,
            tiles.find((tile) => sourceKey(tile.source) === sourceKey(source)),
          ),
        )
      : tiles.map((tile) => inputOf(tile.source, tile));
  if (inputs.length === 0) throw new YaguraError('no-footage');
  const recipe = recipeOf(kind, form);
  if (recipe.codec === 'copy' && inputs.some(hidesSomething)) throw new YaguraError('untouched-masked');
  return {
    kind,
    inputs,
    ranges: form.marked ? chosenRanges() : [],
    recipe,
    language: ui().words.language,
    password: form.password || undefined,
    note: form.note,
    bookmarks: kind === 'export' ? ui().bookmarks : undefined,
  };
}
