import { Tooltip } from 'radix-ui';
import { type ReactElement, type ReactNode, useContext } from 'react';
import { useUi, useWords } from '../app/store.ts';
import { hotkeyOf } from '../commands/hotkeys.ts';
import { type Action, labelOf } from '../commands/menus.ts';
import { run } from '../commands/registry.ts';
import './controls.css';
import { PortalBody } from './portal.ts';
import { useStatus } from './use-status.ts';

export function Tip({ label, hotkey, children }: { label: string; hotkey?: string; children: ReactElement }) {
  return (
    <Tooltip.Root>
      <Tooltip.Trigger asChild>{children}</Tooltip.Trigger>
      <Tooltip.Portal container={useContext(PortalBody)}>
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
  /** The value that the button shows, which is then part of its name. */
  readout?: string;
  hotkey?: string;
  icon?: ReactNode;
  children?: ReactNode;
  className?: string;
  disabled?: boolean;
  pressed?: boolean;
  onPress: () => void;
}

export function IconButton(props: ButtonProps) {
  const { label, readout, hotkey, icon, children, className = '', disabled, pressed, onPress } = props;
  return (
    <Tip label={label} hotkey={hotkey}>
      <button
        type="button"
        className={`button ${children ? '' : 'icon'} ${className}`}
        aria-label={readout ? `${readout} ${label}` : label}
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

interface Props extends Action, Pick<ButtonProps, 'icon' | 'children' | 'readout' | 'className'> {
  /** It names its tile, and shows the key that does the same to the selected one. */
  onTile?: boolean;
  /** Shows the label beside the icon. */
  text?: boolean;
  primary?: boolean;
  /** Being on is its usual state, and not worth the accent colour. */
  quiet?: boolean;
  /** It is no switch, though its command can be one. */
  plain?: boolean;
}

export function CommandButton(props: Props) {
  const { icon, children, readout, className, onTile, text, primary, quiet, plain, ...action } = props;
  const label = labelOf(action, useWords());
  const { enabled, checked } = useStatus(action.call);
  const key = useUi(() => hotkeyOf(action.call) ?? (onTile ? hotkeyOf([action.call[0]]) : undefined));
  const classes = [className, text && 'filled', primary && 'primary', quiet && 'quiet'].filter(Boolean).join(' ');
  return (
    <IconButton
      label={label}
      readout={readout}
      hotkey={key}
      icon={icon}
      className={classes}
      disabled={!enabled}
      pressed={(primary ?? plain) ? undefined : checked}
      onPress={() => run(...action.call)}
    >
      {text ? label : children}
    </IconButton>
  );
}
