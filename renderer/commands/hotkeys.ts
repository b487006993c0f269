import { parseCommand } from '../../common/api/commands.ts';
import { YaguraError } from '../../common/errors.ts';
import { changeSettings, reportError, ui } from '../app/store.ts';
import type { Call } from './command.ts';
import { execute, statusOf } from './registry.ts';

/** By the command as it is typed. Its first key is the one that tooltips and menus show. */
// prettier-ignore
const USUAL_KEYS: Record<string, string[] | undefined> = {
  'add-files': ['Ctrl+O'], 'add-folder': ['Ctrl+Shift+O'], 'open-address': ['Ctrl+U'], 'go-live': ['Shift+L'], 'save-workspace': ['Ctrl+S'], close: ['Delete'],
  settings: ['Ctrl+,'], quit: ['Ctrl+Q'], palette: ['Ctrl+K', 'Ctrl+Shift+P'], hotkeys: ['?'], cancel: ['Esc'],
  find: ['Ctrl+F'], 'next-entry': ['PageDown'], 'previous-entry': ['PageUp'],

  'play-pause': ['Space'], 'first-frame': ['Home'], 'last-frame': ['End'], 'go-to': ['G'], 'contact-sheet': ['T'],
  'step -1': ['←'], 'step 1': ['→'], 'jump -10': ['Shift+←'], 'jump 10': ['Shift+→'], 'jump -60': ['Ctrl+←'], 'jump 60': ['Ctrl+→'],
  reverse: ['R'], faster: [']'], slower: ['['], 'rate 1': ['Backspace'],
  'loop-start': ['A'], 'loop-end': ['B'], 'loop off': ['L'],
  mute: ['M'], louder: ['↑'], quieter: ['↓'], sync: ['S'], 'skip-gaps': ['K'], 'correct-clock': ['C'],

  'new-bookmark': ['Ctrl+B'], 'previous-bookmark': ['<'], 'next-bookmark': ['>'], 'previous-motion': [','], 'next-motion': ['.'],
  'magnify-area': ['Z'], 'magnify in': ['Ctrl+↑'], 'magnify out': ['Ctrl+↓'], 'magnify off': ['X'], 'rotate right': ['Shift+R'],
  'pan left': ['Alt+←'], 'pan right': ['Alt+→'], 'pan up': ['Alt+↑'], 'pan down': ['Alt+↓'],
  dewarp: ['D'], 'ptz-view next': ['V'], 'auto-scan': ['Shift+D'],
  capture: ['Shift+C'], 'copy-picture': ['Ctrl+C'], print: ['Ctrl+P'], clip: ['E'], export: ['Ctrl+E'],

  'layout 1': ['1'], 'layout 4': ['2'], 'layout 9': ['3'], 'layout 16': ['4'], 'layout 6': ['5'], 'layout 8': ['7'],
  ...Object.fromEntries([1, 2, 3, 4, 5, 6, 7, 8, 9].map((number) => [`open-layout ${number}`, [`Ctrl+${number}`]])), lock: ['Ctrl+L'],
  'select-next': ['N'], enlarge: ['Enter'], fullscreen: ['F', 'F11'], playlist: ['P'], details: ['I'],
  'zoom-in': ['+', '='], 'zoom-out': ['-'], 'zoom-fit': ['0'],
};

const REPEATS = new Set(['step', 'jump', 'louder', 'quieter', 'zoom-in', 'zoom-out', 'magnify', 'pan']);
const NAMES: Record<string, string> = {
  ' ': 'Space',
  Escape: 'Esc',
  ArrowLeft: '←',
  ArrowRight: '→',
  ArrowUp: '↑',
  ArrowDown: '↓',
};
const SPELLED: Record<string, string> = { left: '←', right: '→', up: '↑', down: '↓', escape: 'Esc' };
const NAMED_KEYS = [
  'Space',
  'Esc',
  'Enter',
  'Backspace',
  'Delete',
  'Insert',
  'Home',
  'End',
  'PageUp',
  'PageDown',
  ...Array.from({ length: 24 }, (_, i) => `F${i + 1}`),
];

