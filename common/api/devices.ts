export interface DevicesApi {}
export const DEVICES_ARGUMENTS = {};
/** The calls that the lock bars. */
export const DEVICES_CHANGES: (keyof DevicesApi)[] = [];
export type DevicesErrorCode = never;
