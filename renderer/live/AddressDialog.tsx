import { X } from 'lucide-react';
import { useEffect, useRef, useState } from 'react';
import { deviceAddress, type Maker, makerAddress, MAKERS, parseAddress, TRANSPORTS } from '../../common/address.ts';
import type { Entry, Equipment, LiveStatus } from '../../common/api/live.ts';
import { toProblem } from '../../common/errors.ts';
import { isAddress } from '../../common/recording.ts';
import type { Translator } from '../../locales/translator.ts';
import { engine } from '../app/engine.ts';
import { reportError, useWords } from '../app/store.ts';
import { IconButton } from '../controls/CommandButton.tsx';
import { codecName } from '../details/names.ts';
import { closeDialog, Confirm, Modal } from '../dialogs/Modal.tsx';
import type { Tile } from '../player/tile.ts';
import { addPaths, reopen } from '../playlist/opening.ts';
import { forgetAddress } from './addresses.ts';
import './live.css';

/** Until `remember` is touched, a remembered password is left as it is. */
type Form = Required<Omit<Entry, 'remember'>> & Pick<Entry, 'remember'>;

const EMPTY: Form = { address: '', user: '', password: '', transport: 'tcp', remember: undefined };

function describe({ path, video, audio, fps }: LiveStatus, { t }: Translator): string {
  if (path) return t('address.is-file');
  const parts = [
    codecName(video!.codec),
    `${video!.width}×${video!.height}`,
    fps > 0 && t('pace.times', { rate: Math.round(fps) }),
    audio && codecName(audio.codec),
  ];
  return t('address.works', { found: parts.filter(Boolean).join(', ') });
}

/** A login in an address moves to its own fields, where the password is not on show. */
function withLoginApart(form: Form): Form {
  try {
    const { url, user, password } = parseAddress(form.address);
    return { ...form, address: url, user: user || form.user, password: password || form.password };
  } catch {
    return form;
  }
}

const hostIn = (address: string): string => /^(?:\w+:\/\/)?([^/?\s]*)/.exec(address.trim())![1]!;

function Template({ address, onAddress }: { address: string; onAddress: (address: string) => void }) {
  const { t } = useWords();
  const [choice, setChoice] = useState({ maker: '', channel: 1, second: false });
  const choose = (changes: Partial<typeof choice>) => {
    const { maker, channel, second } = { ...choice, ...changes };
    setChoice({ maker, channel, second });
    if (maker) onAddress(makerAddress(maker as Maker, hostIn(address), channel || 1, second));
  };
  return (
    <div className="form-row">
      <label>
        {t('address.maker')}
        <select value={choice.maker} onChange={(event) => choose({ maker: event.target.value })}>
          <option value="">{t('address.no-maker')}</option>
          {Object.keys(MAKERS).map((maker) => (
            <option key={maker}>{maker}</option>
          ))}
        </select>
      </label>
      <label>
        {t('details.channel')}
        <input
          type="number"
          min={1}
          max={256}
          disabled={!choice.maker || !MAKERS[choice.maker as Maker][0].includes('{')}
          value={choice.channel || ''}
          onChange={(event) => choose({ channel: Number(event.target.value) })}
        />
      </label>
      <label>
        {t('live.stream')}
        <select
          disabled={!choice.maker}
          value={Number(choice.second)}
          onChange={(event) => choose({ second: event.target.value === '1' })}
        >
          <option value={0}>{t('address.main')}</option>
          <option value={1}>{t('address.second')}</option>
        </select>
      </label>
    </div>
  );
}

function Known({ onChoose }: { onChoose: (entry: Entry) => void }) {
  const { t } = useWords();
  const [history, setHistory] = useState<Entry[]>([]);
  const [cameras, setCameras] = useState<Equipment['cameras']>([]);
  useEffect(() => {
    engine.addresses().then(setHistory, reportError);
    engine.equipment().then((found) => setCameras(found.cameras), reportError);
  }, []);
  const forget = (address: string) => forgetAddress(address).then(setHistory, reportError);
  const earlier = history.filter(({ address }) => !address.startsWith('device:'));
  return (
    <>
      {cameras.length > 0 && <h3>{t('address.device')}</h3>}
      {cameras.map(({ name, label }) => (
        <button
          key={name}
          type="button"
          className="button address-entry"
          onClick={() => onChoose({ address: deviceAddress(name) })}
        >
          {label}
        </button>
      ))}
      {earlier.length > 0 && <h3>{t('address.history')}</h3>}
      <div className="address-history">
        {earlier.map((entry) => (
          <div key={entry.address}>
            <button
              type="button"
              className="button address-entry"
              title={entry.address}
              onClick={() => onChoose(entry)}
            >
              {entry.address}
            </button>
            <IconButton label={t('command.forget-address')} icon={<X />} onPress={() => void forget(entry.address)} />
          </div>
        ))}
      </div>
    </>
  );
}

