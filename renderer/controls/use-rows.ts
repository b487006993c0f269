import { type RefObject, useLayoutEffect, useState } from 'react';
import { clamp } from '../../common/time/units.ts';

/** Which of a long list's rows are in view. Only those are put in the page. */
export function useRows(list: RefObject<HTMLElement | null>, rowHeight: number, count: number) {
  const [{ top, height }, setView] = useState({ top: 0, height: 720 });
  useLayoutEffect(() => {
    const element = list.current!;
    const measure = () => setView({ top: element.scrollTop, height: element.clientHeight });
    const observer = new ResizeObserver(measure);
    observer.observe(element);
    element.addEventListener('scroll', measure);
    return () => {
      observer.disconnect();
      element.removeEventListener('scroll', measure);
    };
  }, [list]);
  const first = clamp(Math.floor(top / rowHeight) - 2, 0, Math.max(0, count - 1));
  return {
    first,
    end: first + Math.ceil(height / rowHeight) + 5,
    spacing: { height: count * rowHeight, paddingTop: first * rowHeight },
  };
}

export function scrollToRow(list: HTMLElement, rowHeight: number, row: number): void {
  list.scrollTop = clamp(list.scrollTop, (row + 1) * rowHeight - list.clientHeight, row * rowHeight);
}
