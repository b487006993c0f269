import { useEffect, useState } from 'react';
import { streamName } from '../../common/address.ts';
import { desktopSchema, type Equipment, type ShareRequest } from '../../common/api/live.ts';
import type { Reshaping } from '../../common/dewarp/request.ts';
import { toProblem, YaguraError } from '../../common/errors.ts';
import { toRegion } from '../../common/motion.ts';
import { engine } from '../app/engine.ts';
import { player } from '../app/player.ts';
import { changeSettings, reportError, ui, useWords } from '../app/store.ts';
import { cameraName } from '../capture/capture.ts';
import { dewarpNow, fullSizeOf } from '../dewarp/dewarping.ts';
import { closeDialog, Confirm, Modal } from '../dialogs/Modal.tsx';
import '../live/live.css';
import type { Tile } from '../player/tile.ts';
import { listedFiles } from '../playlist/filter.ts';
import { startShare } from './shares.ts';
import './shares.css';

const WHATS = ['tile', 'playlist', 'desktop', 'picked'] as const;
type What = (typeof WHATS)[number];

const MOST_SHARED = 1920;

/** Its views as they are now. */
function viewToShare(tile: Tile): Reshaping {
  if (tile.partners.length > 0) throw new YaguraError('rig-apart');
  return { dewarp: dewarpNow(tile), size: fullSizeOf(tile, MOST_SHARED) };
}

export function ShareDialog() {
  const { t, problem } = useWords();
  const [[tile, files]] = useState(
    () => [player.grid.selectedTile?.video ? player.grid.selectedTile : null, listedFiles()] as const,
  );
  const [equipment, setEquipment] = useState<Equipment | null>(null);
  const [form, setForm] = useState({
    what: (tile ? 'tile' : files.length > 0 ? 'playlist' : 'desktop') as What,
    name: '',
    loop: true,
    dewarped: true,
    screen: '1',
    area: '',
    pointer: true,
    sound: '',
    bind: ui().settings.shareInterface,
    password: '',
    push: '',
  });
  const [progress, setProgress] = useState<{ error: string | null; busy: boolean }>({ error: null, busy: false });
  useEffect(() => void engine.equipment().then(setEquipment, reportError), []);

  const { what } = form;
  const change = (changes: Partial<typeof form>) => {
    setForm({ ...form, ...changes });
    setProgress({ ...progress, error: null });
  };
  const field = (name: 'name' | 'screen' | 'area' | 'sound' | 'bind' | 'password' | 'push') => ({
    value: form[name],
    onChange: (event: { target: { value: string } }) => change({ [name]: event.target.value }),
  });
  const check = (name: 'loop' | 'pointer' | 'dewarped') => (
    <label className="check">
      <input type="checkbox" checked={form[name]} onChange={() => change({ [name]: !form[name] })} />
      {t(`share.${name}`)}
    </label>
  );
  const usualName =
    what !== 'tile' ? t(`share-name.${what}`) : tile!.live ? streamName(tile!.source.path) : cameraName(tile!);
  const possible = {
    tile: tile !== null,
    playlist: files.length > 0,
    desktop: equipment?.screens.length !== 0,
    picked: true,
  };

  function source(): ShareRequest['source'] {
    if (what === 'picked') return { kind: 'picked' };
    if (what === 'tile' && tile!.live) return { kind: 'live', address: tile!.source.path };
    if (what !== 'desktop')
      return { kind: 'files', sources: what === 'tile' ? [tile!.source] : files, loop: form.loop };
    const area = desktopSchema.shape.area.safeParse(form.area.trim() ? toRegion(form.area) : undefined);
    if (!area.success) throw new YaguraError('bad-area');
    return {
      kind: 'desktop',
      screen: Number(form.screen),
      area: area.data,
      pointer: form.pointer,
      sound: form.sound || undefined,
    };
  }
  async function start(): Promise<void> {
    const { bind, password, push } = form;
    setProgress({ error: null, busy: true });
    try {
      await startShare({
        source: source(),
        name: form.name.trim() || usualName.slice(0, 200),
        bind,
        password: password || undefined,
        push: push.trim() || undefined,
        reshaping: what === 'tile' && tile!.dewarped && form.dewarped ? viewToShare(tile!) : undefined,
      });
      closeDialog();
      await changeSettings({ shareInterface: bind });
    } catch (error) {
      setProgress({ error: problem(toProblem(error)), busy: false });
    }
  }

  const interfaces = equipment?.interfaces ?? [];
  return (
    <Modal
      title={t('share.title')}
      size="medium"
      onSubmit={() => void start()}
      actions={<Confirm label={t('share.start')} disabled={progress.busy || !possible[what]} />}
    >
      <div className="share-whats" role="radiogroup" aria-label={t('share.what')}>
        {WHATS.map((each) => (
          <label key={each} className="check">
            <input
              type="radio"
              name="what"
              disabled={!possible[each]}
              checked={each === what}
              onChange={() => change({ what: each })}
            />
            <span>{t(`share-what.${each}`, { tile: tile?.name ?? '–', files: files.length })}</span>
          </label>
        ))}
      </div>
      {(what === 'playlist' || (what === 'tile' && !tile!.live)) && check('loop')}
      {what === 'tile' && tile!.dewarped && check('dewarped')}
      {what === 'desktop' && (
        <>
          <div className="form-row">
            <label>
              {t('share.screen')}
              <select {...field('screen')}>
                {equipment?.screens.map(({ width, height }, i) => (
                  <option key={i} value={i + 1}>{`${i + 1}: ${width}×${height}`}</option>
                ))}
              </select>
            </label>
            <label>
              {t('share.area')}
              <input type="text" placeholder={t('share.area-hint')} {...field('area')} />
            </label>
            <label>
              {t('details.sound')}
              <select disabled={!equipment?.sounds.length} {...field('sound')}>
                <option value="">{t('details.none')}</option>
                {equipment?.sounds.map(({ name, label }) => (
                  <option key={name} value={name}>
                    {label}
                  </option>
                ))}
              </select>
            </label>
          </div>
          {check('pointer')}
        </>
      )}
      <div className="form-row">
        <label>
          {t('share.name')}
          <input data-first type="text" maxLength={200} placeholder={usualName} {...field('name')} />
        </label>
        <label>
          {t('share.interface')}
          <select {...field('bind')}>
            <option value="0.0.0.0">{t('share.everywhere')}</option>
            {[...new Set([...interfaces.map(({ address }) => address), form.bind])]
              .filter((address) => address !== '0.0.0.0')
              .map((address) => (
                <option key={address} value={address}>
                  {address.startsWith('127.')
                    ? t('share.this-computer')
                    : `${address} ${interfaces.find((each) => each.address === address)?.name ?? ''}`}
                </option>
              ))}
          </select>
        </label>
        <label>
          {t('address.password')}
          <input
            type="password"
            autoComplete="off"
            maxLength={256}
            placeholder={t('share.optional')}
            {...field('password')}
          />
        </label>
      </div>
      <div className="form-row">
        <label>
          {t('share.push')}
          <input type="text" spellCheck={false} placeholder={t('share.push-hint')} {...field('push')} />
        </label>
      </div>
      <p className={`address-answer ${progress.error ? 'danger' : 'dim'}`} role={progress.error ? 'alert' : 'status'}>
        {progress.error ?? t(progress.busy ? 'share.starting' : 'share.hint')}
      </p>
    </Modal>
  );
}
