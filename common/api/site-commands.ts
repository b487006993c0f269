export const SITE_COMMANDS = {} as const;
