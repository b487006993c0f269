export const LIBRARY_COMMANDS = {} as const;
