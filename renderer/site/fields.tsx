import { type ComponentProps, type ReactNode, useState } from 'react';
import { toProblem } from '../../common/errors.ts';
import { formatReading } from '../../common/time/format.ts';
import { type EpochMs, localOffsetAt, toReading } from '../../common/time/units.ts';
import { useWords } from '../app/store.ts';
import { closeDialog } from '../dialogs/Modal.tsx';
import './site.css';

export const localTime = (at: EpochMs): string => formatReading(toReading(at, localOffsetAt(at))).slice(0, 19);

/** A dialog's work: whether it is under way, and why it was refused. */
export function useAttempt() {
  const { problem } = useWords();
  const [state, setState] = useState<{ busy: boolean; error?: string }>({ busy: false });
  const attempt = (work: () => unknown, then = closeDialog) => {
    setState({ busy: true });
    Promise.resolve()
      .then(work)
      .then(
        () => (setState({ busy: false }), then()),
        (error: unknown) => setState({ busy: false, error: problem(toProblem(error)) }),
      );
  };
  const refusal = state.error && (
    <p className="danger modal-path" role="alert">
      {state.error}
    </p>
  );
  return { busy: state.busy, attempt, refusal };
}

type InputProps = Omit<ComponentProps<'input'>, 'onChange'> & {
  label: string;
  onChange: (text: string) => void;
  'data-wide'?: boolean;
};

export function Input({ label, onChange, 'data-wide': wide, ...props }: InputProps) {
  return (
    <label data-wide={wide}>
      {label}
      <input
        type="text"
        autoComplete="off"
        spellCheck={false}
        {...props}
        onChange={(event) => onChange(event.target.value)}
      />
    </label>
  );
}

interface SelectProps<Value> {
  label: string;
  value: Value;
  values: readonly Value[];
  nameOf: (value: Value) => string;
  onChange: (value: Value) => void;
}

export function Select<Value extends string>({ label, value, values, nameOf, onChange }: SelectProps<Value>) {
  return (
    <label>
      {label}
      <select value={value} onChange={(event) => onChange(event.target.value as Value)}>
        {values.map((each) => (
          <option key={each} value={each}>
            {nameOf(each)}
          </option>
        ))}
      </select>
    </label>
  );
}

export function Check({
  checked,
  onChange,
  children,
}: {
  checked: boolean;
  onChange: (on: boolean) => void;
  children: ReactNode;
}) {
  return (
    <label className="check">
      <input type="checkbox" checked={checked} onChange={(event) => onChange(event.target.checked)} />
      {children}
    </label>
  );
}

export const toggled = <Item,>(items: Item[], item: Item, on: boolean): Item[] => [
  ...items.filter((each) => each !== item),
  ...(on ? [item] : []),
];
