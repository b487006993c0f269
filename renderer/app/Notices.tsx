import { Camera, CircleAlert, Info, X } from 'lucide-react';
import type { Series } from '../capture/series.ts';
import { CommandButton, IconButton } from '../controls/CommandButton.tsx';
import { usePlayer } from './player.ts';
import { dismissNotice, setUi, useUi, useWords } from './store.ts';

function Capturing({ series }: { series: Series }) {
  const { t } = useWords();
  usePlayer();
  return (
    <div className="notice" role="status">
      <Camera className="accent" />
      <span>{t('capture.progress', { saved: series.saved, pictures: series.plan.pictures })}</span>
      <CommandButton call={['stop-capture']} text />
    </div>
  );
}

export function Notices() {
  const { t } = useWords();
  const notices = useUi((state) => state.notices);
  const tool = useUi((state) => state.tool);
  const series = useUi((state) => state.series);
  return (
    <div className="notices">
      {tool && (
        <div className="notice" role="status">
          <Info />
          <span>{t(`tool.${tool}`)}</span>
          <IconButton label={t('action.cancel')} hotkey="Esc" icon={<X />} onPress={() => setUi({ tool: null })} />
        </div>
      )}
      {series && <Capturing series={series} />}
      {notices.map(({ id, text, isError }) => (
        <div key={id} className="notice" role={isError ? 'alert' : 'status'}>
          {isError ? <CircleAlert className="danger" /> : <Info />}
          <span>{text}</span>
          <IconButton label={t('action.dismiss')} icon={<X />} onPress={() => dismissNotice(id)} />
        </div>
      ))}
    </div>
  );
}
