/** Called once, as the window starts. */
export function followLibrary(): void {}
/** The engine says that the library has changed. */
export function refreshLibrary(): void {}
/** Plays what the library has of a device's camera, by their names, at that instant. False if it has nothing then. */
export const playRecorded = (_device: string, _channel: string, _at: number): Promise<boolean> =>
  Promise.resolve(false);
