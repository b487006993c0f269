import { DOWNLOAD_LIMITS, type RecorderTask } from '../../common/api/download-tasks.ts';
import { cameraName, camerasOf } from '../../common/api/site.ts';
import { useWords } from '../app/store.ts';
import { CommandButton } from '../controls/CommandButton.tsx';
import { Check } from '../site/fields.tsx';
import { useSite } from '../site/site.ts';
import { useFields } from './fields.tsx';

export function RecorderForm({ task, onChange }: { task: RecorderTask; onChange: (task: RecorderTask) => void }) {
  const { t } = useWords();
  const { text, number, check } = useFields(task, onChange);
  const cameras = camerasOf(useSite((site) => site.devices)).filter(({ device }) => device.kind !== 'stream');
  if (cameras.length === 0)
    return (
      <div className="library-line">
        <p className="dim panel-grow">{t('download.no-recorders')}</p>
        <CommandButton call={['new-device']} text />
      </div>
    );
  const setWindow = (channel: string, window: RecorderTask['cameras'][number] | null) => {
    const all = cameras.flatMap(({ channel: { id } }) =>
      id === channel ? (window ?? []) : task.cameras.filter((each) => each.channel === id),
    );
    onChange({ ...task, cameras: all });
  };
  return (
    <>
      <ul className="download-list download-cameras" aria-label={t('side.cameras')}>
        {cameras.map((camera) => {
          const [channel, name] = [camera.channel.id, cameraName(camera)];
          const window = task.cameras.find((each) => each.channel === channel);
          const time = (end: 'from' | 'to') => (
            <input
              type="time"
              required
              aria-label={`${name}: ${t(`recorder.${end}`)}`}
              value={window![end]}
              onChange={({ target }) => setWindow(channel, { ...window!, [end]: target.value })}
            />
          );
          return (
            <li key={channel} className="site-period">
              <div>
                <Check
                  checked={window !== undefined}
                  onChange={(on) =>
                    setWindow(channel, on ? { from: '00:00', to: '00:00', ...task.cameras.at(-1), channel } : null)
                  }
                >
                  {name}
                </Check>
              </div>
              {window && window.to <= window.from && (
                <small className="dim">{t(window.from === '00:00' ? 'download.whole-day' : 'download.next-day')}</small>
              )}
              {window && (
                <>
                  {time('from')}–{time('to')}
                </>
              )}
            </li>
          );
        })}
      </ul>
      <div className="make-fields">
        {number('daysBack', 0, DOWNLOAD_LIMITS.daysBack, { required: true })}
        {task.daysBack > 0 ? check('untilToday') : <span />}
        {text('dailyAt', { type: 'time' })}
        {text('name', { maxLength: 100 }, '')}
        {number('pictureSeconds', 1, 3600, { placeholder: t('download.video') })}
        {task.pictureSeconds === undefined && number('fileMinutes', 5, 60, { required: true })}
        {task.pictureSeconds === undefined && check('sound')}
      </div>
      <div className="make-fields">{text('template', { required: true, 'data-wide': true })}</div>
      <p className="dim">{t('download.recorder-hint')}</p>
    </>
  );
}
