import { Slider as Radix } from 'radix-ui';
import { Tip } from './CommandButton.tsx';

interface Props {
  label: string;
  value: number;
  valueText: string;
  min?: number;
  max: number;
  step?: number;
  /** Values that get a tick on the track. */
  marks: number[];
  disabled?: boolean;
  className?: string;
  onChange: (value: number) => void;
  /** The pointer or the key has been let go. */
  onRelease?: () => void;
}

function slider({
  label,
  value,
  valueText,
  min = 0,
  max,
  step = 1,
  marks,
  disabled,
  className = '',
  onChange,
  onRelease,
}: Props) {
  return (
    <Radix.Root
      className={`slider ${className}`}
      value={[value]}
      min={min}
      max={max}
      step={step}
      disabled={disabled}
      onValueChange={([next]) => onChange(next!)}
      // After a drag the arrow keys go back to stepping frames.
      onPointerUp={() => (document.activeElement as HTMLElement | null)?.blur()}
      onLostPointerCapture={onRelease}
      onKeyUp={onRelease}
    >
      <Radix.Track className="slider-track">
        {marks.map((mark) => (
          <i key={mark} style={{ left: `calc(6px + (100% - 12px) * ${(mark - min) / (max - min)})` }} />
        ))}
      </Radix.Track>
      <Radix.Thumb className="slider-thumb" aria-label={label} aria-valuetext={valueText} />
    </Radix.Root>
  );
}

export function Slider({ hotkey, ...props }: Props & { hotkey?: string }) {
  return (
    <Tip label={props.label} hotkey={hotkey}>
      {slider(props)}
    </Tip>
  );
}

/** A double click puts it back on its mark. */
export function LabelledSlider(props: Props) {
  return (
    <div className="labelled-slider" onDoubleClick={() => props.onChange(props.marks[0]!)}>
      <span>{props.label}</span>
      {slider(props)}
      <span className="dim">{props.valueText}</span>
    </div>
  );
}
