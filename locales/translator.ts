import { createInstance } from 'i18next';
import type { Language } from '../common/api/settings.ts';
import type { MessageValues, Problem } from '../common/errors.ts';
import type { Warning } from '../common/recording.ts';
import { en, type Messages } from './en.ts';
import { ja } from './ja.ts';

export type MessageKey = { [Group in keyof Messages]: `${Group}.${keyof Messages[Group] & string}` }[keyof Messages];

export interface Translator {
  language: Language;
  t: (key: MessageKey, values?: MessageValues) => string;
  problem: (problem: Problem) => string;
  warning: (warning: Warning) => string;
}

export function createTranslator(language: Language): Translator {
  const i18n = createInstance();
  void i18n.init({
    lng: language,
    resources: { en: { translation: en }, ja: { translation: ja } },
    initAsync: false,
    // React and the terminal both take the result as plain text.
    interpolation: { escapeValue: false },
  });
  const t = (key: MessageKey, values: MessageValues = {}) => {
    // i18next would read a value such as a file named "{{limit}}" as more template, so values go in afterwards.
    const names = Object.keys(values);
    const marked = i18n.t(key, { replace: Object.fromEntries(names.map((name) => [name, `\uE000${name}\uE001`])) });
    return marked.replace(/\uE000(\w+)\uE001/g, (_mark, name: string) => String(values[name]));
  };
  const problem = ({ code, values }: Problem) => t(`error.${code}`, values);
  return {
    language,
    t,
    problem,
    warning: ({ code, values, file, cause }) =>
      (file ? `${file}: ` : '') + t(`warning.${code}`, cause ? { ...values, cause: problem(cause) } : values),
  };
}
