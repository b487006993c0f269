import { Tooltip } from 'radix-ui';
import type { ReactElement, ReactNode } from 'react';
import { useWords } from '../app/store.ts';
import { hotkeyOf } from '../commands/hotkeys.ts';
import { type Action, labelOf } from '../commands/menus.ts';
import { run } from '../commands/registry.ts';
import './controls.css';
import { useStatus } from './use-status.ts';

export function Tip({ label, hotkey, children }: { label: string; hotkey?: string; children: ReactElement }) {
  return (
    <Tooltip.Root>
      <Tooltip.Trigger asChild>{children}</Tooltip.Trigger>
      <Tooltip.Portal>
        <Tooltip.Content className="tooltip" sideOffset={6} collisionPadding={8}>
          {label}
          {hotkey && <kbd>{hotkey}</kbd>}
        </Tooltip.Content>
      </Tooltip.Portal>
    </Tooltip.Root>
  );
}

interface ButtonProps {
  label: string;
  hotkey?: string;
  icon?: ReactNode;
  children?: ReactNode;
  className?: string;
  disabled?: boolean;
  pressed?: boolean;
  onPress: () => void;
}

export function IconButton({ label, hotkey, icon, children, className = '', disabled, pressed, onPress }: ButtonProps) {
  return (
    <Tip label={label} hotkey={hotkey}>
      <button
        type="button"
        className={`button ${children ? '' : 'icon'} ${className}`}
        aria-label={label}
        aria-pressed={pressed}
        disabled={disabled}
        onClick={onPress}
        onDoubleClick={(event) => event.stopPropagation()}
        // A click leaves the focus where it was, so that Space goes on meaning play and pause.
        onMouseDown={(event) => event.preventDefault()}
      >
        {icon}
        {children}
      </button>
    </Tip>
  );
}

interface Props extends Action, Pick<ButtonProps, 'icon' | 'children' | 'className' | 'hotkey'> {
  /** Shows the label beside the icon. */
  text?: boolean;
  primary?: boolean;
  /** Being on is its usual state, and not worth the accent colour. */
  quiet?: boolean;
}

export function CommandButton({ icon, children, className, hotkey, text, primary, quiet, ...action }: Props) {
  const label = labelOf(action, useWords());
  const { enabled, checked } = useStatus(action.call);
  const classes = [className, text && 'filled', primary && 'primary', quiet && 'quiet'].filter(Boolean).join(' ');
  return (
    <IconButton
      label={label}
      hotkey={hotkey ?? hotkeyOf(action.call)}
      icon={icon}
      className={classes}
      disabled={!enabled}
      pressed={primary ? undefined : checked}
      onPress={() => run(...action.call)}
    >
      {text ? label : children}
    </IconButton>
  );
}
