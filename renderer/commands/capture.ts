import { SERIES_LIMITS } from '../../common/api/commands.ts';
import { NAME_FIELDS, settingsSchema } from '../../common/api/settings.ts';
import { YaguraError } from '../../common/errors.ts';
import { pickPaths } from '../app/picking.ts';
import { player } from '../app/player.ts';
import { changeSettings, notify, setUi, ui } from '../app/store.ts';
import { activeWindow } from '../app/windows.ts';
import { captureFrame, pictureOf, shownFrame } from '../capture/capture.ts';
import { pngBlob } from '../capture/picture.ts';
import { Series, type SeriesPlan } from '../capture/series.ts';
import { findTile, type Handlers, holding, pictureTile, requireTile, setting, tileHasFootage } from './command.ts';

const showsPicture = (number?: number): boolean => findTile(number)?.showing.state === 'picture';
const enabled = (): boolean => showsPicture();

async function copy(): Promise<void> {
  const tile = pictureTile();
  const png = pictureOf(tile, shownFrame(tile)).then(pngBlob);
  // The browser allows it only just after a key or a click, so it is asked before the picture is ready.
  const written = activeWindow()
    .navigator.clipboard.write([new ClipboardItem({ 'image/png': png })])
    .then(
      () => true,
      () => false,
    );
  await png;
  if (!(await written)) throw new YaguraError('no-clipboard');
  notify(ui().words.t('capture.copied'));
}

async function startSeries(plan: SeriesPlan): Promise<void> {
  const tile = requireTile();
  const series = new Series(tile, plan);
  ui().series?.stop();
  setUi({ series });
  if (plan.pictures > 1) await player.transportOf(tile).play();
}

export const capture = {
  capture: {
    enabled: showsPicture,
    async run(number) {
      const tile = pictureTile(number);
      const frame = shownFrame(tile);
      const output = await captureFrame(tile, frame);
      notify(ui().words.t('app.saved', { file: output }));
      return { output, frame };
    },
  },
  'capture-as': setting('captureAs'),
  'capture-format': setting('captureFormat'),
  'capture-folder': {
    run(path) {
      const back = ui().dialog;
      const use = ([captureFolder]: string[]) => (setUi({ dialog: back }), changeSettings({ captureFolder }));
      return path
        ? changeSettings({ captureFolder: path })
        : pickPaths({ picks: 'folder', title: 'command.capture-folder', use });
    },
  },
  'capture-name': {
    run(captureName) {
      if (!settingsSchema.shape.captureName.safeParse(captureName).success)
        throw new YaguraError('bad-name', { fields: NAME_FIELDS.map((field) => `{${field}}`).join(' ') });
      return changeSettings({ captureName });
    },
  },
  'capture-series': {
    enabled: () => enabled() && tileHasFootage(),
    run: (every?: number, unit?: SeriesPlan['unit'], pictures: number = SERIES_LIMITS.pictures) =>
      every && unit ? startSeries({ every, unit, pictures }) : setUi({ dialog: { kind: 'series' } }),
  },
  'stop-capture': { enabled: () => ui().series !== null, run: () => ui().series?.stop() },
  'copy-picture': { enabled, run: copy },
  print: {
    enabled,
    run: holding((...words: string[]) =>
      setUi({
        dialog: { kind: 'print', tile: pictureTile(), frame: shownFrame(pictureTile()), note: words.join(' ') },
      }),
    ),
  },
} satisfies Partial<Handlers>;
