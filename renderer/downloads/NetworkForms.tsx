import { FileText, FolderOpen, X } from 'lucide-react';
import type { ReactNode } from 'react';
import {
  DOWNLOAD_LIMITS,
  listIn,
  type NetworkTask,
  SCOPES,
  SERVER_PROTOCOLS,
  type ServerTask,
  TEMPLATE_FIELDS,
  type WebTask,
} from '../../common/api/download-tasks.ts';
import { fileName } from '../../common/recording.ts';
import { useWords } from '../app/store.ts';
import { IconButton } from '../controls/CommandButton.tsx';
import { Select } from '../site/fields.tsx';
import { useFields } from './fields.tsx';

export type Pick = (name: 'folder' | 'addressFile' | 'keywordFile', picks: 'folder' | 'file') => void;

interface Props<Task> {
  task: Task;
  hasPassword: boolean;
  onChange: (task: Task) => void;
  pick: Pick;
}

const EXAMPLES = {
  http: 'https://nas.example/footage/',
  ftp: 'ftp://nas.example/footage/',
  webdav: 'https://nas.example/dav/footage/',
  s3: 'https://s3.example/bucket/footage/',
};
const PROTOCOL_NAMES = { http: 'HTTP', ftp: 'FTP / FTPS', webdav: 'WebDAV', s3: 'S3' };

function Section({ title, open, children }: { title: string; open?: boolean; children: ReactNode }) {
  return (
    // A field that is refused must be in view.
    <details className="download-section" open={open} onInvalid={({ currentTarget }) => (currentTarget.open = true)}>
      <summary>{title}</summary>
      <div>{children}</div>
    </details>
  );
}

function Destination({ task, onChange, pick }: Props<NetworkTask>) {
  const { t } = useWords();
  const { text, number } = useFields(task, onChange);
  return (
    <div className="make-fields">
      <div className="download-path" data-wide>
        {text('folder', { required: true })}
        <IconButton label={t('download.choose')} icon={<FolderOpen />} onPress={() => pick('folder', 'folder')} />
      </div>
      {text('name', { maxLength: 100 }, '')}
      {number(
        'everySeconds',
        0.1,
        10_080,
        { step: 'any', label: 'download.every-minutes', placeholder: t('download.once') },
        60,
      )}
    </div>
  );
}

function Login({ task, onChange, hasPassword }: Props<NetworkTask>) {
  const { t } = useWords();
  const { text, check } = useFields(task, onChange);
  const isS3 = task.kind === 'server' && task.protocol === 's3';
  return (
    <>
      {text('user', { label: isS3 ? 'download.access-key' : 'download.user' }, '')}
      {text(
        'password',
        {
          type: 'password',
          label: isS3 ? 'download.secret-key' : 'download.password',
          placeholder: hasPassword ? t('download.kept') : '',
        },
        '',
      )}
      {check('ownCertificate', true)}
    </>
  );
}

function Common({ task, onChange }: Props<NetworkTask>) {
  const { t } = useWords();
  const own = useFields(task, onChange);
  const { list, number, text } = useFields(task.filter, (filter) => onChange({ ...task, filter }));
  const isFiltered = Object.values<unknown>(task.filter)
    .flat()
    .some((value) => value !== undefined);
  return (
    <>
      <Section title={t('download.which')} open={isFiltered || undefined}>
        <div className="make-fields">
          {list('endings', listIn, { placeholder: 'mp4, dav' })}
          {list('types', listIn, { placeholder: task.kind === 'web' ? 'video, image' : '' })}
          {number('leastBytes', 0, 1e9, { step: 'any', label: 'download.least-mb' }, 1e6)}
          {number('mostBytes', 0, 1e9, { step: 'any', label: 'download.most-mb' }, 1e6)}
          {text('since', { type: 'date' })}
          {text('until', { type: 'date' })}
          {list('all', listIn, { 'data-wide': true })}
          {list('any', listIn, { 'data-wide': true })}
          {list('none', listIn, { 'data-wide': true })}
        </div>
      </Section>
      <Section title={t('download.naming')}>
        <div className="make-fields">
          {own.text('template', { required: true, 'data-wide': true })}
          {own.check('library', true)}
        </div>
        <small className="dim">{TEMPLATE_FIELDS.map((field) => `{${field}}`).join(' ')}</small>
      </Section>
    </>
  );
}

