import { type DragEvent, useState } from 'react';
import { run } from '../commands/registry.ts';

type Dragged = { entry: number } | { slot: number } | { camera: string };

const TYPE = 'application/x-yagura';

export function startDrag(event: DragEvent, dragged: Dragged): void {
  event.dataTransfer.setData(TYPE, JSON.stringify(dragged));
  event.dataTransfer.effectAllowed = 'move';
}

/** Props that make an element take a playlist entry or another tile. */
export function useDropTarget(slot: number) {
  const [over, setOver] = useState(false);
  return {
    'data-drop': over || undefined,
    onDragOver(event: DragEvent) {
      if (!event.dataTransfer.types.includes(TYPE)) return;
      event.preventDefault();
      setOver(true);
    },
    onDragLeave: () => setOver(false),
    onDrop(event: DragEvent) {
      setOver(false);
      if (!event.dataTransfer.types.includes(TYPE)) return;
      const dragged = JSON.parse(event.dataTransfer.getData(TYPE)) as Dragged;
      if ('slot' in dragged) run('swap', String(dragged.slot + 1), String(slot + 1));
      else if ('camera' in dragged) run('open-camera', dragged.camera, String(slot + 1));
      else run('open-entry', String(dragged.entry), String(slot + 1));
    },
  };
}
