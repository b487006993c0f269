import type { ReactNode } from 'react';
import type { CommandId } from '../../common/api/commands.ts';
import { run } from '../commands/registry.ts';
import { Modal } from './Modal.tsx';

interface Props {
  title: string;
  /** It shows the page that it is given the name of. */
  command: CommandId;
  pages: { name: string; label: string }[];
  page: string;
  children: ReactNode;
}

export function PagedDialog({ title, command, pages, page, children }: Props) {
  return (
    // Lists follow their fields as they are typed in, so Enter has nothing to submit.
    <Modal title={title} size="wide" onSubmit={() => undefined}>
      <div className="library-dialog">
        <nav className="library-line">
          {pages.map(({ name, label }) => (
            <button
              key={name}
              type="button"
              className="button"
              aria-pressed={name === page}
              onClick={() => run(command, name)}
            >
              {label}
            </button>
          ))}
        </nav>
        {children}
      </div>
    </Modal>
  );
}
