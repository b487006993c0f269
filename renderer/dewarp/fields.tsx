import { useState } from 'react';
import { useWords } from '../app/store.ts';
import type { Call } from '../commands/command.ts';
import { type Action, labelOf } from '../commands/menus.ts';
import { run, statusOf } from '../commands/registry.ts';

/** One of several commands, of which the one that is on is shown. */
export function CommandSelect({ label, actions }: { label: string; actions: Action[] }) {
  const words = useWords();
  const chosen = actions.findIndex(({ call }) => statusOf(call).checked);
  return (
    <label className="panel-field">
      <span>{label}</span>
      <select value={chosen} onChange={({ target }) => (run(...actions[Number(target.value)]!.call), target.blur())}>
        {chosen < 0 && <option value={-1}>–</option>}
        {actions.map((action, i) => (
          <option key={i} value={i} disabled={!statusOf(action.call).enabled}>
            {labelOf(action, words)}
          </option>
        ))}
      </select>
    </label>
  );
}

interface NumberProps {
  label: string;
  value: number;
  least: number;
  most: number;
  step?: number;
  call: (value: string) => Call;
}

/** It acts as it is typed in, whenever what it holds is in range. */
export function NumberField({ label, value, least, most, step = 1, call }: NumberProps) {
  const [typed, setTyped] = useState<string | null>(null);
  const fits = (text: string) => text !== '' && Number(text) >= least && Number(text) <= most;
  return (
    <label className="panel-field">
      <span>{label}</span>
      <input
        type="number"
        min={least}
        max={most}
        step={step}
        title={`${least} – ${most}`}
        value={typed ?? Number(value.toFixed(1))}
        aria-invalid={typed !== null && !fits(typed)}
        onChange={({ target }) => {
          setTyped(target.value);
          if (fits(target.value)) run(...call(target.value));
        }}
        onBlur={() => setTyped(null)}
      />
    </label>
  );
}
