import { type ReactNode, useEffect, useRef } from 'react';
import { ErrorBoundary, type FallbackProps } from 'react-error-boundary';
import { reportError } from '../app/store.ts';

const RETRY_MS = 1000;

function Retry({ resetErrorBoundary }: FallbackProps) {
  useEffect(() => {
    const timer = setTimeout(resetErrorBoundary, RETRY_MS);
    return () => clearTimeout(timer);
  }, [resetErrorBoundary]);
  return null;
}

/** React would blank the whole window for a fault in drawing any of it. A part is missing alone, until it can be drawn again. */
export function Part({ children, onFault }: { children: ReactNode; onFault?: () => void }) {
  const told = useRef('');
  const tell = (error: unknown) => {
    if (told.current !== String(error)) reportError(error);
    told.current = String(error);
    onFault?.();
  };
  return (
    <ErrorBoundary FallbackComponent={Retry} onError={tell}>
      {children}
    </ErrorBoundary>
  );
}
