import { X } from 'lucide-react';
import { Dialog } from 'radix-ui';
import type { ReactNode } from 'react';
import { setUi, useWords } from '../app/store.ts';

export const closeDialog = (): void => setUi({ dialog: null });

interface Props {
  title: string;
  size?: 'medium' | 'wide';
  /** The buttons at the bottom. Enter submits. */
  actions?: ReactNode;
  onSubmit?: () => void;
  onCancel?: () => void;
  children: ReactNode;
}

function focusFirstField(event: Event): void {
  event.preventDefault();
  const dialog = event.currentTarget as HTMLElement;
  const field = dialog.querySelector<HTMLElement>('[data-first]') ?? dialog;
  field.focus();
  if (field instanceof HTMLInputElement) field.select();
}

export function Modal({ title, size, actions, onSubmit = closeDialog, onCancel = closeDialog, children }: Props) {
  const { t } = useWords();
  return (
    <Dialog.Root open onOpenChange={() => onCancel()}>
      <Dialog.Portal>
        <Dialog.Overlay className="modal-backdrop" />
        <Dialog.Content
          className="modal"
          data-size={size}
          aria-describedby={undefined}
          onOpenAutoFocus={focusFirstField}
          onInteractOutside={(event) => (event.target as Element).closest('.notices') && event.preventDefault()}
        >
          <form
            onSubmit={(event) => {
              event.preventDefault();
              onSubmit();
            }}
          >
            <div className="modal-head">
              <Dialog.Title>{title}</Dialog.Title>
              <Dialog.Close className="button icon" aria-label={t('action.close')} title={`${t('action.close')} (Esc)`}>
                <X />
              </Dialog.Close>
            </div>
            <div className="modal-body">{children}</div>
            {actions && <div className="modal-foot">{actions}</div>}
          </form>
        </Dialog.Content>
      </Dialog.Portal>
    </Dialog.Root>
  );
}

export function Confirm({ label, disabled }: { label: string; disabled?: boolean }) {
  const { t } = useWords();
  return (
    <>
      <Dialog.Close className="button filled">{t('action.cancel')}</Dialog.Close>
      <button type="submit" className="button filled primary" disabled={disabled}>
        {label}
      </button>
    </>
  );
}

interface FieldProps {
  label: string;
  hint: string;
  error: string | null;
  value: string;
  secret?: boolean;
  onChange: (value: string) => void;
}

export function Field({ label, hint, error, value, secret, onChange }: FieldProps) {
  return (
    <div className="field">
      <label>
        {label}
        <input
          data-first
          type={secret ? 'password' : 'text'}
          autoComplete="off"
          value={value}
          spellCheck={false}
          aria-invalid={error !== null}
          onChange={(event) => onChange(event.target.value)}
        />
      </label>
      <p className={error ? 'danger' : 'dim'} role={error ? 'alert' : undefined}>
        {error ?? hint}
      </p>
    </div>
  );
}