/** An argument with a space in it, such as a note, is in quotes. */
const typedOf = (call: Call): string =>
  call.map((word) => (/[\s"]/.test(word) ? JSON.stringify(word) : word)).join(' ');

function callOf(typed: string): Call | null {
  try {
    const [command = '', ...words] = (typed.match(/"(?:\\.|[^"])*"|\S+/g) ?? []).map((word) =>
      word.startsWith('"') ? (JSON.parse(word) as string) : word,
    );
    return [parseCommand(command, words).id, ...words];
  } catch {
    return null;
  }
}

export const keysOf = (call: Call): string[] => ui().settings.hotkeys[typedOf(call)] ?? USUAL_KEYS[typedOf(call)] ?? [];
export const hotkeyOf = (call: Call): string | undefined => keysOf(call)[0];

/** More than one is a conflict, which only an edited settings file can bring about. The user's own come first. */
export function callsOf(key: string): Call[] {
  const { hotkeys } = ui().settings;
  return Object.entries({ ...hotkeys, ...USUAL_KEYS, ...hotkeys }).flatMap(([typed, keys]) =>
    keys?.includes(key) && callOf(typed) ? [callOf(typed)!] : [],
  );
}

/** Null for a key that only modifies others. */
export function keyName({
  key,
  ctrlKey,
  metaKey,
  altKey,
  shiftKey,
}: Pick<KeyboardEvent, 'key' | 'ctrlKey' | 'metaKey' | 'altKey' | 'shiftKey'>): string | null {
  if (/^(Shift|Control|Alt|AltGraph|Meta|Dead|Process|CapsLock|Unidentified)$/.test(key)) return null;
  // Which punctuation needs Shift or AltGr depends on the keyboard, so only the character counts.
  const punctuation = /^[^\p{L} ←→↑↓]$/u.test(key);
  const parts = [
    (ctrlKey || metaKey) && !(altKey && punctuation) && 'Ctrl',
    altKey && !punctuation && 'Alt',
    shiftKey && !punctuation && 'Shift',
  ];
  return [...parts.filter(Boolean), NAMES[key] ?? (key.length === 1 ? key.toUpperCase() : key)].join('+');
}

/** Reads `ctrl+shift+left` as well as the names that `keyName` gives. */
function tidyKey(text: string): string {
  const [, held = '', last = ''] = /^((?:(?:ctrl|cmd|alt|shift)\+)*)(.+)$/i.exec(text) ?? [];
  const key =
    SPELLED[last.toLowerCase()] ??
    NAMED_KEYS.find((name) => name.toLowerCase() === last.toLowerCase()) ??
    (last.length === 1 ? last : null);
  if (!key) throw new YaguraError('bad-key', { key: text });
  return keyName({
    key,
    ctrlKey: /ctrl|cmd/i.test(held),
    metaKey: false,
    altKey: /alt/i.test(held),
    shiftKey: /shift/i.test(held),
  })!;
}

/** Makes a key a command's only one, and takes it from any other. Returns those others. */
export async function assignKey(text: string, call: Call): Promise<Call[]> {
  const key = text === 'none' ? null : tidyKey(text);
  const losers = key ? callsOf(key).filter((other) => typedOf(other) !== typedOf(call)) : [];
  const taken = losers.map((other): [string, string[]] => [
    typedOf(other),
    keysOf(other).filter((each) => each !== key),
  ]);
  await changeSettings({
    hotkeys: { ...ui().settings.hotkeys, ...Object.fromEntries(taken), [typedOf(call)]: key ? [key] : [] },
  });
  return losers;
}

/** Whether the control with the focus has its own use for that key. */
function isTaken(event: KeyboardEvent, own: Window): boolean {
  const target = event.target as Element;
  if (event.defaultPrevented || event.isComposing || ui().dialog || own.document.querySelector('[role=menu]'))
    return true;
  if (target.matches('input:not([type=checkbox]), textarea, select'))
    return !/^(Ctrl\+[KOSPQ]|F\d+)$/.test(keyName(event) ?? '');
  if (keyName(event) === 'Ctrl+C' && own.getSelection()?.toString()) return true;
  return (event.key === 'Enter' || event.key === ' ') && target.matches(':is(button, input, summary):focus-visible');
}

/** Returns a function that stops listening. */
export function listenForHotkeys(own: Window): () => void {
  let unfinished = 0;
  const listen = (event: KeyboardEvent) => {
    const key = keyName(event) ?? '';
    // The browser would reload the page, and lose everything that is open.
    if (/^(Ctrl\+)?(Shift\+)?F5$|^Ctrl\+(Shift\+)?R$/.test(key)) event.preventDefault();
    if (key === 'Esc' && !ui().dialog) own.document.querySelector<HTMLElement>('input:focus')?.blur();
    const [call] = callsOf(key);
    if (!call || isTaken(event, own)) return;
    event.preventDefault();
    // A held key goes only as fast as the pictures come, so that every frame is seen.
    if (!statusOf(call).enabled || (event.repeat && (unfinished > 0 || !REPEATS.has(call[0])))) return;
    const [command, ...words] = call;
    unfinished++;
    void execute(command, words)
      .catch(reportError)
      .finally(() => unfinished--);
  };
  own.addEventListener('keydown', listen);
  return () => own.removeEventListener('keydown', listen);
}
