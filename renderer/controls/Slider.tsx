import { Slider as Radix } from 'radix-ui';
import { Tip } from './CommandButton.tsx';

interface Props {
  label: string;
  hotkey: string;
  value: number;
  valueText: string;
  max: number;
  step?: number;
  /** Values that get a tick on the track. */
  marks: number[];
  disabled?: boolean;
  className: string;
  onChange: (value: number) => void;
}

export function Slider({
  label,
  hotkey,
  value,
  valueText,
  max,
  step = 1,
  marks,
  disabled,
  className,
  onChange,
}: Props) {
  return (
    <Tip label={label} hotkey={hotkey}>
      <Radix.Root
        className={`slider ${className}`}
        value={[value]}
        max={max}
        step={step}
        disabled={disabled}
        onValueChange={([next]) => onChange(next!)}
        // After a drag the arrow keys go back to stepping frames.
        onPointerUp={() => (document.activeElement as HTMLElement | null)?.blur()}
      >
        <Radix.Track className="slider-track">
          {marks.map((mark) => (
            <i key={mark} style={{ left: `calc(6px + (100% - 12px) * ${mark / max})` }} />
          ))}
        </Radix.Track>
        <Radix.Thumb className="slider-thumb" aria-label={label} aria-valuetext={valueText} />
      </Radix.Root>
    </Tip>
  );
}
