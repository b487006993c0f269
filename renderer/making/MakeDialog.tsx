import { ArrowUp, X } from 'lucide-react';
import { useState } from 'react';
import { CONTAINERS, FORMATS, type MakingKind } from '../../common/api/making.ts';
import { toProblem } from '../../common/errors.ts';
import { fileName, sourceKey } from '../../common/recording.ts';
import type { MessageKey } from '../../locales/translator.ts';
import { usePlayer } from '../app/player.ts';
import { useWords } from '../app/store.ts';
import { IconButton } from '../controls/CommandButton.tsx';
import { Confirm, Modal } from '../dialogs/Modal.tsx';
import '../live/live.css';
import { canTake, type Field, fieldsOf, type Form, METHODS, recordedTiles, SOURCE_CHOICES, tilesOf } from './form.ts';
import './making.css';
import { chosenRanges } from './marks.ts';
import { askAndStart } from './start.ts';

/** A longer list is chosen from with the playlist's filter. */
const MOST_LISTED = 200;
const TEXTS = [
  'fitMb',
  'size',
  'frameRate',
  'bitRate',
  'quality',
  'keyframeSeconds',
  'speed',
  'seconds',
  'splitMb',
  'splitSeconds',
  'password',
  'note',
] as const;
const SWITCHES = [
  'marked',
  'joined',
  'sound',
  'closeGaps',
  'byHand',
  'keepOverlaps',
  'timestamp',
  'overlays',
  'view',
  'deinterlace',
  'motionOnly',
  'mosaic',
  'zip',
  'originals',
] as const;
const CODEC_NAMES = { h264: 'H.264', h265: 'H.265', mjpeg: 'MJPEG' };

function Files({
  form: { files },
  ordered,
  change,
}: {
  form: Form;
  ordered: boolean;
  change: (changes: Partial<Form>) => void;
}) {
  const { t } = useWords();
  return (
    <ol className="make-files">
      {files.map((source, i) => (
        <li key={sourceKey(source)}>
          <span title={source.path}>
            {fileName(source.path)}{' '}
            {source.more && <small className="dim">{t('job.more', { files: source.more.length })}</small>}
          </span>
          {ordered && (
            <IconButton
              label={t('make.earlier')}
              icon={<ArrowUp />}
              disabled={i === 0}
              onPress={() => change({ files: files.toSpliced(i - 1, 2, source, files[i - 1]!) })}
            />
          )}
          <IconButton
            label={t('make.leave-out')}
            icon={<X />}
            disabled={files.length === 1}
            onPress={() => change({ files: files.toSpliced(i, 1) })}
          />
        </li>
      ))}
    </ol>
  );
}

export function MakeDialog({ making: kind, form: initial }: { making: MakingKind; form: Form }) {
  const { t, problem } = useWords();
  const selected = usePlayer().grid.selectedTile;
  const [form, setForm] = useState(initial);
  const [error, setError] = useState<string | null>(null);
  const change = (changes: Partial<Form>) => {
    setForm({ ...form, ...changes });
    setError(null);
  };
  const fields = fieldsOf(kind, form);
  const label = (name: Field) => t(`make.${name}` as MessageKey, { ranges: chosenRanges().length });
  const select = (name: 'sources' | 'format' | 'method' | 'codec', options: (readonly [string, string])[]) =>
    (name === 'sources' || fields.has(name)) && (
      <label data-wide={name === 'sources' || name === 'method' || undefined}>
        {label(name)}
        <select
          data-first={name === 'sources' || undefined}
          value={form[name]}
          onChange={({ target }) => change({ [name]: target.value })}
        >
          {options.map(([value, text]) => (
            <option key={value} value={value}>
              {text}
            </option>
          ))}
        </select>
      </label>
    );
  const counts = { tile: selected?.name ?? '', tiles: recordedTiles().length, files: form.files.length };
  const [masks, mutes] = (['masks', 'mutes'] as const).map((name) =>
    tilesOf(form)
      .flatMap(({ edits }) => edits[name].length)
      .reduce((a, b) => a + b, 0),
  ) as [number, number];
  const hints = [
    fields.has('method') && t(`method-hint.${kind === 'export' && form.method === 'exact' ? 'evidence' : form.method}`),
    masks + mutes > 0 && t('make.hiding', { masks, mutes }),
  ];
  return (
    <Modal
      title={t(`job-kind.${kind}`)}
      size="medium"
      actions={<Confirm label={t('make.save')} />}
      onSubmit={() => void askAndStart(kind, form).catch((refusal: unknown) => setError(problem(toProblem(refusal))))}
    >
      <div className="make-fields">
        {select(
          'sources',
          SOURCE_CHOICES.filter((each) => canTake(kind, each)).map((each) => [each, t(`make-sources.${each}`, counts)]),
        )}
        {select(
          'method',
          METHODS.map((each) => [each, t(`method.${each}`)]),
        )}
        {select(
          'format',
          (kind === 'convert' ? FORMATS : CONTAINERS).map((each) => [each, t(`make-format.${each}`)]),
        )}
        {select('codec', Object.entries(CODEC_NAMES))}
        {TEXTS.filter((name) => fields.has(name)).map((name) => (
          <label key={name} data-wide={name === 'note' || undefined}>
            {label(name)}
            <input
              type={name === 'password' ? 'password' : 'text'}
              autoComplete="off"
              maxLength={name === 'note' ? 2000 : 256}
              placeholder={name === 'size' ? '1280x720' : '–'}
              value={form[name]}
              onChange={({ target }) => change({ [name]: target.value })}
            />
          </label>
        ))}
      </div>
      {form.sources === 'playlist' && form.files.length <= MOST_LISTED && (
        <Files form={form} ordered={fields.has('byHand') && form.byHand} change={change} />
      )}
      <div className="make-switches">
        {SWITCHES.filter((name) => fields.has(name)).map((name) => (
          <label key={name} className="check">
            <input type="checkbox" checked={form[name]} onChange={() => change({ [name]: !form[name] })} />
            {label(name)}
          </label>
        ))}
      </div>
      <p className={`address-answer ${error ? 'danger' : 'dim'}`} role={error ? 'alert' : 'status'}>
        {error ?? hints.filter(Boolean).join(' ')}
      </p>
    </Modal>
  );
}
