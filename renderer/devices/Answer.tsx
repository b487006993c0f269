import { type ReactNode, useEffect, useState } from 'react';
import { type Problem, toProblem } from '../../common/errors.ts';
import type { MessageKey } from '../../locales/translator.ts';
import { useWords } from '../app/store.ts';
import './devices.css';

export function Failure({ problem }: { problem: Problem | null | undefined }) {
  const words = useWords();
  return (
    problem && (
      <p className="danger device-problem" role="alert">
        {words.problem(problem)}
      </p>
    )
  );
}

/** Empty while it is awaited. */
export function useAnswer<Value>(asked: Promise<Value>): { value?: Value; problem?: Problem } {
  const [answer, setAnswer] = useState<{ to: Promise<Value>; value?: Value; problem?: Problem }>();
  useEffect(() => {
    let wanted = true;
    asked.then(
      (value) => wanted && setAnswer({ to: asked, value }),
      (error: unknown) => wanted && setAnswer({ to: asked, problem: toProblem(error) }),
    );
    return () => void (wanted = false);
  }, [asked]);
  return answer?.to === asked ? answer : {};
}

interface Props<Value> {
  to: Promise<Value>;
  waiting?: MessageKey;
  children: (value: Value) => ReactNode;
}

/** What a device was asked for, or why it is not there. */
export function Answer<Value>({ to, waiting = 'control.asking', children }: Props<Value>) {
  const { t } = useWords();
  const { value, problem } = useAnswer(to);
  if (problem) return <Failure problem={problem} />;
  if (value !== undefined) return children(value);
  return (
    <p className="dim" role="status">
      {t(waiting)}
    </p>
  );
}
