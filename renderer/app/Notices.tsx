import { CircleAlert, Info, X } from 'lucide-react';
import { IconButton } from '../controls/CommandButton.tsx';
import { dismissNotice, useUi, useWords } from './store.ts';

export function Notices() {
  const { t } = useWords();
  const notices = useUi((state) => state.notices);
  return (
    <div className="notices">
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
