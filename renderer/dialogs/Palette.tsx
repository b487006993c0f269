import { Check } from 'lucide-react';
import { type KeyboardEvent, useState } from 'react';
import { COMMAND_IDS, parseCommand, usageOf } from '../../common/api/commands.ts';
import type { Translator } from '../../locales/translator.ts';
import { useWords } from '../app/store.ts';
import type { Call } from '../commands/command.ts';
import { hotkeyOf } from '../commands/hotkeys.ts';
import { allActions } from '../commands/menus.ts';
import { run, statusOf } from '../commands/registry.ts';
import { matcher } from '../playlist/filter.ts';
import { closeDialog, Modal } from './Modal.tsx';

interface Offer {
  title: string;
  /** Null for a command that still needs its arguments. */
  call: Call | null;
  hint?: string;
  /** What to put in the field for those. */
  typed?: string;
}

function asTyped(text: string): Call | null {
  const [command = '', ...args] = (text.match(/"[^"]*"|\S+/g) ?? []).map((word) => word.replace(/^"(.*)"$/, '$1'));
  try {
    return args.length > 0 ? [parseCommand(command, args).id, ...args] : null;
  } catch {
    return null;
  }
}

/** Every menu's items by their words, then any command as `yagura ctl` would take it. */
function offersFor(text: string, words: Translator): Offer[] {
  const [matches, typed] = [matcher(text), asTyped(text)];
  const actions = allActions(words).filter(({ call, title }) => matches(`${title} ${call.join(' ')}`));
  const [first = ''] = text.trim().split(' ');
  const needy = COMMAND_IDS.filter(
    (id) => first && usageOf(id) !== id && (id === first || matches(`${id} ${words.t(`command.${id}`)}`)),
  );
  return [
    ...(typed && !actions.some(({ call }) => call.join() === typed.join())
      ? [{ title: words.t(`command.${typed[0]}`), call: typed, hint: text }]
      : []),
    ...actions
      .sort((a, b) => Number(statusOf(b.call).enabled) - Number(statusOf(a.call).enabled))
      .map((action) => ({ ...action, hint: hotkeyOf(action.call) })),
    ...(typed ? [] : needy).map((id) => ({
      title: words.t(`command.${id}`),
      call: null,
      hint: usageOf(id),
      typed: `${id} `,
    })),
  ];
}

export function Palette() {
  const words = useWords();
  const [{ text, cursor }, setState] = useState({ text: '', cursor: 0 });
  const offers = offersFor(text, words);
  const take = (offer?: Offer) => {
    if (offer?.typed && !text.startsWith(offer.typed)) setState({ text: offer.typed, cursor: 0 });
    if (!offer?.call || !statusOf(offer.call).enabled) return;
    closeDialog();
    run(...offer.call);
  };
  const onKeyDown = (event: KeyboardEvent) => {
    const way = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!way || offers.length === 0) return;
    event.preventDefault();
    const next = (cursor + way + offers.length) % offers.length;
    setState({ text, cursor: next });
    document.getElementById(`offer-${next}`)?.scrollIntoView({ block: 'nearest' });
  };
  return (
    <Modal title={words.t('palette.title')} size="medium" onSubmit={() => take(offers[cursor])}>
      <input
        data-first
        role="combobox"
        aria-label={words.t('palette.title')}
        aria-expanded={offers.length > 0}
        aria-controls="offers"
        aria-activedescendant={offers[cursor] && `offer-${cursor}`}
        placeholder={words.t('palette.hint')}
        value={text}
        spellCheck={false}
        onChange={(event) => setState({ text: event.target.value, cursor: 0 })}
        onKeyDown={onKeyDown}
      />
      <div
        className="palette"
        id="offers"
        role={offers.length > 0 ? 'listbox' : 'status'}
        aria-label={words.t('palette.title')}
      >
        {offers.length === 0 && <p className="dim">{words.t('palette.none')}</p>}
        {offers.map((offer, i) => {
          const { enabled = true, checked } = offer.call ? statusOf(offer.call) : {};
          return (
            <div
              key={i}
              id={`offer-${i}`}
              role="option"
              className="menu-item"
              aria-selected={i === cursor}
              aria-disabled={!enabled}
              data-disabled={enabled ? undefined : ''}
              onMouseDown={(event) => event.preventDefault()}
              onClick={() => take(offer)}
            >
              <span className="menu-check">{checked && <Check />}</span>
              <span className="menu-label">{offer.title}</span>
              <span className="menu-hotkey">{offer.hint}</span>
            </div>
          );
        })}
      </div>
    </Modal>
  );
}
