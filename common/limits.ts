/** Bounds above anything a real recorder writes. `docs/formats.md` lists them for users. */
export const MAX_PICTURE_SIDE = 16_384;
export const MAX_PICTURE_PIXELS = 8192 * 8192;
export const MAX_PACKET_BYTES = 32 * 1024 * 1024;
export const MAX_FRAMES = 20_000_000;
export const MAX_FOLDER_ENTRIES = 100_000;
export const FRAME_RATES = { least: 0.01, most: 240 };
export const MAX_KEYS = 64;