/** With a `tile`, it changes that tile's address or login. The password goes straight to the engine, and is no command's argument. */
export function AddressDialog({ tile }: { tile?: Tile }) {
  const words = useWords();
  const { t } = words;
  const [form, setForm] = useState(() => withLoginApart({ ...EMPTY, address: tile?.source.path ?? '' }));
  const [answer, setAnswer] = useState<{ text: string; tone: 'dim' | 'good' | 'danger' } | null>(null);
  const turn = useRef(0);
  const change = (changes: Partial<Form>) => {
    turn.current++;
    setAnswer(null);
    setForm((before) => ({ ...before, ...changes }));
  };
  useEffect(() => {
    const own = (history: Entry[]) => history.find(({ address }) => address === tile?.source.path);
    engine.addresses().then(
      (history) =>
        setForm((before) => ({
          ...before,
          transport: own(history)?.transport ?? before.transport,
          remember: own(history)?.remember ?? before.remember,
        })),
      reportError,
    );
  }, [tile]);

  // A bare host or number means a camera.
  const entry = {
    ...form,
    address: isAddress(form.address.trim().replace(/^["'<]/, '')) ? form.address : `rtsp://${form.address.trim()}`,
  };
  const attempt = (work: Promise<string | undefined>) => {
    const own = ++turn.current;
    const tell = (tone: 'good' | 'danger') => (text?: string) =>
      own === turn.current && text && setAnswer({ text, tone });
    work.then(tell('good'), (error: unknown) => tell('danger')(words.problem(toProblem(error))));
  };
  const test = () => {
    setAnswer({ text: t('live.connecting'), tone: 'dim' });
    attempt(engine.testAddress(entry).then((status) => describe(status, words)));
  };
  const open = async () => {
    const path = await engine.enterAddress(entry);
    closeDialog();
    await (tile ? reopen([[tile, { path, channel: 1 }]]) : addPaths([path])).catch(reportError);
    return undefined;
  };
  const text = (name: 'address' | 'user' | 'password') => ({
    value: form[name],
    autoComplete: 'off',
    spellCheck: false,
    onChange: (event: { target: HTMLInputElement }) => change({ [name]: event.target.value }),
  });
  const empty = form.address.trim() === '';
  const actions = (
    <>
      <button type="button" className="button filled modal-aside" disabled={empty} onClick={test}>
        {t('address.test')}
      </button>
      <Confirm label={t('address.open')} disabled={empty} />
    </>
  );
  return (
    <Modal title={t('address.title')} size="medium" actions={actions} onSubmit={() => attempt(open())}>
      <div className="form-row">
        <label>
          {t('address.field')}
          <input
            data-first={tile ? undefined : true}
            type="text"
            placeholder="rtsp://192.168.1.64/stream1"
            {...text('address')}
            onBlur={() => setForm(withLoginApart)}
          />
        </label>
      </div>
      <Template
        address={withLoginApart(form).address}
        onAddress={(address) => change({ ...withLoginApart(form), address })}
      />
      <div className="form-row">
        <label>
          {t('address.user')}
          <input data-first={tile && !form.user ? true : undefined} type="text" maxLength={256} {...text('user')} />
        </label>
        <label>
          {t('address.password')}
          <input
            data-first
            type="password"
            maxLength={256}
            placeholder={form.remember ? t('address.remembered') : ''}
            {...text('password')}
          />
        </label>
        <label>
          {t('address.transport')}
          <select
            disabled={!/^rtsp:/i.test(entry.address)}
            value={form.transport}
            onChange={(event) => change({ transport: event.target.value as Form['transport'] })}
          >
            {TRANSPORTS.map((each) => (
              <option key={each} value={each}>
                {each.toUpperCase()}
              </option>
            ))}
          </select>
        </label>
      </div>
      <label className="check">
        <input type="checkbox" checked={form.remember ?? false} onChange={() => change({ remember: !form.remember })} />
        {t('address.remember')}
      </label>
      <p className={`address-answer ${answer?.tone ?? 'dim'}`} role={answer?.tone === 'danger' ? 'alert' : 'status'}>
        {answer?.text ?? t('address.hint')}
      </p>
      <Known
        onChoose={(known) => change(withLoginApart({ ...EMPTY, ...known, transport: known.transport ?? 'tcp' }))}
      />
    </Modal>
  );
}
