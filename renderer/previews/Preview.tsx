import { Film } from 'lucide-react';
import { useEffect, useReducer } from 'react';
import type { Source } from '../../common/recording.ts';
import { knownPreview, previewKey, wishPreview } from './loader.ts';

/** Long enough for a list to be scrolled past, and for tiles that are opening to go first. */
const PATIENCE_MS = 400;

interface Props {
  source: Source | null;
  frame: number;
  width: number;
  patient?: boolean;
  urgent?: boolean;
}

/** A small picture of a frame. Until that very frame has come, it shows none. */
export function Preview({ source, frame, width, patient, urgent = false }: Props) {
  const [, render] = useReducer((count: number) => count + 1, 0);
  const pixels = Math.min(1024, Math.round(width * Math.max(1.5, devicePixelRatio)));
  const key = source && previewKey(source, frame, pixels);
  const address = key && knownPreview(key);
  useEffect(() => {
    if (!source || address !== undefined) return undefined;
    let withdraw: (() => void) | undefined;
    const timer = setTimeout(
      () => (withdraw = wishPreview([source, frame, pixels], urgent, render)),
      patient ? PATIENCE_MS : 0,
    );
    return () => {
      clearTimeout(timer);
      withdraw?.();
    };
    // oxlint-disable-next-line react/exhaustive-deps -- the key stands for the source, frame and size
  }, [key, address]);
  return (
    <span className="preview" style={{ width }}>
      {address ? <img src={address} alt="" draggable={false} /> : <Film />}
    </span>
  );
}
