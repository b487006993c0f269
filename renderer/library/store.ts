import { useEffect, useRef, useState } from 'react';
import { create } from 'zustand';
import type { CameraChoice, LibraryState, LogQuery } from '../../common/api/library.ts';
import type { Filters, LibraryPage } from '../../common/api/library-commands.ts';
import { type Problem, toProblem } from '../../common/errors.ts';
import { DAY, localOffsetAt, type ReadingMs, toReading } from '../../common/time/units.ts';
import { engine } from '../app/engine.ts';

/** It outlives the dialog, which gives way to each folder that is picked and each recording that is played. */
interface Browsing {
  /** Counts the engine's word of changes. */
  changes: number;
  page: LibraryPage;
  cameras: CameraChoice;
  /** Null until one is chosen. */
  day: ReadingMs | null;
  filters: Filters;
  log: LogQuery;
  copy: { how: 'files' | 'range'; folder: string; ticked: number[] };
}

export const useBrowsing = create<Browsing>(() => ({
  changes: 0,
  page: 'timeline',
  cameras: {},
  day: null,
  filters: {},
  log: {},
  copy: { how: 'files', folder: '', ticked: [] },
}));
export const { getState: browsing, setState: setBrowsing } = useBrowsing;

export const midnightOf = (reading: ReadingMs): ReadingMs => Math.floor(reading / DAY) * DAY;

export const isChosen = ({ device, channel }: CameraChoice, camera: CameraChoice): boolean =>
  (device ?? camera.device) === camera.device && (channel ?? camera.channel) === camera.channel;

/** The day that was chosen, else the chosen cameras' last with footage, else today. */
export function shownDay({ day, cameras }: Pick<Browsing, 'day' | 'cameras'>, state?: LibraryState): ReadingMs {
  const last = (state?.cameras ?? [])
    .filter((camera) => isChosen(cameras, camera))
    .reduce((latest, { lastDay }) => Math.max(latest, lastDay), -Infinity);
  return day ?? (last > -Infinity ? last : midnightOf(toReading(Date.now(), localOffsetAt(Date.now()))));
}

/** While cameras record the library changes all the time, so a slow question is asked again less often. */
const REST_TIMES = 8;

/** The engine's answer to a question, kept up to date. `key` says what was asked. The last answer stays meanwhile. */
export function useAnswer<Value>(key: unknown, ask: () => Promise<Value>): { value?: Value; problem?: Problem } {
  const [answer, setAnswer] = useState<{ value?: Value; problem?: Problem }>({});
  const asking = useRef(ask);
  useEffect(() => void (asking.current = ask));
  const asked = JSON.stringify(key);
  useEffect(() => {
    const turn = { wanted: true, busy: false, stale: false };
    const refresh = async () => {
      turn.stale = true;
      if (turn.busy) return;
      for (turn.busy = true; turn.wanted && turn.stale;) {
        turn.stale = false;
        const began = performance.now();
        const next = await Promise.resolve()
          .then(asking.current)
          .then(
            (value) => ({ value }),
            (error: unknown) => ({ problem: toProblem(error) }),
          );
        setAnswer((last) => (turn.wanted ? next : last));
        await new Promise((resolve) => setTimeout(resolve, (performance.now() - began) * REST_TIMES));
      }
      turn.busy = false;
    };
    void refresh();
    const stop = useBrowsing.subscribe((now, before) => void (now.changes !== before.changes && refresh()));
    return () => {
      turn.wanted = false;
      stop();
    };
  }, [asked]);
  return answer;
}

export const useLibrary = () => useAnswer(null, () => engine.library());
