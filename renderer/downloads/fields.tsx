import type { ComponentProps } from 'react';
import { useWords } from '../app/store.ts';
import type { MessageKey } from '../../locales/translator.ts';
import { Check, Input } from '../site/fields.tsx';

type Keys<Values, Type> = {
  [Name in keyof Values]-?: NonNullable<Values[Name]> extends Type ? Name : never;
}[keyof Values] &
  string;
type More = Omit<ComponentProps<'input'>, 'onChange'> & {
  label?: MessageKey;
  'data-wide'?: boolean;
  'data-first'?: boolean;
};

const linesIn = (text: string): string[] =>
  text
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);

/** Makers of a form's fields, each for one of `values` and by default labelled for its name. */
export function useFields<Values extends object>(values: Values, change: (values: Values) => void) {
  const { t } = useWords();
  const set = (name: keyof Values, value: unknown) => change({ ...values, [name]: value });
  const labelOf = (name: string, given?: MessageKey) => t(given ?? (`download.${name}` as MessageKey));
  const input = (
    name: keyof Values & string,
    shown: string,
    read: (text: string) => unknown,
    { label, ...more }: More,
  ) => (
    <Input
      key={name}
      label={labelOf(name, label)}
      defaultValue={shown}
      {...more}
      onChange={(text) => set(name, read(text))}
    />
  );
  return {
    /** With `empty`, that is what a blank one gives. */
    text: (name: Keys<Values, string>, more: More = {}, empty?: '') =>
      input(name, (values[name] as string | undefined) ?? '', (text) => (text.trim() ? text : empty), more),
    /** It is shown in so many `units`. */
    number: (name: Keys<Values, number>, least: number, most: number, more: More = {}, units = 1) => {
      const value = values[name] as number | undefined;
      const read = (text: string) =>
        text === '' ? undefined : units > 1 ? Math.round(Number(text) * units) : Number(text);
      return input(name, value === undefined ? '' : String(value / units), read, {
        type: 'number',
        min: least,
        max: most,
        placeholder: '–',
        ...more,
      });
    },
    list: (name: Keys<Values, string[]>, split: (text: string) => string[], more: More = {}) =>
      input(name, (values[name] as string[]).join(', '), split, more),
    lines: (name: Keys<Values, string[]>, more: ComponentProps<'textarea'> & { 'data-first'?: boolean } = {}) => (
      <label data-wide>
        {labelOf(name)}
        <textarea
          className="download-lines"
          rows={2}
          spellCheck={false}
          defaultValue={(values[name] as string[]).join('\n')}
          {...more}
          onChange={({ target }) => set(name, linesIn(target.value))}
        />
      </label>
    ),
    check: (name: Keys<Values, boolean>, wide?: true) => (
      <div className="download-check" data-wide={wide}>
        <Check checked={values[name] as boolean} onChange={(on) => set(name, on)}>
          {labelOf(name)}
        </Check>
      </div>
    ),
  };
}
