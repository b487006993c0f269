import { useSyncExternalStore } from 'react';
import { player } from '../app/player.ts';
import { useUi } from '../app/store.ts';
import type { Call } from '../commands/command.ts';
import { statusOf } from '../commands/registry.ts';

function subscribe(listener: () => void): () => void {
  const stops = [player.changed.subscribe(listener), useUi.subscribe(listener)];
  return () => stops.forEach((stop) => stop());
}

export function useStatus(call: Call): ReturnType<typeof statusOf> {
  return {
    enabled: useSyncExternalStore(subscribe, () => statusOf(call).enabled),
    checked: useSyncExternalStore(subscribe, () => statusOf(call).checked),
  };
}
