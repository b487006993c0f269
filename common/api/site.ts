import * as z from 'zod/mini';
import { MAX_ADDRESS_LENGTH } from '../address.ts';
import type { Problem } from '../errors.ts';
import { cameraNameOf, isAddress } from '../recording.ts';
import type { EpochMs } from '../time/units.ts';
import type { LiveStatus } from './live.ts';
import { EVENT_KINDS } from './settings.ts';
import { pathSchema } from './source.ts';
import { workspaceSchema } from './documents.ts';

export const SITE_LIMITS = { devices: 256, channels: 256, layouts: 32, nameLength: 100 };
export const DEVICE_KINDS = ['onvif', 'hikvision', 'dahua', 'stream'] as const;

export const nameSchema = z.string().check(
  z.overwrite((name) => name.replace(/[\s\p{Cc}]+/gu, ' ').trim()),
  z.minLength(1),
  z.maxLength(SITE_LIMITS.nameLength),
);
const address = z.string().check(z.minLength(1), z.maxLength(MAX_ADDRESS_LENGTH));
const secret = z.string().check(z.maxLength(256));

/** One camera. Its addresses hold a user's name, and never a password. */
export const channelSchema = z.object({
  id: z.string(),
  name: nameSchema,
  /** The recorder's own, from 1. */
  number: z.int().check(z.minimum(1)),
  main: address,
  sub: z.optional(address),
  /** The tokens of its main profile, of the second, and of its video source. */
  onvif: z.optional(
    z.object({ profile: z.string(), subProfile: z.optional(z.string()), source: z.string(), ptz: z.boolean() }),
  ),
});
export type Channel = z.infer<typeof channelSchema>;

/** A camera or a recorder. */
export const deviceSchema = z.object({
  id: z.string(),
  name: nameSchema,
  kind: z.enum(DEVICE_KINDS),
  /** Of ONVIF's device service, of a recorder's RTSP server, or of the one stream. */
  address,
  model: z.optional(z.string()),
  /** Its cameras are kept connected while Yagura runs. */
  connect: z.boolean(),
  /** What the times in a recorder's playback addresses are read as. */
  archiveClock: z.optional(z.enum(['local', 'utc'])),
  channels: z.array(channelSchema).check(z.maxLength(SITE_LIMITS.channels)),
});
export type Device = z.infer<typeof deviceSchema>;

/** What a user says about a device to add it, or with its `id` to change it. */
export const deviceEntrySchema = z.object({
  id: z.optional(z.string()),
  kind: z.enum(DEVICE_KINDS),
  address,
  sub: z.optional(address),
  name: z.optional(nameSchema),
  user: z.optional(secret),
  password: z.optional(secret),
  /** How many, where the device cannot be asked. */
  channels: z.optional(z.int().check(z.minimum(1), z.maximum(SITE_LIMITS.channels))),
  connect: z.optional(z.boolean()),
  archiveClock: deviceSchema.shape.archiveClock,
});
export type DeviceEntry = z.infer<typeof deviceEntrySchema>;

export const namedLayoutSchema = z.object({
  name: nameSchema,
  windows: workspaceSchema.shape.windows,
  sync: z.boolean(),
});
export type NamedLayout = z.infer<typeof namedLayoutSchema>;

export interface SiteState {
  devices: Device[];
  layouts: NamedLayout[];
  /** The name of the layout that opens at the start. */
  startLayout: string | null;
  /** Of the cameras that are kept connected, by their addresses. */
  streams: Record<string, Pick<LiveStatus, 'state' | 'problem'>>;
  lock: 'none' | 'open' | 'locked';
}

export { EVENT_KINDS };
export type EventKind = (typeof EVENT_KINDS)[number];

/** Something that began, or with `on` false ended. A lost connection is one that is `on`. */
export interface SiteEvent {
  id: number;
  /** By this computer's clock. */
  at: EpochMs;
  kind: EventKind;
  on: boolean;
  /** The channel's id, or what else is recorded, where it is about one. */
  channel: string | null;
  /** Its camera, device or folder, as that was called then. */
  name: string;
  problem: Problem | null;
}

export const eventQuerySchema = z.object({
  id: z.optional(z.int()),
  kinds: z.optional(z.array(z.enum(EVENT_KINDS))),
  text: z.optional(z.string().check(z.maxLength(200))),
  from: z.optional(z.number()),
  to: z.optional(z.number()),
});
export type EventQuery = z.infer<typeof eventQuerySchema>;
export const MOST_EVENTS_LISTED = 5000;

export interface SiteApi {
  site(): Promise<SiteState>;
  saveDevice(entry: DeviceEntry): Promise<Device>;
  removeDevice(id: string): Promise<void>;
  keepConnected(id: string, connect: boolean): Promise<void>;
  /** A channel, or a device. */
  renameChannel(id: string, name: string): Promise<void>;
  /** CSV or JSON. A device that is listed already is brought up to date. */
  importDevices(path: string): Promise<{ devices: number; problems: Problem[] }>;
  exportDevices(path: string, passwords: boolean, replace: boolean): Promise<void>;
  saveLayouts(layouts: NamedLayout[], startLayout: string | null): Promise<void>;
  /** The latest first. */
  events(query: EventQuery): Promise<SiteEvent[]>;
  /** An empty one takes the lock away. */
  setLockPassword(password: string): Promise<void>;
  lock(): Promise<void>;
  unlock(password: string): Promise<void>;
}

export const SITE_ARGUMENTS: { [Name in keyof SiteApi]: z.ZodMiniType<Parameters<SiteApi[Name]>> } = {
  site: z.tuple([]),
  saveDevice: z.tuple([deviceEntrySchema]),
  removeDevice: z.tuple([z.string()]),
  keepConnected: z.tuple([z.string(), z.boolean()]),
  renameChannel: z.tuple([z.string(), nameSchema]),
  importDevices: z.tuple([pathSchema]),
  exportDevices: z.tuple([pathSchema, z.boolean(), z.boolean()]),
  saveLayouts: z.tuple([z.array(namedLayoutSchema).check(z.maxLength(SITE_LIMITS.layouts)), z.nullable(z.string())]),
  events: z.tuple([eventQuerySchema]),
  setLockPassword: z.tuple([secret]),
  lock: z.tuple([]),
  unlock: z.tuple([secret]),
};

export interface Camera {
  device: Device;
  channel: Channel;
}

export const camerasOf = (devices: Device[]): Camera[] =>
  devices.flatMap((device) => device.channels.map((channel) => ({ device, channel })));

/** A device's only camera goes by the device's name. */
export const cameraName = ({ device, channel }: Camera): string =>
  device.channels.length > 1 ? `${device.name} ${channel.name}` : device.name;

/** What the files of a channel, an address or the desktop are named for. */
export const recordedName = (camera: Camera | undefined, source: string): string =>
  camera ? cameraName(camera) : isAddress(source) ? cameraNameOf({ path: source, channel: 1 }, 1) : source;

/** Where they are in the library. */
export const shelfOf = (camera: Camera | undefined, source: string): { device: string; channel: string } => ({
  device: camera?.device.name ?? recordedName(camera, source),
  channel: camera && camera.device.channels.length > 1 ? camera.channel.name : recordedName(camera, source),
});

export const sameName = (a: string, b: string): boolean =>
  a.normalize('NFKC').trim().toLowerCase() === b.normalize('NFKC').trim().toLowerCase();
