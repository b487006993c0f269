import { useState } from 'react';
import { toProblem } from '../../common/errors.ts';
import { useWords } from '../app/store.ts';
import type { Call } from '../commands/command.ts';
import { execute } from '../commands/registry.ts';
import { closeDialog } from './Modal.tsx';

/** A text field whose value goes to a command. A refusal is shown under the field, and the text stays. */
export function useEntry(initial: () => string) {
  const { problem } = useWords();
  const [value, setValue] = useState(initial);
  const [error, setError] = useState<string | null>(null);
  const onChange = (next: string) => {
    setValue(next);
    setError(null);
  };
  const attempt = (work: Promise<unknown>) =>
    void work.then(closeDialog, (refusal: unknown) => setError(problem(toProblem(refusal))));
  const submit = (...[command, ...words]: Call) => attempt(execute(command, words));
  return { field: { value, error, onChange }, submit, attempt, refuse: setError };
}
