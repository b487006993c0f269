import { X } from 'lucide-react';
import { useEffect, useState } from 'react';
import { useUi, useWords } from '../app/store.ts';
import type { Call } from '../commands/command.ts';
import { callsOf, keyName, keysOf } from '../commands/hotkeys.ts';
import { allActions } from '../commands/menus.ts';
import { run } from '../commands/registry.ts';
import { IconButton } from '../controls/CommandButton.tsx';
import { matcher } from '../playlist/filter.ts';

interface Change {
  call: Call;
  /** A key that another command has, which waits for the user's word. */
  taken?: string;
}

/** While it is on, the next key goes to `take` and to nothing else. Esc gives null. */
function useNextKey(on: boolean, take: (key: string | null) => void): void {
  useEffect(() => {
    if (!on) return undefined;
    const listen = (event: KeyboardEvent) => {
      const key = keyName(event);
      if (!key) return;
      event.preventDefault();
      event.stopImmediatePropagation();
      take(key === 'Esc' || key.endsWith('Tab') ? null : key);
    };
    addEventListener('keydown', listen, true);
    return () => removeEventListener('keydown', listen, true);
  });
}

export function HotkeysPage() {
  const words = useWords();
  const { t } = words;
  useUi((state) => state.settings.hotkeys);
  const [search, setSearch] = useState('');
  const [change, setChange] = useState<Change | null>(null);
  const actions = allActions(words).filter(({ call }) => call[0] !== 'open-recent');
  const othersWith = (key: string, own: Call) =>
    callsOf(key)
      .filter((call) => call.join() !== own.join())
      .map((call) => actions.find((each) => each.call.join() === call.join())?.title ?? call.join(' '));
  const assign = (key: string, call: Call) => {
    setChange(null);
    run('hotkey', key, ...call);
  };
  useNextKey(change !== null && !change.taken, (key) => {
    if (!key) setChange(null);
    else if (othersWith(key, change!.call).length > 0) setChange({ ...change!, taken: key });
    else assign(key, change!.call);
  });

  const matches = matcher(search);
  return (
    <>
      <input
        type="search"
        aria-label={t('settings.search')}
        placeholder={t('settings.search')}
        value={search}
        onChange={(event) => setSearch(event.target.value)}
        onKeyDown={(event) => event.key === 'Enter' && event.preventDefault()}
      />
      {actions
        .filter(({ call, title }) => matches(`${title} ${keysOf(call).join(' ')}`))
        .map(({ call, title }) => {
          const [keys, own] = [keysOf(call), change?.call.join() === call.join() ? change : null];
          const clash = own?.taken ?? keys.find((key) => othersWith(key, call).length > 0);
          return (
            <div key={call.join()} className="hotkey-row" role="group" aria-label={title}>
              <span>{title}</span>
              <button
                type="button"
                className="button filled"
                aria-pressed={own !== null}
                title={t('settings.change')}
                onClick={() => setChange({ call })}
              >
                {own ? (own.taken ?? t('settings.press-key')) : keys.join('  ') || t('details.none')}
              </button>
              <IconButton
                label={t('settings.no-key')}
                icon={<X />}
                disabled={keys.length === 0}
                onPress={() => assign('none', call)}
              />
              {clash && (
                <p role="alert">
                  <span className="danger">
                    {t('settings.conflict', { key: clash, command: othersWith(clash, call).join(', ') })}
                  </span>
                  <button type="button" className="button filled" onClick={() => assign(clash, call)}>
                    {t('settings.take-key')}
                  </button>
                </p>
              )}
            </div>
          );
        })}
    </>
  );
}
