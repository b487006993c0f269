import { desktop, windowApi } from '../app/engine.ts';
import { ui, useUi } from '../app/store.ts';
import { downloading, useDownloads } from '../downloads/store.ts';
import { hearEvent } from './events.ts';
import { refreshSite, site } from './site.ts';
import { followTileSizes } from './watching.ts';

function keepTray(): void {
  let sent = 'null';
  const update = () => {
    const { t } = ui().words;
    const { armed, busy } = downloading();
    const isArmed =
      armed || busy > 0 || site().sources.some(({ rule, until }) => rule.mode !== 'off' || until !== undefined);
    const words = isArmed ? { tip: t('recorder.tray'), show: t('recorder.show'), quit: t('command.quit') } : null;
    if (sent !== (sent = JSON.stringify(words))) desktop!.setTray(words);
  };
  useUi.subscribe(update);
  useDownloads.subscribe(update);
}

export async function followSite(): Promise<void> {
  windowApi.siteChanged = () => void refreshSite().catch(() => undefined);
  windowApi.happened = hearEvent;
  if (desktop) keepTray();
  followTileSizes();
  await refreshSite();
}
