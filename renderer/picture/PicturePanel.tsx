import { FlipHorizontal2, FlipVertical2, RotateCcw, RotateCw, ScanSearch, Undo2, ZoomIn, ZoomOut } from 'lucide-react';
import { toNumber } from '../../common/api/command-shapes.ts';
import { ADJUSTMENT_NAMES, ADJUSTMENTS, aspectSchema } from '../../common/view.ts';
import { useWords } from '../app/store.ts';
import { ASPECT_ITEMS, choice, labelOf } from '../commands/menus.ts';
import { run, statusOf } from '../commands/registry.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import { LabelledSlider } from '../controls/Slider.tsx';
import { Confirm, Field, Modal } from '../dialogs/Modal.tsx';
import { useEntry } from '../dialogs/use-entry.ts';
import type { Tile } from '../player/tile.ts';

export function AspectDialog({ tile }: { tile: Tile }) {
  const { t } = useWords();
  const { aspect } = tile.view;
  const { field, submit, refuse } = useEntry(() =>
    typeof aspect === 'number' ? `${Number(aspect.toFixed(3))}:1` : '5:4',
  );
  const apply = () =>
    aspectSchema.safeParse(toNumber(field.value)).success ? submit('aspect', field.value) : refuse(t('aspect.hint'));
  return (
    <Modal title={t('aspect.title')} onSubmit={apply} actions={<Confirm label={t('action.apply')} />}>
      <Field label={t('aspect.field')} hint={t('aspect.hint')} {...field} />
    </Modal>
  );
}

export function PicturePanel({ tile }: { tile: Tile }) {
  const words = useWords();
  const { t } = words;
  const { view } = tile;
  if (tile.soundOnly) return <p className="panel-empty">{t('error.sound-only', { file: tile.name })}</p>;
  return (
    <div className="panel-form panel-body">
      <div className="panel-tools">
        <CommandButton call={['magnify-area']} icon={<ScanSearch />} />
        <CommandButton {...choice('magnify', 'in')} icon={<ZoomIn />} />
        <CommandButton {...choice('magnify', 'out')} icon={<ZoomOut />} />
        <span className="panel-grow" />
        <CommandButton {...choice('rotate', 'left')} icon={<RotateCcw />} />
        <CommandButton {...choice('rotate', 'right')} icon={<RotateCw />} />
        <CommandButton {...choice('flip', 'horizontal')} icon={<FlipVertical2 />} />
        <CommandButton {...choice('flip', 'vertical')} icon={<FlipHorizontal2 />} />
      </div>
      {ADJUSTMENT_NAMES.map((name) => (
        <LabelledSlider
          key={name}
          label={t(`adjust.${name}`)}
          value={view[name]}
          valueText={
            name === 'hue' ? `${view[name]}°` : name === 'gamma' ? (view[name] / 100).toFixed(2) : `${view[name]}%`
          }
          min={ADJUSTMENTS[name].least}
          max={ADJUSTMENTS[name].most}
          step={5}
          marks={[ADJUSTMENTS[name].usual]}
          onChange={(value) => run('adjust', name, String(value))}
        />
      ))}
      <label className="panel-tools">
        <span className="panel-grow">{t('command.aspect')}</span>
        <select
          disabled={tile.dewarped}
          value={ASPECT_ITEMS.find(({ call }) => statusOf(call).checked)?.call[1]}
          onChange={(event) => run('aspect', event.target.value)}
        >
          {ASPECT_ITEMS.map((action) => (
            <option key={action.call[1]} value={action.call[1]}>
              {labelOf(action, words)}
            </option>
          ))}
        </select>
      </label>
      <label className="check">
        <input type="checkbox" checked={view.deinterlace} onChange={() => run('deinterlace')} />
        {t('command.deinterlace')}
      </label>
      <CommandButton call={['reset-picture']} icon={<Undo2 />} text />
    </div>
  );
}
