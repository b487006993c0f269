import { reportError } from '../app/store.ts';
import type { Call } from './command.ts';
import { execute, statusOf } from './registry.ts';

/** The first key of a command is the one that tooltips and menus show. */
const HOTKEYS: [key: string, call: Call][] = [
  ['Ctrl+O', ['add-files']],
  ['Ctrl+Shift+O', ['add-folder']],
  ['Delete', ['close']],
  ['Ctrl+,', ['settings']],
  ['Ctrl+Q', ['quit']],
  ['Space', ['play-pause']],
  ['Home', ['stop']],
  ['←', ['step', '-1']],
  ['→', ['step', '1']],
  ['Shift+←', ['jump', '-10']],
  ['Shift+→', ['jump', '10']],
  ['G', ['go-to']],
  ['R', ['reverse']],
  [']', ['faster']],
  ['[', ['slower']],
  ['Backspace', ['rate', '1']],
  ['M', ['mute']],
  ['↑', ['louder']],
  ['↓', ['quieter']],
  ['S', ['sync']],
  ['K', ['skip-gaps']],
  ['C', ['correct-clock']],
  ['1', ['layout', '1']],
  ['2', ['layout', '4']],
  ['3', ['layout', '9']],
  ['4', ['layout', '16']],
  ['N', ['select-next']],
  ['Enter', ['enlarge']],
  ['F', ['fullscreen']],
  ['F11', ['fullscreen']],
  ['Esc', ['cancel']],
  ['P', ['playlist']],
  ['I', ['details']],
  ['+', ['zoom-in']],
  ['=', ['zoom-in']],
  ['-', ['zoom-out']],
  ['0', ['zoom-fit']],
  ['?', ['hotkeys']],
];

const REPEATS = new Set(['step', 'jump', 'louder', 'quieter', 'zoom-in', 'zoom-out']);
const NAMES: Record<string, string> = {
  ' ': 'Space',
  Escape: 'Esc',
  ArrowLeft: '←',
  ArrowRight: '→',
  ArrowUp: '↑',
  ArrowDown: '↓',
};

export const hotkeyOf = (call: Call): string | undefined =>
  HOTKEYS.find(([, bound]) => bound.join() === call.join())?.[0];

function nameOf({ key, ctrlKey, metaKey, altKey, shiftKey }: KeyboardEvent): string {
  // Which punctuation needs Shift or AltGr depends on the keyboard, so only the character counts.
  const punctuation = /^[^\p{L} ]$/u.test(key);
  const parts = [
    (ctrlKey || metaKey) && !(altKey && punctuation) && 'Ctrl',
    altKey && !punctuation && 'Alt',
    shiftKey && !punctuation && 'Shift',
  ];
  return [...parts.filter(Boolean), NAMES[key] ?? (key.length === 1 ? key.toUpperCase() : key)].join('+');
}

/** Whether the control with the focus has its own use for that key. */
function isTaken(event: KeyboardEvent): boolean {
  if (event.defaultPrevented || event.isComposing || document.querySelector('[role=dialog], [role=menu]')) return true;
  const presses = event.key === 'Enter' || event.key === ' ';
  return presses && event.target instanceof HTMLButtonElement && event.target.matches(':focus-visible');
}

export function listenForHotkeys(): void {
  let unfinished = 0;
  addEventListener('keydown', (event) => {
    // The browser would reload the page, and lose everything that is open.
    if (/^(Ctrl\+)?(Shift\+)?F5$|^Ctrl\+(Shift\+)?R$/.test(nameOf(event))) event.preventDefault();
    const call = HOTKEYS.find(([key]) => key === nameOf(event))?.[1];
    if (!call || isTaken(event)) return;
    event.preventDefault();
    // A held key goes only as fast as the pictures come, so that every frame is seen.
    if (!statusOf(call).enabled || (event.repeat && (unfinished > 0 || !REPEATS.has(call[0])))) return;
    const [command, ...words] = call;
    unfinished++;
    void execute(command, words)
      .catch(reportError)
      .finally(() => unfinished--);
  });
}