export function WebForm(props: Props<WebTask>) {
  const [{ t }, { task, onChange, pick }, shared] = [useWords(), props, props as Props<NetworkTask>];
  const { lines, text, number, check } = useFields(task, onChange);
  const fromFile = (name: 'addressFile' | 'keywordFile') => (
    <div className="download-file">
      <IconButton
        label={t(`download.${name}`)}
        readout={task[name] ? fileName(task[name]) : t('download.from-file')}
        icon={<FileText />}
        className="filled"
        onPress={() => pick(name, 'file')}
      >
        <span>{task[name] ? fileName(task[name]) : t('download.from-file')}</span>
      </IconButton>
      {task[name] && (
        <IconButton
          label={t('recorder.remove')}
          icon={<X />}
          onPress={() => onChange({ ...task, [name]: undefined })}
        />
      )}
    </div>
  );
  return (
    <>
      <div className="make-fields download-starts">
        {lines('addresses', {
          'data-first': true,
          rows: 3,
          placeholder: 'https://site.example/gallery/\nhttps://site.example/cam[01-16]/[a-c].jpg',
        })}
        {fromFile('addressFile')}
      </div>
      <Destination {...shared} />
      <Section title={t('download.links')} open={task.depth > 0 || undefined}>
        <div className="make-fields">
          {number('depth', 0, DOWNLOAD_LIMITS.depth, { required: true })}
          <Select
            label={t('download.scope')}
            value={task.scope}
            values={SCOPES}
            nameOf={(each) => t(`download-scope.${each}`)}
            onChange={(scope) => onChange({ ...task, scope })}
          />
          {check('nextPages', true)}
          {number('pages', 1, DOWNLOAD_LIMITS.pages, { required: true })}
          {number('emptyPages', 1, DOWNLOAD_LIMITS.pages, { required: true })}
          {number('pauseSeconds', 0, 600, { step: 'any', 'data-wide': true, placeholder: t('download.usual-pause') })}
        </div>
      </Section>
      <Section
        title={t('download.by-keyword')}
        open={task.service !== undefined || task.keywordFile !== undefined || undefined}
      >
        <div className="make-fields download-starts">
          {lines('keywords')}
          {fromFile('keywordFile')}
        </div>
        <div className="make-fields">
          {text('service', { 'data-wide': true, placeholder: 'https://searx.example/' })}
        </div>
      </Section>
      <Common {...shared} />
      <Section title={t('download.login')}>
        <div className="make-fields">
          <Login {...shared} />
        </div>
      </Section>
    </>
  );
}

export function ServerForm(props: Props<ServerTask>) {
  const [{ t }, { task, onChange }, shared] = [useWords(), props, props as Props<NetworkTask>];
  const typed = (next: ServerTask) =>
    onChange(next.address !== task.address && /^\s*ftp/i.test(next.address) ? { ...next, protocol: 'ftp' } : next);
  const { text, number, check } = useFields(task, typed);
  return (
    <>
      <div className="make-fields">
        <Select
          label={t('download.protocol')}
          value={task.protocol}
          values={SERVER_PROTOCOLS}
          nameOf={(each) => PROTOCOL_NAMES[each]}
          onChange={(protocol) => onChange({ ...task, protocol })}
        />
        {text(
          'address',
          { required: true, 'data-first': true, 'data-wide': true, placeholder: EXAMPLES[task.protocol] },
          '',
        )}
        {task.protocol === 's3' && text('region', { placeholder: 'us-east-1' })}
      </div>
      <div className="make-fields">
        <Login {...shared} />
      </div>
      <Destination {...shared} />
      <div className="make-fields">
        {number('depth', 0, DOWNLOAD_LIMITS.depth, { required: true, label: 'download.subfolders' })}
        {number('settleSeconds', 0, 3600, { required: true })}
        {check('join', true)}
      </div>
      <Common {...shared} />
    </>
  );
}
