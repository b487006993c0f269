export const DEVICES_COMMANDS = {} as const;
