export interface LibraryApi {}
export const LIBRARY_ARGUMENTS = {};
/** The calls that the lock bars. */
export const LIBRARY_CHANGES: (keyof LibraryApi)[] = [];
export type LibraryErrorCode = never;
export const RECORDING_KINDS = ['manual', 'continuous', 'event', 'schedule'] as const;
export type RecordingKind = (typeof RECORDING_KINDS)[number];
