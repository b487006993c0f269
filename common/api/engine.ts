import * as z from 'zod/mini';
import type { Problem } from '../errors.ts';
import type { Source } from '../recording.ts';
import { LANGUAGES, type Settings, settingsSchema } from './settings.ts';

export const ROUTES = { rpc: '/api/rpc', mediaRequests: '/api/media/requests', mediaReplies: '/api/media/replies' };

/** A browser cannot put a header on a WebSocket, so the secret travels as a second subprotocol. */
export const SOCKET_PROTOCOL = 'yagura';
export const socketProtocols = (secret: string): string[] => [SOCKET_PROTOCOL, `secret.${secret}`];

export const LAYOUTS = [1, 4, 9, 16] as const;
export type Layout = (typeof LAYOUTS)[number];

const path = z.string().check(z.minLength(1), z.maxLength(32_768));
export const sourceSchema = z.object({ path, channel: z.int().check(z.minimum(1), z.maximum(256)) });

/** What `yagura play` asks of a window. */
export const launchSchema = z.object({
  paths: z.array(path),
  channel: z.optional(sourceSchema.shape.channel),
  sync: z.optional(z.boolean()),
  paused: z.optional(z.boolean()),
  at: z.optional(z.string()),
  layout: z.optional(z.literal(LAYOUTS)),
  wall: z.optional(z.boolean()),
  lang: z.optional(z.enum(LANGUAGES)),
});
export type Launch = z.infer<typeof launchSchema>;

export interface Welcome {
  version: string;
  launch: Launch;
  settings: Settings;
  /** Where a settings file that could not be read was put. */
  setAside: string[];
  logFile: string;
}

export interface FolderListing {
  path: string;
  parent: string | null;
  entries: { name: string; path: string; folder: boolean; bytes: number; modifiedMs: number }[];
}

export interface Place {
  kind: 'home' | 'videos' | 'desktop' | 'downloads' | 'drive';
  path: string;
}

export interface EngineApi {
  /** Makes the caller the window that commands go to. */
  hello(): Promise<Welcome>;
  saveSettings(changes: Partial<Settings>): Promise<void>;
  /** Files stay as they are, and folders become the recordings in them. */
  expand(paths: string[]): Promise<{ files: string[]; problems: Problem[] }>;
  browse(folder: string): Promise<FolderListing>;
  places(): Promise<Place[]>;
  /** The milliseconds that the user adds to a recording's clock. */
  correction(source: Source): Promise<number>;
  saveCorrection(source: Source, ms: number): Promise<void>;
  makeDemo(): Promise<string[]>;
  log(level: 'info' | 'error', text: string): Promise<void>;
  /** Runs a command in the window. */
  control(command: string, args: string[]): Promise<unknown>;
  /** Hands sources to the window. With none open, returns an address for the caller to open one at. */
  present(launch: Launch): Promise<string | null>;
  /** An address that opens one more window. */
  address(launch: Launch): Promise<string>;
  quit(): Promise<void>;
}

/** The engine checks every call against this table before it runs. */
export const ENGINE_ARGUMENTS: { [Name in keyof EngineApi]: z.ZodMiniType<Parameters<EngineApi[Name]>> } = {
  hello: z.tuple([]),
  saveSettings: z.tuple([z.partial(settingsSchema)]),
  expand: z.tuple([z.array(path)]),
  browse: z.tuple([path]),
  places: z.tuple([]),
  correction: z.tuple([sourceSchema]),
  saveCorrection: z.tuple([sourceSchema, z.int()]),
  makeDemo: z.tuple([]),
  log: z.tuple([z.enum(['info', 'error']), z.string()]),
  control: z.tuple([z.string(), z.array(z.string())]),
  present: z.tuple([launchSchema]),
  address: z.tuple([launchSchema]),
  quit: z.tuple([]),
};

/** What the engine calls in a window. */
export interface WindowApi {
  run(command: string, args: string[]): Promise<unknown>;
  launch(launch: Launch): Promise<void>;
  demoProgress(done: number): void;
  /** Something is wrong that belongs to no tile. */
  report(problem: Problem): void;
}
